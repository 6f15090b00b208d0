"""`Graph.plot`: from what the user asks for to a file."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from waybase.options import FilePath
from waybase.outputs.destination import picture_destination
from waybase.plots.drawing.base_layer import BaseLayer, View
from waybase.plots.drawing.encoding import as_png, as_svg
from waybase.plots.drawing.figure import draw_figure
from waybase.plots.drawing.maps import MapLayer
from waybase.plots.drawing.roads import RoadLayer
from waybase.plots.indexes import index_panel, kinds_with_pictures
from waybase.plots.panel import Panel
from waybase.plots.queries import reach_panel, search_panel
from waybase.query.planner import fresh_index, method_names, plan_methods
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.points.snapping import Snapping
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.connection import Store
from waybase.store.graphs import describe_graphs, find_graph
from waybase.store.indexes import IndexRow
from waybase.text import formatting
from waybase.text.units import read_budget
from waybase_algorithms.errors import InputError, NotApplicable

MAX_METHODS = 16


def plot_graph(
    session: Session,
    graph: str,
    path: FilePath | None = None,
    *,
    route: Sequence[NodeName] | None = None,
    methods: str | Iterable[str] | None = None,
    index: str | None = None,
    reach: Iterable[NodeName] | None = None,
    budget: float | str | timedelta | None = None,
    snapping: Snapping,
) -> Path:
    destination = picture_destination(session.store, graph, path, ".png", ".svg")
    if sum(subject is not None for subject in (route, index, reach)) > 1:
        raise InputError("A picture shows a route, an index or a reach. Ask for one of them.")
    if methods is not None and route is None:
        raise InputError("Methods are drawn at work on a route. Give its start and its goal too.")
    if (reach is None) != (budget is None):
        raise InputError("A reach needs both the nodes to start from and a budget.")

    if route is not None:
        snapshot, panels = _searches(session, graph, route, methods, snapping)
    elif index is not None:
        snapshot, panels = _index(session, graph, index)
    elif reach is not None:
        snapshot, panels = _reach(session, graph, reach, budget, snapping)
    else:
        snapshot = session.tracker(graph).current()
        panels = [graph_panel(session.store, graph)]

    session.progress("Drawing", 0, 1)
    base = base_layer_of(snapshot)
    is_bare = route is None and index is None and reach is None
    footer = "" if is_bare else f"{snapshot.graph.name}, revision {snapshot.graph.revision}"
    figure = draw_figure(base, shared_view(base, panels), panels, footer)
    return destination.write(as_svg(figure) if destination.file.suffix.lower() == ".svg" else as_png(figure))


def base_layer_of(snapshot: Snapshot) -> BaseLayer:
    if not snapshot.search_graph.node_count:
        raise NotApplicable(f"The graph {snapshot.graph.name!r} has no nodes to draw.")
    return MapLayer(snapshot.search_graph) if snapshot.search_graph.moves else RoadLayer(snapshot)


def shared_view(base: BaseLayer, panels: list[Panel]) -> View:
    return base.view_of(np.concatenate([panel.focus for panel in panels]))


def graph_panel(store: Store, name: str) -> Panel:
    with store.reading() as connection:  # the graph's own row has no counts after a write in SQL
        [info] = describe_graphs(connection, find_graph(connection, name).name)
    return Panel(name, f"{formatting.counted(info.node_count, 'node')} · {formatting.counted(info.edge_count, 'edge')}")


def _searches(
    session: Session, graph: str, route: Sequence[NodeName], methods: str | Iterable[str] | None, snapping: Snapping
) -> tuple[Snapshot, list[Panel]]:
    names = method_names(methods)
    if len(names) > MAX_METHODS:
        raise InputError(f"A picture holds from 1 to {MAX_METHODS} methods, not {len(names)}.")
    plans = plan_methods(session.tracker(graph), names)
    ends = plans[0].snapshot.nodes.locate(list(route), snapping)
    if len(ends.distance) != 2:
        raise InputError(f"A route takes two nodes, its start and its goal, not {len(ends.distance)}.")
    return plans[0].snapshot, [search_panel(plan, ends) for plan in plans]


def _reach(
    session: Session, graph: str, sources: Iterable[NodeName], budget: Any, snapping: Snapping
) -> tuple[Snapshot, list[Panel]]:
    snapshot = session.tracker(graph).current()
    starts = snapshot.nodes.locate(sources, snapping)
    if not len(starts.distance):
        raise InputError("Name one or more nodes to start from.")
    return snapshot, [reach_panel(snapshot, starts, read_budget(budget, snapshot.graph.cost_unit))]


def _index(session: Session, graph: str, name: str) -> tuple[Snapshot, list[Panel]]:
    snapshot = session.tracker(graph).current(lambda snapshot: [_index_named(snapshot, name)])
    index = _index_named(snapshot, name)
    return snapshot, [index_panel(session.store, snapshot, index)]


def _index_named(snapshot: Snapshot, name: str) -> IndexRow:
    """The index with this name, or else the newest of this kind."""
    kinds = {index.name: index.kind for index in snapshot.indexes}
    drawable = kinds_with_pictures()
    drawn = f"These kinds have one: {', '.join(drawable)}."
    if name in kinds and kinds[name] not in drawable:
        raise NotApplicable(f"An index of the kind {kinds[name]} has no picture. {drawn}")
    if name not in kinds and name not in drawable:
        raise InputError(f"The graph {snapshot.graph.name!r} has no index {name!r} with a picture. {drawn}")
    return fresh_index(snapshot, kinds.get(name, name), name if name in kinds else None)
