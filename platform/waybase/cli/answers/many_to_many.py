"""Commands about many nodes at once."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option, Typer

import waybase
from waybase import GraphInfo, InputError, Node
from waybase.cli import tables
from waybase.cli.operations.jobs import Queue, print_queued
from waybase.cli.options import (
    NEGATIVE_ARGUMENTS,
    NODE_HELP,
    Crs,
    Decimal,
    Encoding,
    GraphName,
    Json,
    Output,
    Snap,
    Threads,
    given,
)
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database
from waybase.text import formatting
from waybase.text.units import rounded

commands = Typer()
PANEL = "Answers"
MAX_ROWS_SHOWN = 50
MAX_COLUMNS_SHOWN = 10

Store = Annotated[str | None, Option(metavar="NAME", help="Keep the result for SQL under this name.")]
SourcesFile = Annotated[Path | None, Option("--sources", metavar="FILE", help="A table or a list of nodes.")]
IdColumn = Annotated[str | None, Option(metavar="COLUMN", help="The file's node ids or labels; none ignores them.")]
XColumn = Annotated[str | None, Option(metavar="COLUMN", help="The file's x or longitude.")]
YColumn = Annotated[str | None, Option(metavar="COLUMN", help="The file's y or latitude.")]
Layer = Annotated[str | None, Option(help="The layer of points, in a GIS file that has several.")]


def _listed(names: list[str] | None, file: Path | None, reading: dict[str, Any]) -> list[Any]:
    return [*(names or []), *(waybase.read_nodes(file, **reading) if file else [])]


def _require_a_file(reading: dict[str, Any], *files: Path | None) -> None:
    if reading and not any(files):
        raise InputError(f"--{next(iter(reading)).replace('_', '-')} describes a file of places. Give --sources FILE.")


@commands.command(rich_help_panel=PANEL)
def matrix(
    graph: GraphName,
    source: Annotated[list[str] | None, Option("--from", metavar="NODE", help=f"{NODE_HELP} Repeat it.")] = None,
    target: Annotated[list[str] | None, Option("--to", metavar="NODE", help="By default the sources.")] = None,
    sources: SourcesFile = None,
    targets: Annotated[Path | None, Option(metavar="FILE", help="A table or a list of nodes.")] = None,
    output: Output = None,
    store: Store = None,
    threads: Threads = None,
    snap: Snap = "node",
    id_column: IdColumn = None,
    x_column: XColumn = None,
    y_column: YColumn = None,
    crs: Crs = None,
    layer: Layer = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    queue: Queue = False,
    json: Json = False,
) -> None:
    """Find the cost from every source to every target.

    Example: waybase matrix roads --sources depots.csv --targets shops.csv --output costs.csv
    """
    if output:
        waybase.check_output(output, [sources, targets])
    reading = given(id_column=id_column, x_column=x_column, y_column=y_column, layer=layer)
    _require_a_file(reading, sources, targets)
    reading |= given(crs=crs, encoding=encoding, decimal=decimal)
    source_names = _listed(source, sources, reading)
    target_names = _listed(target, targets, reading) or source_names
    if not source_names:
        raise InputError("Give the sources with --from NODE or --sources FILE.")
    options = given(store=store, threads=threads, output=output, snap=snap, crs=crs)
    if queue:
        with database() as db:
            job = db.jobs.matrix(graph, source_names, target_names, **options)
        return print_queued(job, json)
    with database() as db:
        handle = db.graph(graph)
        costs = handle.matrix(source_names, target_names, **options)
        rows, columns = (handle.nodes(names, snap=snap, crs=crs) for names in (source_names, target_names))
        info = handle.info()
    on_map = info.kind == "map"
    if json:
        sides = {"source": rows, "target": columns}
        ids = {f"{side}s": [node.id for node in found] for side, found in sides.items()}
        moved = {f"{side}_snap_distance": [node.snap_distance for node in found] for side, found in sides.items()}
        print_json(ids | {"cost": costs} | moved)
        return
    if output or store:
        say(f"{len(rows):,} × {len(columns):,} costs are in {output or 'waybase.matrices'}.")
    else:
        corner = zip(rows, costs[:MAX_ROWS_SHOWN, :MAX_COLUMNS_SHOWN].tolist(), strict=False)
        print_table(
            ["from \\ to", *(_heading(node, on_map) for node in columns[:MAX_COLUMNS_SHOWN])],
            ([_heading(node, on_map), *(rounded(cost, info.cost_unit) for cost in row)] for node, row in corner),
        )
        if len(rows) > MAX_ROWS_SHOWN or len(columns) > MAX_COLUMNS_SHOWN:
            say(f"This is a corner of {len(rows):,} × {len(columns):,}. Get all with --output, --store or --json.")
    _say_units([node.snap_distance for node in (rows if target_names is source_names else rows + columns)], info)


def _heading(node: Node, on_map: bool) -> str:
    """A point along an edge is shown by its position, since its costs are not those of the nearer end."""
    return tables.name_of(node, on_map) if node.edge is None else f"{node.x:.8g},{node.y:.8g}"


def _say_units(snap_distances: list[float | None], info: GraphInfo) -> None:
    moved = [distance for distance in snap_distances if distance is not None and not math.isnan(distance)]
    if info.cost_unit:
        say(f"Costs are in {info.cost_unit}.")
    if moved:
        say(f"{formatting.counted(len(moved), 'point')} snapped, by at most {tables.distance(max(moved), info)}.")


@commands.command(rich_help_panel=PANEL, context_settings=NEGATIVE_ARGUMENTS)
def reach(
    graph: GraphName,
    budget: Annotated[str, Option(help="The most that a path may cost, such as 600, 10min or 2km.")],
    source: Annotated[list[str] | None, Argument(metavar="FROM...", help=NODE_HELP)] = None,
    sources: SourcesFile = None,
    output: Output = None,
    store: Store = None,
    snap: Snap = "node",
    id_column: IdColumn = None,
    x_column: XColumn = None,
    y_column: YColumn = None,
    crs: Crs = None,
    layer: Layer = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Find every node within a budget of the nearest source.

    Example: waybase reach roads 7.42,43.73 --budget 10min --output near.geojson
    """
    if output:
        waybase.check_output(output, [sources])
    reading = given(id_column=id_column, x_column=x_column, y_column=y_column, layer=layer)
    _require_a_file(reading, sources)
    reading |= given(crs=crs, encoding=encoding, decimal=decimal)
    source_names = _listed(source, sources, reading)
    if not source_names:
        raise InputError("Name one or more nodes to start from, or give --sources FILE.")
    with database() as db:
        found = db.graph(graph).reach(source_names, budget, store=store, output=output, snap=snap, crs=crs)
        shown, info = db.graph(graph).nodes(found.nodes[:MAX_ROWS_SHOWN], crs=crs), db.graph(graph).info()
    if json:
        print_json(found)
        return
    if output or store:
        say(f"{formatting.counted(len(found.nodes), 'node')} within reach: see {output or 'waybase.reaches'}.")
    else:
        _print_nodes(shown, "cost", [rounded(cost, info.cost_unit) for cost in found.cost[: len(shown)].tolist()])
        if len(found.nodes) > len(shown):
            say(f"These are the nearest of {len(found.nodes):,}. Get all with --output, --store or --json.")
    _say_units([] if found.snap_distance is None else found.snap_distance.tolist(), info)


@commands.command(rich_help_panel=PANEL, context_settings=NEGATIVE_ARGUMENTS)
def nodes(
    graph: GraphName,
    names: Annotated[list[str], Argument(metavar="NODE...", help=NODE_HELP)],
    within: Annotated[float | None, Option(help="How far a point may snap. By default 5000 m.")] = None,
    snap: Annotated[Literal["node", "edge"] | None, Option(help="Snap as a route would, past islands.")] = None,
    crs: Crs = None,
    json: Json = False,
) -> None:
    """Look nodes up, and snap points to the nearest node.

    Example: waybase nodes roads 17 7.42,43.73
    """
    with database() as db:
        found = db.graph(graph).nodes(names, within=within, snap=snap, crs=crs)
    if json:
        print_json(found)
    else:
        _print_nodes(found, "snap distance", [node.snap_distance for node in found])


def _print_nodes(found: list[Node], heading: str, values: list[Any]) -> None:
    columns = {name: [getattr(node, name) for node in found] for name in ("id", "label", "edge", "fraction", "x", "y")}
    columns[heading] = values[: len(found)]
    filled = {name: column for name, column in columns.items() if any(value is not None for value in column)}
    print_table(list(filled), zip(*filled.values(), strict=True))
