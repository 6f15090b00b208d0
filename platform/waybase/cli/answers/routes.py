"""Commands that find paths."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from waybase import WaybaseError, check_output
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
    Snap,
    Threads,
    given,
)
from waybase.cli.printing import print_facts, print_json, say
from waybase.cli.session import database
from waybase.text import formatting
from waybase.text.units import with_unit

commands = Typer()
PANEL = "Answers"
MAX_NODES_SHOWN = 24


@commands.command(rich_help_panel=PANEL, context_settings=NEGATIVE_ARGUMENTS)
def route(
    graph: GraphName,
    source: Annotated[str, Argument(metavar="FROM", help=NODE_HELP)],
    target: Annotated[str, Argument(metavar="TO", help=NODE_HELP)],
    method: Annotated[str, Option(help="Such as astar, pbs or astar+swamps.")] = "auto",
    waypoints: Annotated[bool, Option("--waypoints", help="With transit, give only the waypoints.")] = False,
    snap: Snap = "node",
    crs: Crs = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write its line to a .gpkg, .geojson or other GIS file.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it to a .png or .svg file.")] = None,
    json: Json = False,
) -> None:
    """Find a shortest path.

    Example: waybase route roads 7.42,43.73 7.43,43.74
    """
    if plot:
        check_output(plot)
    with database() as db:
        handle = db.graph(graph)
        found = handle.route(source, target, method, waypoints=waypoints, snap=snap, crs=crs, output=output)
        if plot:
            handle.plot(plot, route=(source, target), methods=found.method, snap=snap, crs=crs)
        half = MAX_NODES_SHOWN // 2
        cut = len(found.nodes) > MAX_NODES_SHOWN
        shown = handle.nodes(found.nodes[:half] + found.nodes[-half:] if cut else found.nodes)
        info, ends = handle.info(), handle.nodes([source, target], snap=snap, crs=crs)
    if json:
        print_json(found)
        return
    steps = [tables.name_of(node, info.kind == "map") for node in shown]
    length = found.length if found.reason is None and info.cost_unit != "m" else None
    print_facts(
        {
            "cost": with_unit(found.cost, info.cost_unit),
            "because": found.reason,
            "length": None if length is None else with_unit(length, tables.length_unit(info)),
            "from": tables.snapped_to(ends[0], info),
            "to": tables.snapped_to(ends[1], info),
            "streets": " → ".join(found.streets) or None,
            "waypoints" if waypoints else "path": " → ".join([*steps[:half], "…", *steps[half:]] if cut else steps)
            or None,
            "edges": formatting.count(len(found.edges)) if found.edges else None,
            "method": found.method if found.exact else f"{found.method} (inexact)",
            "search": f"{formatting.counted(found.expanded, 'node')} expanded in {formatting.duration(found.seconds)}",
            "wrote": ", ".join(str(file) for file in (output, plot) if file) or None,
        }
    )


@commands.command(rich_help_panel=PANEL)
def run(
    graph: GraphName,
    queries: Annotated[Path | None, Option(metavar="FILE", help="A scenario, or a table of pairs.")] = None,
    random: Annotated[int | None, Option(metavar="N", help="Draw this many random pairs.")] = None,
    seed: Annotated[int, Option(help="The same seed gives the same pairs.")] = 0,
    method: Annotated[list[str] | None, Option(help="Repeat it to compare methods. By default auto.")] = None,
    paths: Annotated[bool, Option("--paths", help="Store each path's edges too.")] = False,
    threads: Threads = None,
    source_column: Annotated[str | None, Option(metavar="ID|X,Y", help="The file's columns for the start.")] = None,
    target_column: Annotated[str | None, Option(metavar="ID|X,Y", help="The file's columns for the end.")] = None,
    crs: Annotated[str | None, Option(help="The coordinate system of the file's positions.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    queue: Queue = False,
    json: Json = False,
) -> None:
    """Answer many queries with each method, check any stated costs, and store every answer.

    Example: waybase run roads --random 1000 --method astar --method ch
    """
    options = given(random=random, seed=seed, methods=method, paths=paths, threads=threads)
    options |= given(
        encoding=encoding, decimal=decimal, source_column=source_column, target_column=target_column, crs=crs
    )
    if queue:
        with database() as db:
            job = db.jobs.run(graph, queries, **options)
        return print_queued(job, json)
    with database() as db:
        runs = db.graph(graph).run(queries, **options)
    if json:
        print_json(runs)
    else:
        first = runs[0]
        checked = f"{first.checked:,} checked against a stated cost" if first.checked else "none has a cost to check"
        say(f"{first.query_set}: {first.queries:,} queries, {first.no_path:,} with no path; {checked}.")
        tables.print_runs(runs)
    if failed := next((run for run in runs if run.wrong), None):
        raise WaybaseError(
            f"{failed.method} missed {failed.wrong:,} of the stated costs. See them with: "
            f'waybase sql "select * from waybase.results where run = {failed.run} and not correct"'
        )
