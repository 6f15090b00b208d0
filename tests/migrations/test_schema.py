from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import waybase_migrations
from waybase.store import tables

PROMISED = {
    "graphs": "graph kind directed node_count edge_count revision crs cost_unit",
    "nodes": "graph id label x y",
    "edges": "graph id source target cost reverse_cost attributes length geometry",
    "turns": "graph id edges via cost",
    "indexes": "graph name kind parameters revision stale bytes build_seconds",
    "regions": "graph index_name node region",
    "portals": "graph index_name node",
    "portal_distances": "graph index_name source target distance",
    "swamp_labels": "graph index_name node swamp level",
    "swamp_dependencies": "graph index_name swamp depends_on",
    "runs": "run graph revision method started_at",
    "results": "run graph method source target cost expected_cost expanded seconds",
}


def test_the_migrations_give_the_declared_tables(db):
    def is_ours(name, kind, parents):
        foreign = kind == "table" and name == "alembic_version"
        return name == tables.metadata.schema if kind == "schema" else not foreign

    with db._session.store.reading() as connection:
        context = MigrationContext.configure(connection, opts={"include_schemas": True, "include_name": is_ours})
        assert compare_metadata(context, tables.metadata) == []


def test_file_names_give_the_order_that_alembic_follows():
    chain = [script.revision for script in ScriptDirectory(str(waybase_migrations.FOLDER)).walk_revisions()]
    assert chain[::-1] == waybase_migrations.revisions()


def test_the_views_have_their_promised_columns(db):
    for view, columns in PROMISED.items():
        assert set(columns.split()) <= set(db.sql(f"table waybase.{view}").columns), view


def test_every_view_and_function_has_a_comment(db):
    described = db.sql("""
        select relname, obj_description(oid, 'pg_class') from pg_class where relnamespace = 'waybase'::regnamespace
        union all
        select proname, obj_description(oid, 'pg_proc') from pg_proc where pronamespace = 'waybase'::regnamespace
    """)
    assert len(described) > len(PROMISED) and [name for name, comment in described if not comment] == []
