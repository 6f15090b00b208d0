"""Portal-based search against A*, its build against Dijkstra, and the partitioners against one another."""

from collections.abc import Iterator

from benchmarks.figures import Figure
from benchmarks.inputs import data_file, new_york, public_map
from benchmarks.timing import break_even, build_seconds, compare
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONER, PARTITIONERS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import ReadOptions, generate, read_graph


def _compile_builders() -> None:
    small = InMemoryGraph(generate("rooms", size=64, moves=4))
    for partitioner in PARTITIONERS:
        small.build("portals", memory=8, partitioner=partitioner)


def _build_figure(name: str, in_memory: InMemoryGraph, memory: float, query_seconds: float) -> Figure:
    facts = in_memory.build("portals", memory=memory).facts
    seconds = in_memory.build_seconds["portals"]
    detail = f"{seconds:.1f} s, {facts['regions']} regions, {facts['portals']} portals"
    name, differs = f"{name}: the build, in Dijkstra queries on New York", "the build uses every core, and a query one"
    return Figure(name, seconds / query_seconds, at_most=1000, detail=detail, differs=differs)


def _targets() -> Iterator[Figure]:
    roads, rooms = InMemoryGraph(new_york()), InMemoryGraph(public_map("rooms/8room_000", 4))
    (dijkstra,) = compare(roads, ["dijkstra"], random_pairs(roads.search_graph, 100))

    name = "8room_000, 4 moves, memory 1"
    yield _build_figure(name, rooms, 1, dijkstra.seconds)
    astar, pbs = compare(rooms, ["astar", "pbs"], random_pairs(rooms.search_graph, 1000), rounds=3)
    yield Figure(f"{name}: pbs's nodes / A*'s", pbs.expanded / astar.expanded, at_most=0.084)
    detail = f"{pbs.seconds * 1e6:.0f} µs, {astar.seconds * 1e6:.0f} µs"
    differs = f"an index, {break_even(build_seconds(rooms, 'pbs'), astar.seconds, pbs.seconds)}"
    yield Figure(f"{name}: pbs's time / A*'s", pbs.seconds / astar.seconds, None, 0.15, detail, differs)

    name = "New York's times, memory 8"
    yield _build_figure(name, roads, 8, dijkstra.seconds)
    astar, pbs = compare(roads, ["astar", "pbs"], random_pairs(roads.search_graph, 200))
    detail = f"{astar.seconds * 1e6:.0f} µs, {pbs.seconds * 1e6:.0f} µs"
    differs = f"an index, {break_even(build_seconds(roads, 'pbs'), astar.seconds, pbs.seconds)}"
    yield Figure(f"{name}: A*'s time / pbs's", astar.seconds / pbs.seconds, 10, None, detail, differs)


def _partitioners() -> Iterator[Figure]:
    graphs = {
        "Rooms 256², memory 1": (generate("rooms", size=256, moves=4), 1),
        "maze512-2-0, memory 1": (public_map("mazes/maze512-2-0", 4), 1),
        "AR0012SR, memory 1": (public_map("bgmaps/AR0012SR", 8), 1),
        "Rome, memory 4": (read_graph(data_file("roads/rome99.gr"), ReadOptions()).graph, 4),
        "Bremen's times, memory 4": (read_graph(data_file("roads/bremen_time.gr"), ReadOptions()).graph, 4),
    }
    for name, (graph, memory) in graphs.items():
        in_memory = InMemoryGraph(graph)
        pairs = random_pairs(in_memory.search_graph, 1000)
        for partitioner in PARTITIONERS:
            facts = in_memory.build("portals", memory=memory, partitioner=partitioner).facts
            (pbs,) = compare(in_memory, ["pbs"], pairs, rounds=1)
            label = f"{partitioner} (the default)" if partitioner == PARTITIONER.default else partitioner
            detail = f"{facts['regions']} regions, built in {in_memory.build_seconds['portals']:.1f} s"
            yield Figure(f"{name}: pbs's nodes with {label}", pbs.expanded, detail=detail)


def measure() -> Iterator[Figure]:
    _compile_builders()
    yield from _targets()
    yield from _partitioners()
