"""Our contraction hierarchy beside pandana's, and hub labels beside that hierarchy, on New York and one thread."""

import multiprocessing
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import Unavailable, new_york
from benchmarks.timing import break_even, race, race_on, require_equal
from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

PAIRS = 30_000
MATRIX_SIDE = 1000


def build_pandana(search_graph: SearchGraph) -> tuple[Any, float]:
    """pandana's hierarchy over the same node numbers, and the seconds that it took."""
    try:
        import pandana
        import pandas as pd
        from threadpoolctl import threadpool_limits
    except ImportError:
        raise Unavailable("pandana is not installed; `make bench` installs it") from None
    threadpool_limits(1, "openmp")  # OMP_NUM_THREADS comes too late if another suite has loaded OpenMP
    arcs, nowhere = search_graph.forward, pd.Series(np.zeros(search_graph.node_count))
    tail, head = pd.Series(arcs.tail.astype(np.int64)), pd.Series(arcs.head.astype(np.int64))
    started = time.perf_counter()
    peer = pandana.Network(nowhere, nowhere, tail, head, pd.DataFrame({"time": arcs.cost}), twoway=False)
    return peer, time.perf_counter() - started


def peak_gigabytes_of_a_build() -> float:
    """For a new process: all that it ever holds, with the interpreter, the compiler and the graph."""
    InMemoryGraph(new_york()).build("ch")
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def build_figures(in_memory: InMemoryGraph, peer_seconds: float) -> Iterator[Figure]:
    InMemoryGraph(Grid(np.ones((3, 3)))).build("labels")  # compiles
    every_core, alone = race(lambda: in_memory.build("ch"), lambda: in_memory.build("ch", threads=1), rounds=1)
    detail = f"{alone:.2f} s / {peer_seconds:.2f} s"
    differs = "pandana also reads the edges from data frames, and builds a KD-tree of the nodes"
    yield Figure("ch: build time / pandana's", alone / peer_seconds, at_most=0.4, detail=detail, differs=differs)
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
    ch, labels = in_memory.runner("ch"), in_memory.runner("labels")

    def matrix(kind: str, sources: Int64s, goals: Int64s) -> Costs:
        sides = sources[:MATRIX_SIDE], goals[:MATRIX_SIDE]
        return cost_matrix(in_memory.search_graph, *sides, kind, in_memory.indexes[kind], threads=1).diagonal()

    # Each rival follows one that reads other memory, so that none finds its index left in the CPU's cache.
    rivals = [
        lambda *pairs: ch.answer(*pairs, threads=1).cost,
        lambda *pairs: labels.answer(*pairs, threads=1).cost,
        partial(matrix, "ch"),
        peer.shortest_path_lengths,
        partial(matrix, "labels"),
        lambda *pairs: ch.answer(*pairs, threads=1, paths=True).cost,
    ]
    checked, *rounds = (random_pairs(in_memory.search_graph, PAIRS, seed) for seed in range(4))
    expected = peer.shortest_path_lengths(*checked)
    for rival in rivals:
        costs = rival(*checked)
        require_equal(costs, expected[: len(costs)])
    distance, label, ch_matrix, theirs, label_matrix, path = np.array(race_on(rounds, *rivals)) / PAIRS
    few = [(sources[: PAIRS // 10], goals[: PAIRS // 10]) for sources, goals in rounds]
    their_path = race_on(few, peer.shortest_paths)[0] / (PAIRS // 10)

    def ratio(name: str, first: float, second: float, **more: Any) -> Figure:
        return Figure(name, first / second, detail=f"{first * 1e6:.2f} µs / {second * 1e6:.2f} µs", **more)

    differs = "pandana also looks up the batch's node ids, while ours is given node numbers"
    yield ratio("ch: time of a distance / pandana's", distance, theirs, at_most=0.6, differs=differs)
    differs = "pandana makes an array of node ids for each path, while ours fills one array of arcs"
    yield ratio("ch: time of a path / pandana's", path, their_path, at_most=1, differs=differs)
    yield ratio("ch: time of a path / a distance's", path, distance, at_most=2)
    size = in_memory.stored["labels"].nbytes / in_memory.stored["ch"].nbytes
    built = break_even(in_memory.build_seconds["labels"], distance, label)
    differs = f"another kind of index, {size:.0f} times as large, {built}"
    yield ratio("labels: speed-up over our ch", distance, label, at_least=6, differs=differs)
    differs = "pandana has no matrix call, so it would answer a million pairs one by one"
    for kind, seconds in (("labels", label_matrix * PAIRS), ("ch", ch_matrix * PAIRS)):
        name, detail = f"{kind}: a 1000 × 1000 matrix, in pandana's pair queries", f"{seconds * 1e3:.1f} ms"
        other_kind = "; labels are another kind of index" if kind == "labels" else ""
        yield Figure(name, seconds / theirs, at_most=10_000, detail=detail, differs=differs + other_kind)


def measure() -> Iterator[Figure]:
    in_memory = InMemoryGraph(new_york())
    peer, peer_seconds = build_pandana(in_memory.search_graph)
    yield from build_figures(in_memory, peer_seconds)
    yield from query_figures(in_memory, peer)
