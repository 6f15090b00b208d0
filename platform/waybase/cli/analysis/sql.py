"""The `sql` command."""

import sys
from typing import Annotated

from typer import Argument, Option, Typer

import waybase
from waybase.cli.options import Json, Output
from waybase.cli.printing import print_table, say
from waybase.cli.session import database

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
    """Run SQL and commit it. The views and functions are in the schema waybase.

    Example: waybase sql "select graph, edge_count from waybase.graphs"
    """
    format = "json" if json else format
    if format not in (None, *FORMATS) or (output and format == "table"):
        raise waybase.InputError(f"--format must be one of {', '.join(FORMATS[bool(output) :])}, not {format!r}.")
    if format == "parquet" and output is None and sys.stdout.isatty():
        raise waybase.InputError("Parquet is not for a terminal. Give --output FILE.")
    with database() as db:
        text = sys.stdin.read() if query == "-" else query
        rows = db.sql(text, output=output, format=format if output else None)
        if rows.in_transaction:
            db.sql("ROLLBACK")
            raise waybase.InputError("The SQL left its transaction open, so that was rolled back. End it with COMMIT.")
    if format not in (None, "table") and not output:
        rows.write(sys.stdout.buffer, format)
    elif rows.columns and not output:
        print_table(rows.columns, rows[:MAX_ROWS_SHOWN])
        if len(rows) > MAX_ROWS_SHOWN:
            say(f"These are the first of {len(rows):,} rows. Get all with --format csv or --output FILE.")
    # What each statement did, as psql says it. Rows on standard output stay by themselves.
    prints_rows = not output and (rows.columns or format not in (None, "table"))
    for status in rows.statuses:
        if not (rows.columns and status.startswith(("SELECT", "SHOW", "EXPLAIN"))):
            print(status, file=sys.stderr if prints_rows else sys.stdout)
