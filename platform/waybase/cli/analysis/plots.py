"""Commands that draw."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from waybase.cli.options import NEGATIVE_ARGUMENTS, Crs, GraphName, Json, Snap, given
from waybase.cli.printing import print_json, say
from waybase.cli.session import database

commands = Typer()
PANEL = "Pictures"


@commands.command(rich_help_panel=PANEL, context_settings=NEGATIVE_ARGUMENTS)
def plot(
    graph: GraphName,
    nodes: Annotated[
        list[str] | None,
        Argument(metavar="[FROM TO]", help="The ends of a route; with --budget, the nodes that a reach starts from."),
    ] = None,
    method: Annotated[list[str] | None, Option(help="Repeat it to set methods side by side. By default auto.")] = None,
    index: Annotated[str | None, Option(metavar="NAME", help="Draw this portals, swamps or transit index.")] = None,
    budget: Annotated[str | None, Option(help="Draw every node within this cost, such as 600 or 10min.")] = None,
    snap: Snap = "node",
    crs: Crs = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="A .png or .svg file. By default GRAPH.png.")] = None,
    json: Json = False,
) -> None:
    """Draw a graph, a route over the nodes that were expanded, an index, or a reach.

    Example: waybase plot rooms 1,1 126,126 --method astar --method pbs
    """
    subject = given(**{"route" if budget is None else "reach": nodes or None}, methods=method or None)
    with database() as db:
        file = db.graph(graph).plot(output, index=index, budget=budget, snap=snap, crs=crs, **subject)
    _tell(file, json)


@commands.command(rich_help_panel=PANEL)
def report(
    graph: GraphName,
    output: Annotated[Path | None, Option(metavar="FILE", help="By default GRAPH.html.")] = None,
    json: Json = False,
) -> None:
    """Write one HTML page that compares a graph's runs, with charts and pictures.

    Example: waybase report roads --output roads.html
    """
    with database() as db:
        file = db.graph(graph).report(output)
    _tell(file, json)


def _tell(file: Path, json: bool) -> None:
    if json:
        print_json({"file": file})
    else:
        say(f"Wrote {file}.")
