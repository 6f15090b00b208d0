import contextlib
import json
import zipfile
from pathlib import Path

import pytest

import waybase
import waybase_migrations
from tests.support.roles import owned_by_an_ordinary_role
from tests.support.sketches import draw, sketch
from tests.support.streets import stored, streets
from waybase.store.administration.backups import MANIFEST, write_backup
from waybase.store.administration.schema import upgrade_schema
from waybase.store.connection import Store

RELEASES = sorted((Path(__file__).parents[1] / "migrations/releases").glob("*.zip"))
TOKENS = """
SELECT unnest(ARRAY[token, details_token, edge_ids_token, write_token]) FROM waybase_store.graphs
UNION SELECT token FROM waybase_store.indexes
"""


def every_view(db):
    views = db.sql("SELECT viewname::text FROM pg_views WHERE schemaname = 'waybase'")
    return {view: db.sql(f"SELECT v::text FROM waybase.{view} v ORDER BY 1") for (view,) in views}


def with_schema(path, schema):
    """A copy of a backup that claims another schema."""
    copy = path.with_name("other.zip")
    with zipfile.ZipFile(path) as original, zipfile.ZipFile(copy, "w") as changed:
        for name in original.namelist():
            manifest = json.dumps({"format": 1, "schema": schema})
            changed.writestr(name, manifest if name == MANIFEST else original.read(name))
    return copy


@pytest.fixture
def backup(db, put, tmp_path):
    put(draw("..", "3@"), "map")
    roads = put(sketch("1-2:1 2>3:2.5", labels=["Å", None, "tab\t"]), "roads")
    roads.build("differential")
    roads.edit(costs={1: 4.0})
    roads.build("labels")
    roads.run(random=5, paths=True)
    roads.matrix([1, 3], store="m")
    db.schedules.add("fresh", "@daily", "build", "roads", stale=True)
    return db.backup(tmp_path / "backup.zip").file


def test_a_new_home_gives_the_same_answers_with_no_rebuild(db, backup, request, cli):
    views, tokens = every_view(db), db.sql(TOKENS)
    request.getfixturevalue("home")
    restored = cli("db", "restore", backup, "--json").json
    assert [restored[name] for name in ("graphs", "indexes", "runs", "schedules")] == [2, 3, 1, 1]
    with waybase.connect() as copy:
        assert copy.url != db.url
        assert every_view(copy) == views
        assert not set(copy.sql(TOKENS)) & set(tokens)
        roads = copy.graph("roads")
        assert roads.route("Å", 3, "labels").cost == copy.sql("SELECT waybase.distance('roads', 1, 3)")[0][0] == 6.5
        assert roads.run(random=1)[0].run == 2
        assert roads.edit(costs={1: 1.0}).revision == 3


@pytest.mark.parametrize("release", [None, *RELEASES], ids=lambda path: path.stem if path else "latest")
def test_an_ordinary_role_restores_an_earlier_or_the_same_schema(db, backup, server, cli, monkeypatch, release):
    """One database is migrated after it is filled, and the other was at the latest schema and held graphs."""
    if release:
        db.restore(release, replace=True)
    with owned_by_an_ordinary_role(server) as address:
        monkeypatch.setenv("WAYBASE_DATABASE_URL", address)
        assert cli("db", "restore", release or backup).status == 0
        with waybase.connect() as copy:
            assert every_view(copy) == every_view(db)


def test_turns_and_details_are_restored(db, put, tmp_path):
    put(streets())
    views, attributes = every_view(db), stored(db).attributes
    db.restore(db.backup(tmp_path / "backup.zip").file, replace=True)
    assert every_view(db) == views and len(views["turns"]) == 2 and stored(db).attributes == attributes


def test_an_earlier_backup_needs_replace_only_where_there_are_graphs(db, put):
    assert db.restore(RELEASES[0]).graphs == 3
    with pytest.raises(waybase.InputError, match="replace=True"):
        db.restore(RELEASES[0])
    assert put(streets()).info().edge_count == 4


@pytest.mark.parametrize("is_migrated", [False, True])
def test_a_geographic_graph_of_the_first_release_gets_its_coordinate_system(db, server, tmp_path, is_migrated):
    with server.new_database() as (_, url), contextlib.closing(Store(url)) as store:
        with store.writing() as connection:
            waybase_migrations.upgrade(connection, "0004")
            connection.exec_driver_sql(
                "INSERT INTO waybase_store.graphs (name, kind, directed, geographic, source, understood) "
                "VALUES ('earth', 'network', true, true, '', '{}'), ('plane', 'network', true, false, '', '{}')"
            )
        if is_migrated:
            upgrade_schema(store)
        db.restore(write_backup(store, tmp_path / "backup.zip").file)
    assert [(graph.crs, graph.revision) for graph in db.graphs()] == [("EPSG:4326", 1), (None, 1)]


def test_restoring_over_graphs_needs_replace_and_open_handles_notice(db, backup):
    views, roads = every_view(db), db.graph("roads")
    roads.edit(costs={1: 100.0})
    assert roads.route(1, 2).cost == 100
    with pytest.raises(waybase.InputError, match="replace=True"):
        db.restore(backup)
    job = db.jobs.run("roads", random=1)
    with pytest.raises(waybase.InputError, match="cancel them"):
        db.restore(backup, replace=True)
    db.jobs.cancel(job.id)
    db.restore(backup, replace=True)
    assert every_view(db) | {"jobs": []} == views
    assert roads.route(1, 2).cost == 4


def test_a_damaged_or_foreign_file_changes_nothing(db, backup):
    views, content, other = every_view(db), backup.read_bytes(), backup.with_name("damaged.zip")
    with zipfile.ZipFile(backup) as archive:
        place = archive.getinfo("edges").header_offset + 70
    for damaged in (b"", b"SELECT 1;", content[:-100], content[:place] + b"\xff" * 8 + content[place + 8 :]):
        other.write_bytes(damaged)
        with pytest.raises(waybase.InputError, match="damaged"):
            db.restore(other, replace=True)
    with pytest.raises(waybase.InputError, match="newer Waybase"):
        db.restore(with_schema(backup, "9999"), replace=True)
    assert every_view(db) == views


def test_a_backup_is_private_and_replaces_only_a_backup(db, tmp_path, cli):
    (folder := tmp_path / "backups").mkdir()
    (notes := folder / "notes.txt").write_text("mine")
    assert [cli("db", "backup", folder / "b").status for _ in range(2)] == [0, 0]
    assert [cli("db", "backup", path).status for path in (notes, folder, folder / "missing/b")] == [2, 2, 2]
    assert notes.read_text() == "mine"
    assert sorted(path.name for path in folder.iterdir()) == ["b", "notes.txt"]
    assert (folder / "b").stat().st_mode & 0o077 == 0
