from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pytest

from tests.loaders.samples import arcs, check_valid
from tests.support.oracle import Oracle
from tests.support.sketches import edge_list, sketch
from tests.support.streets import ragged, stored
from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.stored import Ragged
from waybase_loaders import ReadOptions, read_graph
from waybase_loaders.lines.measures import edge_lengths
from waybase_loaders.lines.simplify import simplify


def subdivided(seed):
    """A few junctions and chains between them: two-way, one-way, paired one-way edges, loops and a lone ring."""
    random, rows, count = np.random.default_rng(seed), [], 7
    for start, end in [*random.integers(0, 6, (9, 2)), (6, 6)]:
        bends, style = random.integers(0, 6), random.integers(3)
        nodes, count = [start, *range(count, count + bends), end], count + bends
        for one, other in pairwise(nodes):
            there, back = random.integers(0, 9, 2)
            if style == 2:
                rows += [(one, other, there, np.inf), (other, one, back, np.inf)]
            else:
                back = np.inf if style == 1 or random.random() < 0.05 else back
                rows.append((one, other, there, back) if random.random() < 0.5 else (other, one, back, there))
    graph = edge_list([rows[at] for at in random.permutation(len(rows))])
    x, y = random.random((2, len(graph.node_ids)))
    return replace(graph, x=x, y=y)


@pytest.mark.parametrize("seed", range(60))
def test_costs_lengths_and_points_are_kept(seed):
    whole = subdivided(seed)
    graph = simplify(whole)
    check_valid(graph)
    pairs = [ids.ravel() for ids in np.meshgrid(graph.node_ids, graph.node_ids)]
    assert np.array_equal(Oracle(graph).costs(*pairs), Oracle(whole).costs(*pairs))
    assert len(graph.node_ids) < len(whole.node_ids)
    assert graph.length.sum() == pytest.approx(edge_lengths(whole).sum())
    assert graph.length == pytest.approx(edge_lengths(replace(graph, length=None)))
    assert {*graph.x, *graph.shapes.values[:, 0]} == set(whole.x)
    place = dict(zip(graph.node_ids, graph.x, strict=True))
    for source, target, shape in zip(graph.source, graph.target, ragged(graph.shapes), strict=True):
        assert not shape or (shape[0][0], shape[-1][0]) == (place[source], place[target])


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ("1-2:1 3-2:2 3-4:4", [(1, 4, 7), (4, 1, 7)]),
        ("1>2:1 2>1:2 2>3:4 3>2:8", [(1, 3, 5), (3, 1, 10)]),
        ("1>2:1 2>3:1 3>4:1 4>1:1", [(1, 3, 2), (3, 1, 2)]),
        ("1>2:1 3>2:1", [(1, 2, 1), (3, 2, 1)]),
    ],
)
def test_chain_becomes_one_edge(edges, expected):
    assert arcs(simplify(sketch(edges))) == expected


def test_labels_turns_and_changes_of_attribute_keep_their_nodes():
    graph = sketch(" ".join(f"{node}-{node + 1}:1" for node in range(1, 12)), labels=[None, None, "c", *[None] * 9])
    turns = Turns(np.array([1]), Ragged(np.array([0, 2]), np.array([5, 6])), np.array([6]), np.array([np.inf]))
    attributes = pa.table({"name": [None] * 8 + ["High"] * 3, "length": range(11)})
    graph = simplify(replace(graph, turns=turns, attributes=attributes))
    assert graph.node_ids.tolist() == [1, 3, 5, 6, 7, 9, 12] and graph.edge_ids.tolist() == [1, 3, 5, 6, 7, 9]
    assert graph.attributes.to_pydict() == {"name": [None] * 5 + ["High"], "length": [1, 5, 4, 5, 13, 27]}


def test_costs_of_a_real_extract_are_kept(data):
    whole, loaded = (read_graph(data / "osm/monaco.osm.gz", ReadOptions(simplify=asked)) for asked in (False, True))
    graph = loaded.graph
    sources, targets = np.random.default_rng(1).choice(graph.node_ids, (2, 40))
    assert Oracle(graph).costs(sources, targets) == pytest.approx(Oracle(whole.graph).costs(sources, targets))
    assert 2 * len(graph.node_ids) < len(whole.graph.node_ids) and "simplified" in loaded.understood


def test_costs_of_legal_routes_are_kept(data, db):
    (path,) = (data / "osm").glob("[Hh]elsinki*")
    whole, simple = (db.load(path, name=str(asked), simplify=asked) for asked in (False, True))
    assert stored(db, "True").turns is not None
    nodes = np.random.default_rng(1).choice(stored(db, "True").node_ids, 150, replace=False).tolist()
    np.testing.assert_allclose(simple.matrix(nodes, nodes), whole.matrix(nodes, nodes), rtol=1e-12)
