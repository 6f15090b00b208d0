"""Labels, positions and isolated nodes for a graph, from a table of nodes or a DIMACS .co file."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.names import (
    check_names,
    check_storable,
    distinct,
    first_repeat,
    integer_names,
    label_in,
    renumbered,
    unused_ids,
    with_whole_numbers,
)
from waybase_loaders.assembly.points import AXES, Points, choose_axes, dimacs_points, read_points
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.syntax import dimacs_lines
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.point_files import open_point_file, with_point_columns
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.opening import is_parquet, is_workbook, open_table
from waybase_loaders.tables.table import Table

_LABEL_NAMES = ("label", "name")
_ID_NAMES = ("id", "node", "node_id", "osmid", "vertex", "vertex_id", "vid")
_KEY_NAMES = (*_ID_NAMES, *_LABEL_NAMES)
NODE_KEY = {"the node": _KEY_NAMES}
_ADVICE = 'A table of nodes has a header such as "id,x,y", "id,lon,lat" or "id,label".'
_MISMATCH = "Check that the nodes and the edges belong together."


@dataclass(frozen=True, eq=False)
class NodeTable:
    origin: Origin
    place_of: Callable[[int], int]
    ids: Ids
    points: Points | None
    labels: list[str | None] | None = None
    label_note: str = ""
    stated_ids: Ids | None = None  # the table's own ids for nodes that the edges name by their labels


def is_dimacs_coordinates(file: TextFile) -> bool:
    if is_parquet(file) or is_workbook(file):
        return False
    if dimacs_lines.begins_as(file, dimacs_lines.ARCS):
        raise file.error(None, f"this file holds arcs. {option('coords')} takes a .co file or a table of nodes.")
    return dimacs_lines.begins_as(file, dimacs_lines.POINTS) or ".co" in file.path.suffixes[-2:]


def with_node_file(graph: EdgeList, understood: dict[str, str], options: ReadOptions, *, complete: bool) -> Loaded:
    """Apply `coords`. A node that only that file names is an isolated node, unless the graph is `complete`."""
    if options.coords is not None:
        file = TextFile(options.coords, options.encoding)
        if (points := open_point_file(file, replace(options, layer=None))) is not None:
            nodes = read_nodes(points, graph, options)
        elif is_dimacs_coordinates(file):
            nodes = _read_dimacs(file, graph, options, complete)
        else:
            roles = {**NODE_KEY, **AXES}
            nodes = read_nodes(open_table(file, roles, ("id", "x", "y")), graph, options)
        if not len(nodes.ids):
            raise file.error(None, "there are no nodes below the header.")
        graph, understood = with_nodes(graph, understood, nodes, f", from {file.path.name}", complete=complete)
    return Loaded(graph, {**understood, "coordinates": understood.get("coordinates", "none")})


def with_nodes(
    graph: EdgeList, understood: dict[str, str], nodes: NodeTable, credit: str = "", *, complete: bool = False
) -> tuple[EdgeList, dict[str, str]]:
    graph, understood = _with_details(graph, understood, nodes, credit, complete)
    if nodes.stated_ids is None:
        return graph, understood
    if len(nodes.ids) < len(graph.node_ids) or first_repeat(nodes.stated_ids):
        warn(f"{nodes.origin.name}: its ids do not number each node once, so the labels have ids of Waybase's instead.")
        return graph, understood
    graph = replace(renumbered(graph, nodes.stated_ids[np.argsort(nodes.ids)]), numbered_labels=False)
    return graph, understood | {"nodes": f"labels, with their ids in the table of nodes{credit}"}


def _with_details(
    graph: EdgeList, understood: dict[str, str], nodes: NodeTable, credit: str, complete: bool
) -> tuple[EdgeList, dict[str, str]]:
    origin = nodes.origin
    if repeat := first_repeat(nodes.ids):
        first, second = map(nodes.place_of, repeat)
        raise origin.error(second, f"this node is also at {origin.unit} {first}. Remove one of the two.")
    known = np.isin(nodes.ids, graph.node_ids)
    if not known.all() and (complete or (len(graph.node_ids) and not known.any() and nodes.points is not None)):
        raise origin.error(nodes.place_of(int(known.argmin())), f"the graph has no such node. {_MISMATCH}")
    node_ids = graph.node_ids if known.all() else distinct(graph.node_ids, nodes.ids)
    limits.check_size(origin, None, nodes=len(node_ids))
    old, new = np.searchsorted(node_ids, graph.node_ids), np.searchsorted(node_ids, nodes.ids)

    understood = dict(understood)
    if added := len(node_ids) - len(graph.node_ids):
        understood["nodes"] += f"; nodes without an edge{credit}: {added:,}"
    if nodes.label_note:
        understood["labels"] = nodes.label_note + credit
    labels = None
    if nodes.labels is not None or graph.labels is not None:
        labels = np.full(len(node_ids), None)
        for places, given in ((old, graph.labels), (new, nodes.labels)):
            if given is not None:
                labels[places] = np.array(given, object)
    graph = replace(graph, node_ids=node_ids, labels=None if labels is None else labels.tolist())
    if nodes.points is None and graph.x is None:
        return graph, understood
    x, y = np.full((2, len(node_ids)), np.nan)
    if nodes.points is None:
        x[old], y[old] = graph.x, graph.y
        return replace(graph, x=x, y=y), understood
    x[new], y[new] = nodes.points.x, nodes.points.y
    understood["coordinates"] = nodes.points.meaning + credit
    if unplaced := int(np.isnan(x).sum()):
        understood["coordinates"] += f"; nodes without a position: {unplaced:,}"
    return nodes.points.place(graph, x, y), understood


def read_nodes(table: Table, graph: EdgeList, options: ReadOptions) -> NodeTable:
    table = table if table.has(AXES) else with_point_columns(table, options)
    (key_at,) = table.require(NODE_KEY, _ADVICE)
    label_at = table.find(_LABEL_NAMES)
    placed = table.has(AXES) or (table.is_text and label_at is None and len(table.names) > 1)
    axes = choose_axes(table, options, _ADVICE) if placed else []
    # Several columns may be keys, such as "id", "osmid" and "name". The nodes are in the one that the edges use.
    keys = [table.find([name]) for name in (_ID_NAMES if graph.labels is None else _KEY_NAMES)]
    columns = table.read([key_at, label_at, *axes, *keys])
    points = read_points(table, [columns[at] for at in axes], options) if axes else None
    if points is not None and np.isnan(points.x).all():
        points = None
    key = columns[key_at]
    if graph.labels is not None and None not in graph.labels:
        names = set(graph.labels)
        matches = {columns[at]: len(names.intersection(columns[at])) for at in keys if at is not None}
        key = max(matches, key=matches.__getitem__)
        if matches[key] or key.ids() is None:
            stated = None if key is columns[key_at] or not graph.numbered_labels else columns[key_at].ids()
            return _match_labels(key, graph, points, stated)
        if graph.numbered_labels:
            warn(
                f"{table.origin.name}: none of its nodes has a name that the edges use, so {key.name} is matched with "
                "the ids that Waybase gave the labels. Add a column of their names."
            )
    elif len(candidates := [columns[at] for at in keys if at is not None]) > 1:
        key = max(candidates, key=lambda column: _count_known(column, graph))
    ids = with_whole_numbers([key])[0].required_ids("The edges name their nodes by id, so correct it.")
    labels, note = (None, "") if label_at is None or label_at == key_at else _read_labels(columns[label_at])
    return NodeTable(table.origin, key.row_numbers.__getitem__, ids, points, labels, note)


def _count_known(column: Column, graph: EdgeList) -> int:
    ids = column.ids()
    return 0 if ids is None else int(np.isin(graph.node_ids, ids).sum())


def _match_labels(key: Column, graph: EdgeList, points: Points | None, stated_ids: Ids | None) -> NodeTable:
    """Nodes that the edges name by text. A new one takes the integer that it spells, or else an unused id."""
    (key,) = with_whole_numbers([key])
    check_names([key])
    id_of = dict(zip(graph.labels or (), graph.node_ids.tolist(), strict=True))
    labels: list[str | None] = [label_in(key, cell) for cell in key]
    if id_of.keys().isdisjoint(labels) and labels:
        raise key.error(0, f"is not in the graph, nor is any other node of this table. {_MISMATCH}")
    new = [label for label in dict.fromkeys(labels) if label not in id_of]
    taken = set(id_of.values())
    id_of |= {new[index]: value for index, value in integer_names(new).items() if value not in taken}
    new = [label for label in new if label not in id_of]
    id_of |= zip(new, unused_ids(len(new), np.array(list(id_of.values()), np.int64)).tolist(), strict=True)
    ids = np.array([id_of[label] for label in labels], np.int64)
    return NodeTable(key.origin, key.row_numbers.__getitem__, ids, points, labels, stated_ids=stated_ids)


def _read_labels(column: Column) -> tuple[list[str | None] | None, str]:
    check_storable(column)
    labels = [label_in(column, cell) or None for cell in column]
    given = [label for label in labels if label is not None]
    if len(set(given)) < len(given):
        return None, f"none: a label must name one node, and there are repeats in {column.name}"
    return (labels, f"in {column.name}") if given else (None, "")


def _read_dimacs(file: TextFile, graph: EdgeList, options: ReadOptions, complete: bool) -> NodeTable:
    if graph.labels is not None:
        raise file.error(None, "a .co file numbers its nodes, but the graph names them. Use a table with id,x,y.")
    records = dimacs_lines.read_records(file, dimacs_lines.POINTS)
    if complete and records.node_count not in (None, len(graph.node_ids)):
        raise file.error(
            None, f"it is for {records.node_count:,} nodes and the graph has {len(graph.node_ids):,}. {_MISMATCH}"
        )
    points = dimacs_points(file, records.values, options)
    return NodeTable(file, lambda record: dimacs_lines.line_of(file, record), records.ids[:, 0], points)
