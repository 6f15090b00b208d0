"""Swamps on New York and with landmarks, and the smaller pruners. The paper's domains are in `papers`."""

from collections.abc import Iterator

from benchmarks.figures import Figure
from benchmarks.inputs import new_york, public_map
from benchmarks.timing import compare
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import generate

QUERIES = 600


def _with_landmarks(name: str, in_memory: InMemoryGraph, queries: int) -> Figure:
    methods = ["astar+differential+swamps", "astar+differential", "astar+swamps"]
    both, *alone = compare(in_memory, methods, random_pairs(in_memory.search_graph, queries), rounds=3)
    gain = min(effort.seconds for effort in alone) / both.seconds
    detail = ", ".join(f"{effort.seconds * 1e6:,.0f}" for effort in (both, *alone)) + " µs: both, landmarks, swamps"
    return Figure(f"{name}: speed-up of differential+swamps over its faster part", gain, at_least=1, detail=detail)


def _new_york() -> Iterator[Figure]:
    in_memory = InMemoryGraph(new_york())
    plain, pruned = compare(in_memory, ["astar", "astar+swamps"], random_pairs(in_memory.search_graph, 100))
    build = in_memory.build_seconds["swamps"]
    yield Figure("New York: the build, in A* queries", build / plain.seconds, at_most=5000, detail=f"{build:.1f} s")
    yield Figure("New York: time with swamps / A*'s", pruned.seconds / plain.seconds)
    yield _with_landmarks("New York", in_memory, 200)


def _small_pruner(pruner: str, name: str, graph: GraphModel) -> Figure:
    in_memory = InMemoryGraph(graph)
    plain, pruned = compare(in_memory, ["astar", f"astar+{pruner}"], random_pairs(in_memory.search_graph, QUERIES))
    detail = f"{pruned.seconds / plain.seconds:.2f} of the time"
    return Figure(f"{name}: nodes with {pruner} / A*'s", pruned.expanded / plain.expanded, detail=detail)


def measure() -> Iterator[Figure]:
    yield _with_landmarks("rooms", InMemoryGraph(generate("rooms", size=256, room=32)), QUERIES)
    yield from _new_york()
    yield _small_pruner("mah", "Baldur's Gate, 4 moves", public_map("bgmaps/AR0012SR", 4))
    yield _small_pruner("deadends", "mazes", generate("maze", size=400))
