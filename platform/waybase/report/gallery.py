"""The report's pictures. Each is an image of its own, so that they can wrap on a narrow screen."""

from waybase.plots.drawing.base_layer import BaseLayer
from waybase.plots.drawing.encoding import as_png
from waybase.plots.drawing.figure import draw_figure
from waybase.plots.indexes import index_panel, kinds_with_pictures
from waybase.plots.panel import Panel
from waybase.plots.plotting import base_layer_of, graph_panel, shared_view
from waybase.plots.queries import search_panel
from waybase.query.planner import plan_methods
from waybase.report.findings import Comparison
from waybase.report.markup import Html, image, note, tag
from waybase.snapshots.points.snapping import Snapping
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.indexes import IndexRow
from waybase_algorithms.errors import InputError, MissingIndex, NotApplicable, StaleIndex

MAX_SEARCHES = 9
SIDE = 3.5  # inches


def pictures(session: Session, graph: str, comparison: Comparison | None) -> list[Html]:
    """The graph and its indexes, and the search of each compared method for one query."""
    snapshot = session.tracker(graph).current(_drawn_indexes)
    try:
        base = base_layer_of(snapshot)
    except NotApplicable as reason:
        return [note(reason)]
    indexes = [index_panel(session.store, snapshot, index) for index in _drawn_indexes(snapshot)]
    searches = _searches(session, snapshot, base, comparison) if comparison else []
    return [*searches, tag("h3", "The whole graph"), _images(base, [graph_panel(session.store, graph), *indexes])]


def _drawn_indexes(snapshot: Snapshot) -> list[IndexRow]:
    return [snapshot.fresh[kind] for kind in kinds_with_pictures() if kind in snapshot.fresh]


def _searches(session: Session, snapshot: Snapshot, base: BaseLayer, comparison: Comparison) -> list[Html]:
    if comparison.long_query is None or comparison.revision != snapshot.graph.revision:
        return []
    ends, panels, notes = snapshot.nodes.locate(list(comparison.long_query), Snapping(), quiet=True), [], []
    for row in reversed(comparison.foremost(MAX_SEARCHES)):
        try:
            [plan] = plan_methods(session.tracker(snapshot.graph.name), [row.method])
        except (InputError, MissingIndex, NotApplicable, StaleIndex) as reason:
            notes.append(note(f"{row.method} is not drawn. {reason}"))
            continue
        if plan.snapshot.graph.token == snapshot.graph.token:  # else it was edited after `base` was made
            panels.append(search_panel(plan, ends))
    source, target = comparison.long_query
    about = note(f"From node {source} to node {target}, one of the costliest in “{comparison.methods[0].query_set}”.")
    return [tag("h3", "One query, method by method"), about, *([_images(base, panels)] if panels else []), *notes]


def _images(base: BaseLayer, panels: list[Panel]) -> Html:
    view = shared_view(base, panels)
    images = (
        image(as_png(draw_figure(base, view, [panel], side=SIDE)), "image/png", f"{panel.title}: {panel.caption}")
        for panel in panels
    )
    return tag("div", *images, class_="pictures")
