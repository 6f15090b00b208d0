"""The `sql` command."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from waybase.cli.options import Json, Output
from waybase.cli.printing import print_table, say
from waybase.cli.session import database
from waybase_algorithms.errors import InputError

if TYPE_CHECKING:
    from waybase.store.user_sql import Rows

commands = Typer()
FORMATS = ("table", "csv", "json", "parquet", "geojson")
MAX_ROWS_SHOWN = 1000


@commands.command(rich_help_panel="Analysis")
def sql(
    query: Annotated[str, Argument(help="The SQL, or - to read it from standard input.")],
    format: Annotated[str | None, Option(help="table, csv, json, parquet or geojson.")] = None,
    output: Output = None,
    json: Json = False,
) -> None:
    """Run SQL. The views and functions are in the schema waybase.

    Example: waybase sql "select graph, edge_count from waybase.graphs"
    """
    format = "json" if json else format
    if format not in (None, *FORMATS) or (output and format == "table"):
        raise InputError(f"--format must be one of {', '.join(FORMATS[bool(output) :])}, not {format!r}.")
    if format == "parquet" and output is None and sys.stdout.isatty():
        raise InputError("Parquet is not for a terminal. Give --output FILE.")
    with database() as db:
        rows = db.sql(sys.stdin.read() if query == "-" else query)
    if output or format not in (None, "table"):
        from waybase_loaders import write_table

        write_table(_by_column(rows), output or sys.stdout.buffer, format)
    elif rows.columns:
        print_table(rows.columns, rows[:MAX_ROWS_SHOWN])
        if len(rows) > MAX_ROWS_SHOWN:
            say(f"These are the first of {len(rows):,} rows. Get all with --format csv or --output FILE.")


def _by_column(rows: "Rows") -> dict[str, list[Any]]:
    """Columns that share a name are numbered."""
    columns: dict[str, list[Any]] = {}
    for place, name in enumerate(rows.columns):
        columns[f"{name}_{place + 1}" if name in columns else name] = [row[place] for row in rows]
    return columns
