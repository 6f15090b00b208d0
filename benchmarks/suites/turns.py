"""What turns cost: a ch index and its queries on extracts with their turns, beside the same edges without them."""

import dataclasses
from collections.abc import Iterator
from functools import partial

import numpy as np

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import data_file
from benchmarks.scratch import scratch_database
from benchmarks.timing import race, race_on
from waybase.ingest.loading import Source, load_graph
from waybase_algorithms.arrays import Ids
from waybase_algorithms.graphs.model import EdgeList, Turns
from waybase_algorithms.stored import Ragged
from waybase_loaders import Loaded, read_graph

EXTRACTS = {"andorra.osm.pbf": 2, "monaco.osm.pbf": 6, "krems.osm.gz": 6, "Helsinki.osm.pbf": 6}  # with their targets
PAIRS, SINGLE_CALLS = 100_000, 300
DIFFERS = "with turns the routes are legal ones, so they differ, and bends are not searched"


def with_bans(model: EdgeList) -> EdgeList:
    """For an extract that has no turns of its own: forbid one turn at a tenth of its junctions."""
    ends, edges = np.append(model.source, model.target), np.tile(model.edge_ids, 2)
    order = np.argsort(ends, kind="stable")
    nodes, first, degree = np.unique(ends[order], return_index=True, return_counts=True)
    via, first = nodes[degree >= 3][::10], first[degree >= 3][::10]
    pairs = Ragged(2 * np.arange(len(via) + 1), edges[order][np.column_stack([first, first + 1])].ravel())
    return dataclasses.replace(model, turns=Turns(np.arange(len(via)), pairs, via, np.full(len(via), np.inf)))


def store(db: waybase.Database, name: str, model: EdgeList) -> waybase.Graph:
    load_graph(db._session, Source(name, name, lambda: Loaded(model, {})), name, replace=True, rebuild=False)
    graph = db.graph(name)
    graph.build("ch")
    graph.route(*graph.routes(model.node_ids[:2], model.node_ids[2:4], "ch").source, "ch")  # compiles
    return graph


def batch(graph: waybase.Graph, sources: Ids, targets: Ids) -> None:
    graph.routes(sources, targets, "ch", threads=1)


def one_by_one(graph: waybase.Graph, sources: Ids, targets: Ids) -> None:
    for source, target in zip(sources[:SINGLE_CALLS].tolist(), targets.tolist(), strict=False):
        graph.route(source, target, "ch")


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        for file, target in EXTRACTS.items():
            model, name = read_graph(data_file(f"osm/{file}")).graph, file.partition(".")[0].title()
            assert isinstance(model, EdgeList)
            model = with_bans(model) if model.turns is None else model
            graphs = store(db, "turns", model), store(db, "plain", dataclasses.replace(model, turns=None))
            rounds = [tuple(np.random.default_rng(seed).choice(model.node_ids, (2, PAIRS))) for seed in range(5)]
            timed = {
                "Graph.build of ch": (race(*(partial(graph.build, "ch", threads=1) for graph in graphs), rounds=5), 1),
                "a distance in Graph.routes": (race_on(rounds, *(partial(batch, graph) for graph in graphs)), PAIRS),
                "Graph.route": (race_on(rounds, *(partial(one_by_one, graph) for graph in graphs)), SINGLE_CALLS),
            }
            alone = [min(graph.build("ch", threads=1).build_seconds for _ in range(5)) for graph in graphs]
            for what, (seconds, count) in (timed | {"the contraction alone": (alone, 1)}).items():
                detail = " / ".join(f"{each / count * 1e6:,.1f} µs" for each in seconds)
                title = f"{name}: {what}, with turns / without"
                yield Figure(title, seconds[0] / seconds[1], at_most=target, detail=detail, differs=DIFFERS)
