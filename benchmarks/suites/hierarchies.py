"""Contraction hierarchies and hub labels beside pandana, on New York's times and one thread."""

import multiprocessing
import os
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import Unavailable, new_york
from benchmarks.timing import race, require_equal
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

PAIRS = 30_000
MATRIX_SIDE = 1000


def build_pandana(search_graph: SearchGraph) -> tuple[Any, float]:
    """pandana's hierarchy over the same node numbers, and the seconds that it took."""
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        import pandana
        import pandas as pd
    except ImportError:
        raise Unavailable("pandana is not installed; `make bench` installs it") from None
    arcs, nowhere = search_graph.forward, pd.Series(np.zeros(search_graph.node_count))
    tail, head = pd.Series(arcs.tail.astype(np.int64)), pd.Series(arcs.head.astype(np.int64))
    started = time.perf_counter()
    peer = pandana.SearchGraph(nowhere, nowhere, tail, head, pd.DataFrame({"time": arcs.cost}), twoway=False)
    return peer, time.perf_counter() - started


def peak_gigabytes_of_a_build() -> float:
    """For a new process: all that it ever holds, with the interpreter, the compiler and the graph."""
    InMemoryGraph(new_york()).build("ch")
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def build_figures(in_memory: InMemoryGraph, peer_seconds: float) -> Iterator[Figure]:
    InMemoryGraph(Grid(np.ones((3, 3)))).build("labels")  # compiles
    every_core, alone = race(lambda: in_memory.build("ch"), lambda: in_memory.build("ch", threads=1), rounds=2)
    detail = f"{alone:.2f} s / {peer_seconds:.2f} s"
    yield Figure("ch: build time / pandana's", alone / peer_seconds, at_most=0.4, detail=detail)
    yield Figure("ch: speed-up of the build on every core", alone / every_core, detail=f"{every_core:.2f} s")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        yield Figure(
            "ch: peak GB of a process that builds it", child.submit(peak_gigabytes_of_a_build).result(), at_most=1
        )
    facts = in_memory.build("labels").facts
    yield Figure(
        "labels: hubs in a label", facts["hubs_per_label"], detail=f"{in_memory.build_seconds['labels']:.2f} s"
    )


def query_figures(in_memory: InMemoryGraph, peer: Any) -> Iterator[Figure]:
    sources, goals = random_pairs(in_memory.search_graph, PAIRS)
    ch, labels, sides = in_memory.runner("ch"), in_memory.runner("labels"), (sources[:MATRIX_SIDE], goals[:MATRIX_SIDE])
    rivals = [
        lambda: peer.shortest_path_lengths(sources, goals),
        lambda: ch.answer(sources, goals, threads=1).cost,
        lambda: ch.answer(sources, goals, threads=1, paths=True).cost,
        lambda: labels.answer(sources, goals, threads=1).cost,
        lambda: cost_matrix(
            in_memory.search_graph, *sides, "labels", in_memory.indexes["labels"], threads=1
        ).diagonal(),
        lambda: cost_matrix(in_memory.search_graph, *sides, "ch", in_memory.indexes["ch"], threads=1).diagonal(),
    ]
    expected, *ours = (rival() for rival in rivals)
    for costs in ours:
        require_equal(costs, expected[: len(costs)])
    theirs, distance, path, label, *matrices = np.array(race(*rivals)) * 1e6 / PAIRS

    def times(first: float, second: float) -> str:
        return f"{first:.2f} µs / {second:.2f} µs"

    yield Figure("ch: time of a distance / pandana's", distance / theirs, at_most=0.6, detail=times(distance, theirs))
    yield Figure("ch: time of a path / a distance's", path / distance, at_most=2, detail=times(path, distance))
    yield Figure("labels: speed-up over pandana", theirs / label, at_least=15, detail=times(theirs, label))
    for kind, matrix in zip(("labels", "ch"), np.array(matrices) * PAIRS, strict=True):
        name = f"{kind}: a 1000 × 1000 matrix, in pandana's pair queries"
        yield Figure(name, matrix / theirs, at_most=10_000, detail=f"{matrix / 1000:.1f} ms")


def measure() -> Iterator[Figure]:
    in_memory = InMemoryGraph(new_york())
    peer, peer_seconds = build_pandana(in_memory.search_graph)
    yield from build_figures(in_memory, peer_seconds)
    yield from query_figures(in_memory, peer)
