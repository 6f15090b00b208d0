"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

GraphName = Annotated[str, Argument(metavar="GRAPH", help="The name of a stored graph.")]
Json = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Threads = Annotated[int | None, Option(help="How many threads search. By default one for each core.")]
Moves = Annotated[int | None, Option(help="On a map, 4 or 8. By default 8.")]
Replace = Annotated[bool, Option("--replace", help="Make it the next revision of the graph with this name.")]
Encoding = Annotated[str | None, Option(help="The file's text encoding, if it cannot be told.")]
Decimal = Annotated[str | None, Option(help="The file's decimal mark, if it cannot be told.")]
Output = Annotated[Path | None, Option(help="Write a .csv, .json, .parquet or GIS file instead of printing.")]
Snap = Annotated[Literal["node", "edge"], Option(help="Where a point starts or ends: at a node, or along an edge.")]
Crs = Annotated[str | None, Option(help="The coordinate system of the points, if it is not the graph's.")]

NODE_HELP = "An id, a label, x,y on a map, or lon,lat."
# For commands that take nodes: a longitude such as -73.9,40.7 is no option.
NEGATIVE_ARGUMENTS = {"ignore_unknown_options": True}


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None and value is not False}
