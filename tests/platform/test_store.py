"""What goes into the database comes out the same, in Python and through the views."""

import dataclasses
import math
import shutil

import numpy as np
import pytest
from hypothesis import given, settings

import waybase
from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, edge_list, sketch, small_roads
from tests.support.stored import build_all, check_routes, contents, in_new_process
from waybase.store import bulk
from waybase_algorithms.registry.methods import parse_method


def test_a_graph_comes_back_as_it_went_in(put, monkeypatch):
    monkeypatch.setattr(bulk, "ROWS_PER_BUFFER", 7)
    monkeypatch.setattr(bulk, "BYTES_PER_FETCH", 500)

    @settings(max_examples=25)
    @given(strategies.graphs() | strategies.maps())
    def check(model):
        if hasattr(model, "labels"):
            model = dataclasses.replace(
                model, labels=[f"é\t{node}\\" if at % 3 < 2 else None for at, node in enumerate(model.node_ids)]
            )
        np.testing.assert_equal(vars(put(model, replace=True)._model()), vars(model))

    check()


def test_the_views_expand_a_map_as_searches_do(db, put):
    @settings(max_examples=25)
    @given(strategies.maps())
    def check(grid):
        info, oracle = put(grid, replace=True).info(), Oracle(grid)
        rows = db.sql("select source, target, cost, reverse_cost, id from waybase.edges")
        shown = Oracle(edge_list(rows, [row.id for row in db.sql("select id from waybase.nodes")]))
        assert (info.node_count, info.edge_count) == (len(shown.ids), len(rows))
        assert shown.matrix.toarray() == pytest.approx(oracle.matrix.toarray())
        for row in rows[::5]:
            oracle.validate_path(row.source, row.target, row.cost, [row.source, row.target], [row.id])

    check()


@pytest.mark.parametrize(
    ("kind", "options"),
    [("rooms", {"size": 40, "moves": 4}), ("maze", {"size": 31}), ("delaunay", {"size": 500})],
)
def test_a_new_process_searches_from_the_tables_alone(db, tmp_path, kind, options):
    graph = db.generate(kind, "g", **options)
    methods = [name for name in build_all(graph)[1:] if len(parse_method(name).indexes) == 1 and "pnba" not in name]
    oracle = Oracle(graph._model())
    sources, targets = np.random.default_rng(0).choice(oracle.ids, (2, 30)).tolist()
    answers = [graph.routes(sources, targets, method, paths=True) for method in methods]
    for routes in answers:
        check_routes(oracle, routes)
    shutil.rmtree(tmp_path / "home" / "cache")
    printed = in_new_process(f"""
import sys, waybase
graph = waybase.connect().graph("g")
for method in {methods}:
    routes = graph.routes({sources}, {targets}, method, paths=True)
    print(routes.cost.tolist(), routes.expanded.tolist())
assert "igraph" not in sys.modules
""")
    assert printed.splitlines() == [f"{routes.cost.tolist()} {routes.expanded.tolist()}" for routes in answers]


@pytest.mark.parametrize("directed", [False, True])
def test_portal_views_hold_true_distances(db, put, directed):
    model = small_roads(directed)
    index = put(model).build("portals", memory=2)
    portals = [row.node for row in db.sql("select node from waybase.portals where index_name = 'portals'")]
    inner = [row.node for row in db.sql("select node from waybase.regions where graph = 'g'")]
    assert len(portals) == index.facts["portals"] > 2 and sorted(portals + inner) == model.node_ids.tolist()
    pairs = [(source, target) for source in portals for target in portals if source != target]
    truth = dict(zip(pairs, Oracle(model).costs(*np.array(pairs).T), strict=True))
    shown = {(row.source, row.target): row.distance for row in db.sql("select * from waybase.portal_distances")}
    assert shown == pytest.approx({pair: cost for pair, cost in truth.items() if cost < math.inf})


def test_dropping_a_graph_leaves_no_row(db, put):
    for name, model in (("network", small_roads(True)), ("map", draw("...", ".@.", moves=4))):
        graph = put(model, name)
        build_all(graph)
        graph.run(random=5, paths=True)
        graph.matrix([1, 2], store="m")
        db.drop(name)
    tables = db.sql("select tablename from pg_tables where schemaname = 'waybase_store' and tablename !~ 'alembic'")
    assert len(tables) > 10
    assert [name for (name,) in tables if db.sql(f"select 1 from waybase_store.{name}")] == []


def test_a_taken_name_changes_nothing(db, put):
    put(sketch("1>2:1"))
    before = contents(db)
    with pytest.raises(waybase.InputError, match="named 'g' exists"):
        put(sketch("5>6:1"))
    assert contents(db) == before


def test_a_load_that_fails_halfway_changes_nothing(db, put):
    put(sketch("1>2:1"))
    before = contents(db)
    with pytest.raises(waybase.InputError, match="cannot hold"):
        put(sketch("5>6:1", labels=["a", "\0"]), replace=True)
    assert contents(db) == before


def test_replacing_keeps_runs_and_can_renew_indexes(db, put):
    graph = put(sketch("1>2:1 2>3:1"))
    graph.build("portals", "mine", memory=3)
    graph.run([(1, 3)], methods="pbs")
    put(sketch("1>2:5 2>3:5"), replace=True, rebuild=True)
    [index] = graph.indexes()
    assert (index.name, index.parameters["memory"], index.revision, index.stale) == ("mine", 3, 2, False)
    assert graph.route(1, 3, "pbs").cost == 10
    assert db.sql("select cost from waybase.results") == [(2,)]
    put(sketch("1>3:1"), replace=True)
    assert graph.indexes()[0].stale and graph.route(1, 3).cost == 1


@pytest.mark.parametrize("name", ["", "../x", "a/b", "-x", " x", "a\nb", "x" * 201, 5])
def test_a_name_that_could_be_misread_is_refused(db, name):
    with pytest.raises(waybase.InputError, match="name"):
        db.generate("maze", name, size=5)


def test_a_graph_loads_from_a_table_in_pgroutings_form(db):
    db.sql("""
        create table "My ways" (id bigint, source int, target int, cost numeric, reverse_cost float8, note text);
        insert into "My ways" values (7, 1, 2, -1, 5, null), (8, 2, 3, 1.5, 1.5, 'x')
    """)
    graph = db.load(table='"My ways"')
    assert (graph.name, graph.route(3, 1).cost, graph.route(3, 1).edges) == ("My ways", 6.5, [8, 7])
    assert graph.route(1, 2).cost == math.inf
    halved = db.load(
        db.url, "halved", query="""select id, source, target, cost / 2 as cost from "My ways" where note like 'x%';"""
    )
    assert halved.route(2, 3).cost == 0.75
    for bad in ({"table": "nowhere"}, {"table": "x; drop table y"}, {"query": 'delete from "My ways" returning *'}):
        with pytest.raises(waybase.InputError, match="Cannot read"):
            db.load(name="bad", **bad)
    assert len(db.sql('table "My ways"')) == 2
