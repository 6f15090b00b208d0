import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from tests.support import strategies
from tests.support.sketches import draw
from waybase_algorithms.partition.cover import cut_cover
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONERS
from waybase_algorithms.partition.sequence import PartitionSequence, finest_parts, finest_step
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import generate


def undirected_of(graph):
    return UndirectedGraph.of(InMemoryGraph(graph).search_graph)


def cut_edges(undirected, parts):
    cut = parts[undirected.first] != parts[undirected.second]
    return undirected.first[cut], undirected.second[cut]


@given(strategies.graphs(), strategies.generators)
def test_cover_meets_every_cut_edge_and_has_no_spare_node(graph, random):
    undirected = undirected_of(graph)
    parts = random.integers(4, size=len(undirected.size))
    cover, (first, second) = cut_cover(undirected, parts), cut_edges(undirected, parts)
    assert (np.isin(first, cover) | np.isin(second, cover)).all()
    assert set(cover) == {*first[~np.isin(second, cover)], *second[~np.isin(first, cover)]}


@given(strategies.graphs(), strategies.generators)
def test_cover_between_two_parts_is_a_smallest_one(graph, random):
    undirected = undirected_of(graph)
    parts = random.integers(2, size=len(undirected.size))
    first, second = cut_edges(undirected, parts)
    ends = np.where(parts[first] == 0, [first, second], [second, first])
    matching = maximum_bipartite_matching(csr_array((np.ones(len(first)), tuple(ends)), shape=(len(parts),) * 2))
    assert len(cut_cover(undirected, parts)) == (matching >= 0).sum()


@pytest.mark.parametrize("stride", [1, 4, 50])
@pytest.mark.parametrize("most", [0, 7, 8, 99])
def test_climb_stops_at_the_budget_or_at_the_top(stride, most):
    sequence = PartitionSequence(lambda step: np.array([step]) if step <= 20 else None, stride)
    assert finest_step(sequence, lambda parts: parts[0] <= most) == min(most, 20)


@pytest.mark.parametrize("name", PARTITIONERS)
def test_partitioner_cuts_two_rooms_at_their_door(name):
    undirected = undirected_of(draw(*["......@......"] * 3, ".............", *["......@......"] * 3, moves=4))
    parts = finest_parts(PARTITIONERS[name](undirected, 20, 0), lambda parts: len(set(parts)) <= 2)
    assert len(cut_cover(undirected, parts)) == 1
    assert np.bincount(parts).min() >= 40


@pytest.mark.parametrize("name", PARTITIONERS)
def test_partition_is_repeatable(name):
    undirected = undirected_of(generate("rooms", size=48))
    one, other = (finest_parts(PARTITIONERS[name](undirected, 20, 5), lambda parts: parts.max() < 10) for _ in range(2))
    assert one.max() > 4 and (one == other).all()
