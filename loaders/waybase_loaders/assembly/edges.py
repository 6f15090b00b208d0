"""A graph from a table with one edge a row."""

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int64s
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.columns.attributes import read_attributes, read_lengths
from waybase_loaders.assembly.columns.costs.choice import choose_costs
from waybase_loaders.assembly.columns.edge_ids import ID_NAMES, choose_id, identify_edges
from waybase_loaders.assembly.columns.ends import choose_ends
from waybase_loaders.assembly.costs import read_costs
from waybase_loaders.assembly.names import name_nodes
from waybase_loaders.assembly.nodes import NODE_KEY, read_nodes, with_node_file, with_nodes
from waybase_loaders.assembly.points import END_POINTS, Points, read_points
from waybase_loaders.files.origin import quoted
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.table import Table

_ROUNDING = 1e-3  # of the graph's width; positions of one node may differ by this much without a warning


def graph_from_table(
    table: Table,
    options: ReadOptions,
    nodes: Table | None = None,
    *,
    declared: bool = False,
) -> Loaded:
    return table_graph(table, options, nodes, declared=declared)[0]


def table_graph(
    table: Table,
    options: ReadOptions,
    nodes: Table | None = None,
    *,
    declared: bool = False,
    two_way: bool = False,
) -> tuple[Loaded, Int64s]:
    """The graph, and the row that each of its edges came from.

    `nodes` comes with the edges, and is `declared` if its first column is sure to name nodes as the edges do. With
    `two_way`, an edge runs both ways unless its row or an option says otherwise.
    """
    source_at, target_at = choose_ends(table, options, _header_advice())
    id_at = choose_id(table, options.id_column, taken=(source_at, target_at))
    points_at = table.require(END_POINTS, "") if table.has(END_POINTS) else []
    chosen = choose_costs(table, options, taken={source_at, target_at, table.find(ID_NAMES), id_at, *points_at})
    columns = table.read([id_at, source_at, target_at, *chosen.positions, *points_at])
    sources, targets = columns[source_at], columns[target_at]

    def name_edge(row: int) -> str:
        edge = "the edge" if id_at is None else f"the edge {quoted(columns[id_at][row])}"
        return f"{edge} from {quoted(sources[row])} to {quoted(targets[row])}"

    naming = name_nodes(sources, targets, nodes.read([0])[0] if nodes and declared else None)
    # Transport models call their columns A and B, but among named nodes such a line may well be the first edge.
    if naming.labels and options.source_column is None and table.names[source_at].lower() == "a" and table.is_text:
        raise table.error(f"this line may be a header or an edge. {_header_advice()}")
    limits.check_size(table.origin, None, nodes=len(naming.node_ids), edges=len(sources))
    ends = naming.source, naming.target
    costs = read_costs(table, chosen, options, two_way=two_way, ends=ends, name_edge=name_edge)
    edges = identify_edges(None if id_at is None else columns[id_at], options, *ends, costs.cost, costs.reverse_cost)
    rows, edge_id_at = edges.rows, id_at if edges.from_column else None

    roles = {"edge id": edge_id_at, "source": source_at, "target": target_at}
    understood = {
        "columns": ", ".join(f"{role} = {columns[at].name}" for role, at in roles.items() if at is not None),
        "nodes": naming.meaning,
        **({"edge ids": edges.note} if edges.note else {}),
        **costs.understood,
    }
    used = {source_at, target_at, *chosen.positions, *points_at, None if edges.renumbered else edge_id_at}
    attributes, notes = read_attributes(table, without=used)
    length, length_notes = read_lengths(table, options, chosen.cost, costs.unit)
    every_row = len(rows) == len(sources)
    graph = EdgeList(
        naming.node_ids,
        edges.ids,
        *(ends if every_row else (naming.source[rows], naming.target[rows])),
        edges.cost,
        edges.reverse_cost,
        costs.directed,
        naming.labels,
        cost_unit=costs.unit,
        numbered_labels=naming.labels is not None,
        attributes=attributes if attributes is None or every_row else attributes.take(rows),
        length=None if length is None else length[rows],
    )
    if points_at:
        points = read_points(table, [columns[at] for at in points_at], options)
        graph, understood["coordinates"] = _place_ends(graph, *ends, points, sources), points.meaning
    if nodes is not None and nodes.has(NODE_KEY):
        graph, understood = with_nodes(graph, understood, read_nodes(nodes, graph, options))
    skipped = [
        *table.skipped,
        attributes is not None and f"columns {notes['attributes']}",  # by the searches, as released programs expect
        notes.pop("skipped", None),
        costs.missing and f"rows that lack a cost, wholly or in one direction: {costs.missing:,}",
        edges.closed and f"edges closed in both directions: {edges.closed:,}",
    ]
    understood |= length_notes | notes
    if any(skipped):
        understood["skipped"] = "; ".join(str(note) for note in skipped if note)
    loaded = with_node_file(graph, understood, options, complete=False)
    if isinstance(loaded.graph, EdgeList) and not len(loaded.graph.node_ids):
        raise table.error("there are no rows of edges, and no nodes.")
    return loaded, rows


def _header_advice() -> str:
    return (
        f"Name the columns with {option('source_column')} and {option('target_column')}, or add the header "
        f'"source,target,cost". For a list with no header, give {option("format", "list")}.'
    )


def numbered_edges(node_ids: Ids, source: Ids, target: Ids, cost: Costs, *, directed: bool) -> EdgeList:
    """A graph whose edges have one cost each, and no ids of their own."""
    reverse_cost = np.full(len(cost), np.inf) if directed else cost.copy()
    return EdgeList(node_ids, np.arange(1, len(cost) + 1), source, target, cost, reverse_cost, directed)


def _place_ends(graph: EdgeList, source: Ids, target: Ids, points: Points, rows: Column) -> EdgeList:
    """Edges that meet at a node may disagree a little on where it is, and then any of them will do."""
    placed = ~np.isnan(points.x)
    if not placed.any():
        return graph
    nodes = np.searchsorted(graph.node_ids, np.append(source, target)[placed])
    x, y = np.full((2, len(graph.node_ids)), np.nan)
    x[nodes], y[nodes] = points.x[placed], points.y[placed]
    gaps = np.hypot(x[nodes] - points.x[placed], y[nodes] - points.y[placed])
    spans = np.hypot(*(np.subtract(*axis.reshape(2, -1)) for axis in (points.x, points.y)))
    if (far := (gaps > np.tile(spans, 2)[placed] / 2) & (gaps > np.ptp(points.x[placed]) * _ROUNDING)).any():
        row = int(np.flatnonzero(placed)[far.argmax()] % len(source))
        warn(
            f"{rows.origin.name} {rows.where(row)}: another row puts an end of this edge somewhere else ({far.sum():,} "
            "ends in all). The edges are joined by their nodes' names, and the last position is kept. Check that the "
            "source and the target name nodes, and that the positions follow their order."
        )
    return points.place(graph, x, y)
