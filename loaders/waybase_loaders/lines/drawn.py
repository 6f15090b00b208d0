"""Lines that join where they share a vertex on one level. So a bridge does not join the road below it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int64s
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_algorithms.stored import Ragged
from waybase_loaders import limits
from waybase_loaders.assembly.columns.attributes import read_attributes, read_lengths
from waybase_loaders.assembly.columns.costs.choice import choose_costs
from waybase_loaders.assembly.columns.directions import warn_of_opposite_rows
from waybase_loaders.assembly.columns.edge_ids import ID_NAMES
from waybase_loaders.assembly.costs import EdgeCosts, read_costs
from waybase_loaders.assembly.names import first_repeat
from waybase_loaders.coordinates.choice import System
from waybase_loaders.coordinates.lengths import ruler_for
from waybase_loaders.coordinates.polylines import runs, shapes_of
from waybase_loaders.gis.geometries import LINE
from waybase_loaders.gis.layers import Layer
from waybase_loaders.lines.joining.noding import Noded, node_lines, without_repeats
from waybase_loaders.lines.measures import additive_columns, costed_by_length, scaled, wants_length
from waybase_loaders.lines.tags import tagged, with_levels
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.table import Table, column_key

_OWN_COST = ("cost", "weight")  # a column named length is passed over, since the line itself tells that


class _Pieces(NamedTuple):
    lines: Ragged
    part: Int64s
    ends: Int64s  # [(source, target), piece]: nodes, numbered from 0 in order of appearance
    points: Costs  # of the nodes


def graph_from_drawn_lines(layer: Layer, system: System, options: ReadOptions, *, every_vertex: bool) -> Loaded:
    table, geometries = layer.table, layer.geometries
    if options.coords is not None:
        raise table.error(f"no columns name the lines' ends, so they have no use for the nodes in {options.coords}.")
    ruler = ruler_for(system.crs, geometries.parts.values[:, :2])
    parts, level_notes = with_levels(layer)
    noded, notes = node_lines(parts, ruler, system, table.origin, options.join)
    pieces = _cut(noded, every_vertex)
    if not len(pieces.part):
        raise table.error("there are no lines. A network is made of LineString or MultiLineString features.")
    limits.check_size(table.origin, None, nodes=len(pieces.points), edges=len(pieces.part))

    # Each feature is read as an edge of its own, whose costs its pieces then share by their lengths.
    row, length = geometries.feature[pieces.part], ruler.along(pieces.lines)
    total = np.bincount(row, length)[row]
    share = np.divide(length, total, out=1 / np.bincount(row)[row], where=total > 0)
    by_length = wants_length(table, options, _OWN_COST)
    whole, used = _row_costs(table, replace(options, cost="1", cost_unit=None) if by_length else options, noded)
    cost, reverse_cost = (scaled(costs[row], 1 if by_length else share) for costs in (whole.cost, whole.reverse_cost))
    kept = np.flatnonzero(np.isfinite(cost) | np.isfinite(reverse_cost))
    row, share = row[kept], share[kept]

    edge_ids, id_at = _edge_ids(table, options, row, automatic=not every_vertex)
    attributes, attribute_notes = read_attributes(table, without={*used, id_at})
    stated, length_notes = read_lengths(table, options) if options.length_column else (None, {})
    graph = EdgeList(
        np.arange(1, len(pieces.points) + 1),
        edge_ids,
        pieces.ends[0, kept] + 1,
        pieces.ends[1, kept] + 1,
        cost[kept],
        reverse_cost[kept],
        whole.directed,
        x=pieces.points[:, 0].copy(),
        y=pieces.points[:, 1].copy(),
        geographic=system.geographic,
        crs=system.crs,
        cost_unit=whole.unit,
        attributes=None if attributes is None else _share_attributes(attributes, row, share),
        length=None if stated is None else stated[row] * share,
    )
    lines = runs(pieces.lines.values, pieces.lines.first[kept], np.diff(pieces.lines.first)[kept])
    graph = replace(graph, shapes=shapes_of(graph, lines))
    cost_note = f"{whole.understood['cost']}, shared along each line"
    if by_length:
        graph, cost_note = costed_by_length(graph, table.origin, options, is_guess=bool(system.note))
    drawn = geometries.kind == LINE
    counts = {
        "features that are not lines": (~drawn).sum(),
        "lines with no length": drawn.sum() - len(np.unique(geometries.feature[pieces.part])),
        "rows that lack a cost, wholly or in one direction": whole.missing,
        "edges closed in both directions": len(cost) - len(kept),
    }
    skipped = [*table.skipped, attribute_notes.pop("skipped", "")]
    skipped += [f"{what}: {count:,}" for what, count in counts.items() if count]
    nodes = "vertices" if every_vertex else "ends and shared vertices"
    understood = {
        **({} if id_at is None else {"columns": f"edge id = {table.read([id_at])[id_at].name}"}),
        "nodes": f"the lines' {nodes}, given ids from 1; lines join where they share one",
        **level_notes,
        **notes,
        "direction": whole.understood["direction"],
        "cost": cost_note,
        "coordinates": system.describe(),
        **length_notes,
        **attribute_notes,
        **({"skipped": "; ".join(filter(None, skipped))} if any(skipped) else {}),
    }
    return Loaded(graph, understood)


def _cut(noded: Noded, every_vertex: bool) -> _Pieces:
    vertices, line = without_repeats(noded)
    node = noded.node[vertices]
    is_cut = np.ones(len(line), bool)
    if not every_vertex:
        is_cut[1:-1] = (line[1:-1] != line[:-2]) | (line[1:-1] != line[2:]) | (np.bincount(node)[node[1:-1]] > 1)
    cuts = np.flatnonzero(is_cut)
    _, first, number = np.unique(node[cuts], return_index=True, return_inverse=True)
    order = np.argsort(first)
    number = np.argsort(order)[number]
    points = noded.lines.values[vertices, :2] + 0.0  # turns -0 into 0
    starts = np.flatnonzero(line[cuts[:-1]] == line[cuts[1:]])
    lines = runs(points, cuts[starts], cuts[starts + 1] - cuts[starts] + 1)
    return _Pieces(lines, line[cuts[starts]], number[np.array([starts, starts + 1])], points[cuts[first[order]]])


def _row_costs(table: Table, options: ReadOptions, noded: Noded) -> tuple[EdgeCosts, set[int]]:
    """Each row's costs, and the columns that they make needless as attributes."""
    chosen = choose_costs(table, options)
    costs = read_costs(table, chosen, options, two_way=True)
    used = {at for at in chosen.positions if column_key(table.names[at]) in ("cost", "reversecost", "directed")}
    if options.directed or options.undirected or options.direction_column or chosen.backward is not None:
        return costs, used
    implied = tagged(table, "junction", "roundabout", "circular") | tagged(table, "highway", "motorway")
    against = np.zeros_like(implied)
    if chosen.direction is not None:
        implied &= table.read([chosen.direction])[chosen.direction].coded({"": 1}, 0) == 1
        stated = costs.understood["direction"]
    else:
        along, against = tagged(table, "oneway", "yes", "true", "1"), tagged(table, "oneway", "-1", "reverse")
        implied = along | (implied & ~against & ~tagged(table, "oneway", "no", "false", "0"))
        stated = "one way or both ways, as the tag oneway says" if (along | against).any() else "both ways"
    if (implied | against).any():
        note = f"roundabouts and motorways are one-way unless they say otherwise ({option('direction_column', 'none')})"
        understood = {**costs.understood, "direction": f"{stated}; {note}"}
        cost, reverse_cost = np.where([against, implied], np.inf, [costs.cost, costs.reverse_cost])
        return costs._replace(cost=cost, reverse_cost=reverse_cost, directed=True, understood=understood), used
    if chosen.direction is None:
        vertices, line = without_repeats(noded)
        starts = np.flatnonzero(line[:-1] == line[1:])
        warn_of_opposite_rows(table.origin, noded.node[vertices[starts]], noded.node[vertices[starts + 1]])
    return costs, used


def _edge_ids(table: Table, options: ReadOptions, row: Int64s, *, automatic: bool) -> tuple[Ids, int | None]:
    """The features' own ids serve if each feature is one edge. Otherwise they stay an attribute."""
    numbered, wanted = np.arange(1, len(row) + 1), options.id_column
    if (wanted is None and not automatic) or (wanted is not None and wanted.lower() == "none"):
        return numbered, None
    advice = f"Pick one with {option('id_column')}."
    position = table.find(ID_NAMES) if wanted is None else table.require({"the edge id": [wanted]}, advice)[0]
    ids = None if position is None else table.read([position])[position].ids()
    if ids is not None and not first_repeat(ids[row]):
        return ids[row], position
    if wanted is not None:
        raise table.error(
            f"{option('id_column', wanted)} needs a distinct whole number for each edge, and a line is several edges "
            "if it is cut at junctions. Without the option, the column is kept as an attribute."
        )
    return numbered, None


def _share_attributes(attributes: Any, row: Int64s, share: Costs) -> Any:
    import pyarrow as pa

    attributes = attributes.take(row)
    for name in additive_columns(attributes) if (share != 1).any() else ():
        values = pa.array(np.asarray(attributes[name], np.float64) * share, from_pandas=True)
        attributes = attributes.set_column(attributes.column_names.index(name), name, values)
    return attributes
