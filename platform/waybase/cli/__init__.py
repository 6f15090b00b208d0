"""The `waybase` command. A command parses, calls the public API and prints; it imports what it needs when it runs."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

import waybase
from waybase import InputError, MissingIndex, NotApplicable, StaleIndex, WaybaseError, WaybaseWarning
from waybase.cli import demo, graphs, indexes
from waybase.cli.analysis import papers, plots, sql
from waybase.cli.answers import many_to_many, routes
from waybase.cli.operations import jobs, schedules, server
from waybase.cli.printing import print_error, say
from waybase_algorithms.option_names import options_as_flags

FAILED, BAD_INPUT = 1, 2

app = typer.Typer(
    help="Exact shortest paths on game maps and road networks, kept in PostgreSQL. Start with: waybase demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _module in (demo, graphs, indexes, routes, many_to_many, sql, plots, papers, jobs):
    app.add_typer(_module.commands)
app.add_typer(schedules.commands, name="schedule", rich_help_panel="Operations")
app.add_typer(server.commands, name="db", rich_help_panel="Operations")


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"waybase {waybase.__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    pass


def main() -> None:
    # Imports make many objects that live to the end. Scanning them for garbage would take a fifth of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label must not fail a command in a narrow locale
    run_command(sys.argv[1:])


def _with_long_help(arguments: list[str]) -> list[str]:
    """Read `-h` as `--help`. As a short option of the parser's, it would also be found in a node such as `-north`."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return ["--help" if word == "-h" else word for word in arguments[:end]] + arguments[end:]


def run_command(arguments: list[str]) -> None:
    try:
        with warnings.catch_warnings(), options_as_flags():
            warnings.showwarning = lambda message, *_, **__: print_error(str(message), "Warning")
            app(_with_long_help(arguments), prog_name="waybase")
    except WaybaseError as error:
        print_error(str(error))
        sys.exit(BAD_INPUT if isinstance(error, InputError | NotApplicable | MissingIndex | StaleIndex) else FAILED)
    except WaybaseWarning as warning:  # with PYTHONWARNINGS=error
        print_error(str(warning))
        sys.exit(BAD_INPUT)
    except MemoryError:
        print_error("This machine ran out of memory. Nothing was changed.")
        sys.exit(FAILED)
    except BrokenPipeError:  # as in `waybase sql ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)
    except (OSError, UnicodeError) as error:
        print_error(str(error))
        sys.exit(FAILED if isinstance(error, OSError) else BAD_INPUT)
