"""Swamps on New York and with landmarks, and the smaller pruners. The paper's domains are in `papers`."""

from collections.abc import Iterator

from benchmarks.figures import Figure
from benchmarks.inputs import new_york, public_map
from benchmarks.timing import break_even, compare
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
    name = f"{name}: speed-up of differential+swamps over its faster part"
    return Figure(name, gain, at_least=1, detail=detail, differs="two indexes beside one")


def _new_york() -> Iterator[Figure]:
    in_memory = InMemoryGraph(new_york())
    plain, pruned = compare(in_memory, ["astar", "astar+swamps"], random_pairs(in_memory.search_graph, 100))
    build = in_memory.build_seconds["swamps"]
    differs = "the build may use every core, and a query uses one"
    yield Figure("New York: the build, in A* queries", build / plain.seconds, None, 5000, f"{build:.1f} s", differs)
    differs = f"an index, {break_even(build, plain.seconds, pruned.seconds)}"
    yield Figure("New York: time with swamps / A*'s", pruned.seconds / plain.seconds, differs=differs)
    yield _with_landmarks("New York", in_memory, 200)


def _small_pruner(pruner: str, name: str, graph: GraphModel) -> Figure:
    in_memory = InMemoryGraph(graph)
    plain, pruned = compare(in_memory, ["astar", f"astar+{pruner}"], random_pairs(in_memory.search_graph, QUERIES))
    detail = f"{pruned.seconds / plain.seconds:.2f} of the time"
    differs = f"an index, {break_even(in_memory.build_seconds[pruner], plain.seconds, pruned.seconds)}"
    name = f"{name}: nodes with {pruner} / A*'s"
    return Figure(name, pruned.expanded / plain.expanded, detail=detail, differs=differs)


def measure() -> Iterator[Figure]:
    yield _with_landmarks("rooms", InMemoryGraph(generate("rooms", size=256, room=32)), QUERIES)
    yield from _new_york()
    yield _small_pruner("mah", "Baldur's Gate, 4 moves", public_map("bgmaps/AR0012SR", 4))
    yield _small_pruner("deadends", "mazes", generate("maze", size=400))
