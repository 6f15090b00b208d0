"""The panels of a search and of a reach."""

from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator

from waybase.plots import colours
from waybase.plots.panel import NodeGroup, Panel, Pins
from waybase.query.planner import Plan
from waybase.query.routing import answer, nodes_passed, route_line
from waybase.snapshots.points.snapping import Snapped
from waybase.snapshots.snapshot import Snapshot
from waybase.text import formatting
from waybase.text.units import with_unit
from waybase_algorithms.arrays import Flags, Int64s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.locations.routes import best_seeds
from waybase_algorithms.many_to_many.reach import nodes_within
from waybase_algorithms.registry.explored import Explored, explore

MIN_PATCH_NODES = 10  # nodes; fewer would vanish on a large graph, so they become dots
MAX_BANDS = 6


def search_panel(plan: Plan, ends: Snapped) -> Panel:
    """The route between two locations, over the nodes that were expanded to find it."""
    snapshot, method, graph = plan.snapshot, plan.method, plan.snapshot.routing
    source, target = ends.locations.pair()
    indexes = {index.kind: snapshot.arrays_of(index) for index in plan.indexes}
    found = explore(method, graph.searched, indexes, *best_seeds(graph, plan.runner, source, target))
    line = None
    if not graph.base.moves:
        route = answer(plan, source, target, paths=True, threads=1)
        from_start, from_goal = map(graph.nodes_covered, (found.from_start, found.from_goal))
        path, line = nodes_passed(graph.base, source, route, 0).astype(np.int64), route_line(snapshot, ends, route)[1]
        found = Explored(float(route.cost[0]), path, int(route.expanded[0]), from_start, from_goal)
    positions = snapshot.nodes.positions_of(ends)
    source_at, target_at = (None, None) if positions is None else (positions[:1], positions[1:])
    areas, dots = [], []
    for nodes, colour, label in (
        (found.from_start, colours.FROM_START, "expanded"),
        (found.from_goal, colours.FROM_GOAL, "from the goal"),
    ):
        if len(nodes):
            scattered = _is_scattered(snapshot.search_graph, nodes)
            areas.append(NodeGroup(nodes[~scattered], colour, label))
            dots.append(NodeGroup(nodes[scattered], colours.STRONGER[colour]))
    cost = f"cost {with_unit(found.cost, snapshot.graph.cost_unit)}" if found.cost < np.inf else "no path"
    return Panel(
        method.name if method.exact else f"{method.name} (inexact)",
        f"{cost} · {formatting.counted(found.expanded, 'node')} expanded",
        areas,
        dots,
        found.path,
        [Pins(source.node, "o", "start", source_at), Pins(target.node, "D", "goal", target_at)],
        line,
    )


def _is_scattered(search_graph: SearchGraph, nodes: Int64s) -> Flags:
    arcs, chosen = search_graph.forward, np.zeros(search_graph.node_count, bool)
    chosen[nodes] = True
    inside = chosen[arcs.tail] & chosen[arcs.head]
    patch = components(search_graph.node_count, arcs.tail[inside], arcs.head[inside])[nodes]
    return np.bincount(patch)[patch] < MIN_PATCH_NODES


def reach_panel(snapshot: Snapshot, sources: Snapped, budget: float) -> Panel:
    """The nodes within a budget, in bands of cost."""
    nodes, cost = nodes_within(snapshot.routing, snapshot.reacher, sources.locations, budget)
    highest = float(cost.max(initial=0))
    steps = MaxNLocator(MAX_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(0, highest)
    limits = [float(step) for step in steps if 0 < step < highest]
    limits.append(min(budget, next((float(step) for step in steps if step >= highest), highest)))
    bounds = [0, *np.searchsorted(cost, limits, side="right")]
    unit = f" {snapshot.graph.cost_unit}" if snapshot.graph.cost_unit else ""
    bands = zip(pairwise(bounds), colours.ramp(len(limits)), limits, strict=True)
    return Panel(
        f"Within a cost of {with_unit(budget, snapshot.graph.cost_unit)}" if budget < np.inf else "Within reach",
        f"{len(nodes):,} of {formatting.counted(snapshot.search_graph.node_count, 'node')}",
        [
            NodeGroup(nodes[start:end], colour, f"≤ {formatting.number(limit)}{unit}")
            for (start, end), colour, limit in bands
        ],
        pins=[Pins(sources.locations.node, "o", "start", snapshot.nodes.positions_of(sources))],
    )
