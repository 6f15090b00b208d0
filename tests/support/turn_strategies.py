"""Hypothesis strategies for graphs with bends and turns, and for points along their edges."""

import dataclasses

import numpy as np
import shapely
from hypothesis import strategies as st

from tests.support.sketches import edge_list
from tests.support.strategies import generators, graphs
from tests.support.turn_oracle import with_turns
from waybase_algorithms.stored import Ragged


def with_bends(graph, random):
    """Cut some edges into chains, whose edges point either way."""
    rows, new_node = [], int(graph.node_ids.max()) + 1
    for source, target, cost, back in zip(graph.source, graph.target, graph.cost, graph.reverse_cost, strict=True):
        bends = list(range(new_node, new_node + random.choice([0, 0, 1, 3])))
        new_node += len(bends)
        for tail, head in zip([source, *bends], [*bends, target], strict=True):
            rows.append((tail, head, cost, back) if random.random() < 0.7 else (head, tail, back, cost))
    return edge_list(rows, graph.node_ids, graph.directed)


def random_turns(graph, random, count, costs=(np.inf, np.inf, 0.0, 1.0, 2.5)):
    """Random walks of two to five edges, which ignore directions and may turn back. Many overlap the one before."""
    at = {}
    for edge, source, target in zip(*(a.tolist() for a in (graph.edge_ids, graph.source, graph.target)), strict=True):
        at.setdefault(source, []).append((edge, target))
        at.setdefault(target, []).append((edge, source))
    turns, walk, nodes = [], [], list(at)
    for _ in range(count if at else 0):
        walk = walk[random.integers(len(walk)) :][:2] if walk and random.random() < 0.4 else []
        for _ in range(random.choice([2, 2, 2, 3, 3, 4, 5]) - len(walk)):
            exits = at[walk[-1][1] if walk else nodes[random.integers(len(nodes))]]
            onward = [way for way in exits if not walk or way[0] != walk[-1][0] or random.random() < 0.2] or exits
            walk.append(onward[random.integers(len(onward))])
        turns.append(([edge for edge, _ in walk], walk[0][1], random.choice(costs)))
    return turns


@st.composite
def street_graphs(draw, turns=(0.1, 0.5, 1.5), most_nodes=16):
    """`turns` lists the choices for the number of turns for each edge. Nodes lie at distinct random positions."""
    random = draw(generators)
    graph = with_bends(draw(graphs(most_nodes)), random)
    closed = random.random(len(graph.cost)) < 0.03
    cost, back = (np.where(closed, np.inf, way) for way in (graph.cost, graph.reverse_cost))
    x, y = 100 * random.random((2, len(graph.node_ids)))
    graph = dataclasses.replace(graph, cost=cost, reverse_cost=back, x=x, y=y)
    count = int(np.ceil(draw(st.sampled_from(turns)) * len(graph.edge_ids)))
    return with_turns(graph, random_turns(graph, random, count)) if count else graph


def random_points(graph, random, count):
    """Named (edge id, fraction) on open edges. Edges are drawn from a few, so that some hold several points."""
    is_open = np.isfinite(np.minimum(graph.cost, graph.reverse_cost))
    edges = random.permutation(graph.edge_ids[is_open])[: max(count - 2, 1)].tolist()
    return {f"p{n}": (edges[n % len(edges)], random.uniform(0.05, 0.95)) for n in range(count if edges else 0)}


def with_shapes(graph, random):
    """Give each edge a line of its own, by its id. An edge that alone joins its two nodes may stay straight."""
    position = dict(zip(graph.node_ids.tolist(), zip(graph.x, graph.y, strict=True), strict=True))
    pairs, lines, shapes = np.sort([graph.source, graph.target], axis=0).T.tolist(), {}, []
    for edge, source, target, pair in zip(graph.edge_ids.tolist(), graph.source, graph.target, pairs, strict=True):
        may_be_straight = source != target and pairs.count(pair) == 1
        inner = 100 * random.random((random.choice([0, 1, 2]) if may_be_straight else 2, 2))
        lines[edge] = shapely.LineString([position[source], *inner, position[target]])
        shapes.append(np.array(lines[edge].coords) if len(inner) else np.zeros((0, 2)))
    stored = Ragged(np.cumsum([0, *map(len, shapes)]), np.concatenate([np.zeros((0, 2)), *shapes]))
    return dataclasses.replace(graph, shapes=stored), lines
