"""Turns and points along edges through the public API and in SQL, against an independent search."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

import waybase
from tests.support.sketches import sketch
from tests.support.strategies import generators
from tests.support.turn_oracle import TurnOracle, with_turns
from tests.support.turn_strategies import random_turns, street_graphs, with_bends, with_shapes
from waybase_algorithms.graphs.components import component_sizes
from waybase_loaders import generate

BAN = math.inf
#     4
#     |
# 1 - 2 - 3 - 5
JUNCTION = sketch("1-2:1 2-3:1 2-4:1 3-5:1", x=np.array([0.0, 1, 2, 1, 3]), y=np.array([0.0, 0, 0, 1, 0]))
examples = settings(max_examples=settings().max_examples // 2)


def or_inf(cost):
    return math.inf if cost is None else cost


@given(street_graphs(), generators)
@examples
def test_python_and_sql_obey_turns(db, put, graph, random):
    handle, oracle = put(graph, replace=True), TurnOracle(graph)
    handle.build("labels")
    nodes = sorted(random.permutation(graph.node_ids)[:4].tolist())
    expected = np.array([[oracle.cost(source, target) for target in nodes] for source in nodes])
    assert handle.matrix(nodes) == pytest.approx(expected, rel=1e-9)
    rows = db.sql("select agg_cost from waybase.cost_matrix('g', %s::bigint[], %s::bigint[])", [nodes, nodes])
    assert [or_inf(row.agg_cost) for row in rows] == pytest.approx(expected.ravel(), rel=1e-9)
    for (row, column), cost in np.ndenumerate(expected):
        ends = nodes[row], nodes[column]
        route = handle.route(*ends)
        oracle.validate_path(*ends, cost, route.edges)
        assert route.cost == pytest.approx(cost, rel=1e-9) and (route.reason is None) == (cost < math.inf)
        assert route.reason != ""
        assert or_inf(db.sql("select waybase.distance('g', %s, %s)", ends)[0][0]) == pytest.approx(cost, rel=1e-9)
        steps = db.sql("select * from waybase.route('g', %s, %s)", ends)
        oracle.validate_path(*ends, cost, [step.edge for step in steps[:-1]])
        if cost < math.inf:
            assert steps[-1].agg_cost == pytest.approx(cost, rel=1e-9)
            for found in (route.nodes, [step.node for step in steps]):
                assert (found[0], found[-1]) == ends
            assert len(route.nodes) == len(route.edges) + 1


@given(street_graphs(turns=(0, 0.5)), generators)
@examples
def test_points_along_edges_equal_points_inserted_as_nodes(db, put, graph, random):
    graph, lines = with_shapes(graph, random)
    edges = graph.edge_ids[np.isfinite(np.minimum(graph.cost, graph.reverse_cost))].tolist()
    if not edges:
        return
    chosen = random.choice(random.permutation(edges)[:3], 4).tolist()
    points = {f"p{number}": (edge, random.uniform(0.05, 0.95)) for number, edge in enumerate(chosen)}
    at = {name: lines[edge].interpolate(share, normalized=True).coords[0] for name, (edge, share) in points.items()}
    handle, oracle = put(graph, replace=True), TurnOracle(graph, points)
    streets = shapely.multilinestrings([lines[edge] for edge in edges])
    handle.build("labels")
    expected = np.array([[oracle.cost(source, target) for target in at] for source in at])
    assert handle.matrix(list(at.values()), snap="edge") == pytest.approx(expected, rel=1e-6, abs=1e-9)
    for source, row in zip(at, expected, strict=True):
        reached = oracle.costs_from(source)
        reach = handle.reach(at[source], math.inf, snap="edge")
        found = dict(zip(reach.nodes.tolist(), reach.cost, strict=True))
        assert found == pytest.approx({node: cost for node, cost in reached.items() if node not in at}, rel=1e-6)
        for target, cost in zip(at, row, strict=True):
            route = handle.route(at[source], at[target], "astar", snap="edge")
            [trip] = db.sql("select * from waybase.trip('g', %s, %s, %s, %s)", [*at[source], *at[target]])
            assert [route.cost, or_inf(trip.cost)] == pytest.approx([cost, cost], rel=1e-6, abs=1e-9)
            oracle.validate_path(source, target, cost, route.edges)
            if cost < math.inf:
                for length, line in (
                    (route.length, shapely.geometry.shape(route)),
                    (trip.length, shapely.from_wkt(trip.geometry)),
                ):
                    assert line.length == pytest.approx(length, abs=1e-6)
                    assert [*line.coords[0], *line.coords[-1]] == pytest.approx([*at[source], *at[target]])
                    assert shapely.distance(line.interpolate(np.linspace(0, line.length, 50)), streets).max() < 1e-6


def test_turn_written_in_sql_changes_the_next_route(db, put):
    streets = put(JUNCTION)
    streets.build("labels")
    assert streets.route(1, 4).cost == 2
    db.sql("insert into waybase.turns (graph, edges, via) values ('g', '{1,3}', 2)")
    assert streets.route(1, 4).nodes == [1, 2, 3, 5, 3, 2, 4]
    with pytest.raises(waybase.StaleIndex):
        db.sql("select waybase.distance('g', 1, 4)")
    db.sql("update waybase.turns set cost = 0.5")
    streets.rebuild()
    assert [step.cost for step in db.sql("select cost from waybase.route('g', 1, 4)")] == [1, 1.5, 0]
    db.sql("delete from waybase.turns")
    assert streets.route(1, 4).cost == 2


def test_unknown_node_is_named_on_a_graph_with_turns(db, put):
    put(with_turns(JUNCTION, [([1, 3], 2, BAN)])).build("labels")
    for call in ("distance('g', 1, 9)", "route('g', 9, 1)", "cost_matrix('g', '{1}', '{9}')"):
        with pytest.raises(waybase.InputError, match="no node 9"):
            db.sql(f"select * from waybase.{call}")


def test_runs_jobs_pictures_and_advice_obey_turns(db, put, tmp_path):
    streets = put(with_turns(JUNCTION, [([1, 3], 2, BAN)]))
    streets.run([(1, 4)], methods=["astar", "nba"], paths=True)
    db.jobs.run("g", [(1, 4)], paths=True)
    db.jobs.matrix("g", [1], [4], store="m")
    db.jobs.work(once=True)
    results = db.sql("select source, target, cost, edges from waybase.results")
    assert [tuple(row) for row in results] == [(1, 4, 6, [1, 2, 4, 4, 2, 3])] * 3
    assert [tuple(row) for row in db.sql("select source, target, cost from waybase.matrices")] == [(1, 4, 6)]
    assert "cost 6" in streets.plot(tmp_path / "route.svg", route=(1, 4)).read_text()
    assert "4 of 5 nodes" in streets.plot(tmp_path / "reach.svg", reach=1, budget=5).read_text()
    assert streets.advise(seconds=0).candidates[0].mean_seconds > 0


def test_views_of_indexes_name_the_users_nodes_on_a_graph_with_turns(db, put, tmp_path):
    random = np.random.default_rng(1)
    roads = generate("delaunay", size=150, seed=1)
    town = put(with_turns(roads, random_turns(roads, random, 100)))
    portals, swamps = town.build("portals", memory=32), town.build("swamps")
    for view in ("regions", "portals", "swamp_labels"):
        rows = db.sql(
            f"select v.node, v.edge is null or v.node in (e.source, e.target) as fits from waybase.{view} v "
            "left join waybase.edges e on e.graph = 'g' and e.id = v.edge"
        )
        assert rows and all(row.fits and row.node in roads.node_ids for row in rows)
    ends = db.sql("select source, target from waybase.portal_distances")
    assert ends and np.isin(ends, roads.node_ids).all()
    [(regions, nodes, bordered)] = db.sql(
        "select count(*), sum(nodes), count(*) filter (where portals > 0) from waybase.region_portals"
    )
    assert bordered == regions - (len(component_sizes(roads)) - 1)  # each small component is a region by itself
    assert (regions, nodes) == (portals.facts["regions"], portals.facts["search_nodes"] - portals.facts["portals"])
    [(covered,)] = db.sql("select max(cumulative_share) from waybase.swamp_coverage")
    assert covered == pytest.approx(swamps.facts["covered"], abs=1e-3)
    for index in ("portals", "swamps"):
        assert town.plot(tmp_path / f"{index}.png", index=index).stat().st_size > 1000


def test_indexes_of_a_graph_with_turns_survive_a_reload_and_a_backup(db, put, tmp_path):
    random = np.random.default_rng(2)
    roads = with_bends(generate("delaunay", size=40, seed=1), random)
    put(roads).build("labels")
    graph = with_turns(roads, random_turns(roads, random, 200))
    put(graph, replace=True, rebuild=True)
    db.restore(db.backup(tmp_path / "backup.zip").file, replace=True)
    nodes, expected = graph.node_ids.tolist(), TurnOracle(graph).costs_from(1)
    rows = db.sql("select * from waybase.cost_matrix('g', '{1}', %s::bigint[]) where agg_cost is not null", [nodes])
    assert {row.end_vid: row.agg_cost for row in rows} == pytest.approx(expected)
    assert db.graph("g").routes([1] * len(expected), list(expected), "labels").cost == pytest.approx(
        [*expected.values()]
    )
