"""Files with one edge a row: delimited text with or without a header, Parquet, and xlsx."""

import re
from dataclasses import replace

from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.attributed import Attributed, graph_from_attributes
from waybase_loaders.assembly.columns.ends import end_roles
from waybase_loaders.assembly.nodes import NODE_KEY
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geometry_columns import geometry_names_in
from waybase_loaders.lines.network import graph_from_any_table
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.formats.delimited import DelimitedTable
from waybase_loaders.tables.formats.networkx_lists import is_networkx_list, is_partly_weighted, read_networkx_list
from waybase_loaders.tables.formats.workbooks import read_sheets, sheet_tables
from waybase_loaders.tables.opening import is_parquet, is_workbook, open_table
from waybase_loaders.tables.table import Table, choose_table, column_key

_BY_POSITION = ("source", "target", "cost")
_SAYS_UNDIRECTED = re.compile(r"\s*(# *undirected graph|% *sym)\b", re.I)  # the first lines of SNAP and KONECT
_SNAP_COUNTS = re.compile(r"^# *Nodes: *[0-9]+\s+Edges: *([0-9]{1,18})\b", re.M)
_HEADER_CHARACTERS = 10_000
_EDGE_SHEETS = ("edges", "links", "arcs")
_NODE_SHEETS = ("nodes", "vertices")


def recognises(file: TextFile) -> bool:
    roles = end_roles(ReadOptions(), described=True)
    try:
        if is_networkx_list(file):
            return True
        table = open_table(file, roles, _BY_POSITION)
        return table.has(roles) or table.names[:1] == ["column1"] or _open_lines(file) is not None
    except InputError:
        return False


def read(file: TextFile, options: ReadOptions, *, headless: bool = False) -> Loaded:
    if is_workbook(file):
        table, nodes = _open_workbook(file, options)
    elif not is_parquet(file) and (is_networkx_list(file) or is_partly_weighted(file)):
        return _read_networkx(file, options)
    else:
        table, nodes = _open_edges(file, options, headless), None
    if table.is_text and _SAYS_UNDIRECTED.match(file.text) and not options.directed:
        options = replace(options, undirected=True)
    loaded = graph_from_any_table(table, options, nodes)
    understood = {"format": f"edge table ({table.layout})", **loaded.understood}
    if isinstance(table, DelimitedTable) and isinstance(loaded.graph, EdgeList):
        understood |= _check_counts(table, loaded.graph)
    return Loaded(loaded.graph, understood)


def read_list(file: TextFile, options: ReadOptions) -> Loaded:
    return read(file, options, headless=True)


def _open_edges(file: TextFile, options: ReadOptions, headless: bool) -> Table:
    """The table that names its edges' ends, or else one that has a column of lines."""
    roles = end_roles(options, described=True)
    table = open_table(file, roles, _BY_POSITION, headless=headless)
    if table.has(roles) or not table.is_text:
        return table
    return _open_lines(file) or table


def _open_lines(file: TextFile) -> Table | None:
    roles = {"the line": geometry_names_in(file.text[:_HEADER_CHARACTERS])}
    return table if roles["the line"] and (table := open_table(file, roles)).has(roles) else None


def _read_networkx(file: TextFile, options: ReadOptions) -> Loaded:
    """The list does not say whether its graph is directed, so each line runs one way, as in any other list."""
    if options.source_column or options.target_column or options.join is not None:
        raise file.error(None, "in NetworkX's edge list, each line begins with its source and its target.")
    sources, targets, attributes, lines = read_networkx_list(file)
    nodes = list(dict.fromkeys(node for ends in zip(sources, targets, strict=True) for node in ends))
    given = Attributed(file, nodes, {}, sources, targets, attributes, True, edge_places=lines, keeps_orientation=True)
    loaded = graph_from_attributes(given, options)
    if loaded.understood["direction"] == "every edge runs one way":
        loaded.understood["direction"] += f" ({option('undirected', True)} for both ways)"
    return Loaded(loaded.graph, {"format": "NetworkX edge list", **loaded.understood})


def _open_workbook(file: TextFile, options: ReadOptions) -> tuple[Table, Table | None]:
    sheets = read_sheets(file)
    likeliest_first = dict(sorted(sheets.items(), key=lambda sheet: column_key(sheet[0]) not in _EDGE_SHEETS))
    edges = choose_table(sheet_tables(file, likeliest_first), end_roles(options, described=True))
    if edges is None:
        raise file.error(None, "the workbook is empty.")
    node_sheets = {title: rows for title, rows in sheets.items() if column_key(title) in _NODE_SHEETS}
    nodes = choose_table(sheet_tables(file, node_sheets), NODE_KEY) if options.coords is None else None
    used = [table.layout for table in (edges, nodes) if table is not None]
    edges.skipped += [name for title, rows in sheets.items() if rows and (name := f"sheet {quoted(title)}") not in used]
    return edges, nodes


def _check_counts(table: DelimitedTable, graph: EdgeList) -> dict[str, str]:
    """Some lists begin with their numbers of nodes and edges, which must not be taken for an edge, nor one for them."""
    nodes, edges = len(graph.node_ids), len(graph.cost)
    if table.stated_counts and table.stated_counts[0] != nodes and table.stated_counts[-1] != edges:
        raise table.origin.error(
            table.origin.first_line("#%")[0],
            f"this line is not like the edges below it, nor does it count their {nodes:,} nodes or {edges:,} edges. "
            "Correct or remove it.",
        )
    if (claim := _SNAP_COUNTS.search(table.origin.text, 0, _HEADER_CHARACTERS)) and table.row_count < int(claim[1]):
        warn(
            f"{table.origin.name}: a comment counts {int(claim[1]):,} edges, and the file has {table.row_count:,}. "
            "It may have been cut short. Fetch it again, or correct the comment."
        )
    headless = table.header == table.first_row and not table.stated_counts
    if headless and edges > 2 and graph.target[0] == edges - 1 and graph.source[0] in (nodes, nodes - 1):
        doubt = f"line {table.first_row} was read as an edge; remove it if it counts the nodes and edges"
        warn(f"{table.origin.name}: {doubt}.")
        return {"warning": doubt}
    return {}
