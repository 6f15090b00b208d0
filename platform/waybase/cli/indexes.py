"""Commands about methods and their indexes."""

from typing import Annotated

from typer import Argument, Context, Option, Typer

import waybase
from waybase.cli import tables
from waybase.cli.build_flags import INDEX_OPTIONS, BuildCommand
from waybase.cli.operations.jobs import Queue, print_queued
from waybase.cli.options import GraphName, Json, given
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database
from waybase.text import formatting

commands = Typer()
PANEL = "Methods and indexes"


@commands.command(rich_help_panel=PANEL)
def methods(
    graph: Annotated[str | None, Argument(help="Also say which are ready on this graph.")] = None, json: Json = False
) -> None:
    """List the searches, heuristics and pruners. Join them with +, as in astar+differential+swamps.

    Example: waybase methods roads
    """
    if graph is None:
        parts = waybase.methods()
    else:
        with database() as db:
            parts = db.graph(graph).methods()
    if json:
        print_json(parts)
        return
    print_table(
        ["name", "role", "index", "status" if graph else "build options", "what it is"],
        ([part.name, part.role, part.index, part.status or part.options, part.summary] for part in parts),
    )


@commands.command(rich_help_panel=PANEL, cls=BuildCommand)
def build(
    context: Context,
    graph: GraphName,
    kind: Annotated[str | None, Argument(help="A kind of index from `waybase methods`, or auto.")] = None,
    name: Annotated[str | None, Option(help="By default the kind. An index with this name is replaced.")] = None,
    stale: Annotated[bool, Option("--stale", help="Build every stale index again, with its own parameters.")] = False,
    queue: Queue = False,
    json: Json = False,
) -> None:
    """Build an index and store it.

    Example: waybase build roads ch
    """
    options = given(kind=kind, name=name, stale=stale, **context.meta[INDEX_OPTIONS])
    if queue:
        with database() as db:
            job = db.jobs.build(graph, **options)
        return print_queued(job, json)
    with database() as db:
        handle = db.graph(graph)
        built = handle.rebuild() if options == {"stale": True} else [handle.build(options.pop("kind", None), **options)]
        shown = handle.indexes() if kind == "auto" else built
    if json:
        print_json(built if stale else built[0])
    elif built:
        tables.print_indexes(shown)
    else:
        say("No index is stale.")


@commands.command(rich_help_panel=PANEL)
def advise(
    graph: GraphName,
    queries: Annotated[int, Option(metavar="N", help="How many you expect before the graph changes.")] = 10_000,
    memory: Annotated[float | None, Option(help="The most stored numbers for each node.")] = None,
    seconds: Annotated[float, Option(help="About how long to try methods for.")] = 60,
    json: Json = False,
) -> None:
    """Try the methods that fit, and recommend the one that builds and answers soonest. Nothing is stored.

    Example: waybase advise roads --queries 1000000
    """
    with database() as db:
        advice = db.graph(graph).advise(queries=queries, memory=memory, seconds=seconds)
    if json:
        print_json(advice)
        return
    spellings = (formatting.duration, formatting.size, formatting.duration, formatting.duration)
    rows = []
    for tried in advice.candidates:
        figures = (tried.build_seconds, tried.index_bytes, tried.mean_seconds, tried.total_seconds)
        spelled = (None if value is None else spell(value) for spell, value in zip(spellings, figures, strict=True))
        rows.append([tried.method, *spelled, tried.reason])
    print_table(["method", "build", "size", "a query", f"with {queries:,}", "left out because"], rows)
    say(f"\nUse --method {advice.method}" + (", after:" if advice.commands else ", which needs no index."))
    for command in advice.commands:
        say(f"  {command}")
