"""`waybase schedule`."""

from typing import Annotated, Any
from zoneinfo import ZoneInfo

from typer import Argument, Context, Option, Typer

from waybase import InputError, Schedule
from waybase.cli.operations.jobs import moment
from waybase.cli.options import Json, given
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database

commands = Typer(help="Reload, rebuild or run at set times.", no_args_is_help=True)
ACTIONS = ("load", "build", "run")

Name = Annotated[str, Argument(help="The schedule's name.")]


@commands.command(context_settings={"ignore_unknown_options": True})
def add(
    context: Context,
    name: Name,
    command: Annotated[list[str], Argument(help="A load, build or run command, with its own options.")],
    cron: Annotated[str, Option(help="Minute, hour, day, month and weekday; or @hourly, @daily, @weekly.")],
    timezone: Annotated[str, Option(help="Such as Europe/Berlin.")] = "UTC",
    json: Json = False,
) -> None:
    """Have workers do a command at set times. A load happens only if its source changed, and renews the indexes.

    Example: waybase schedule add nightly --cron "0 3 * * *" load roads.csv --name roads

    Example: waybase schedule add fresh --cron @hourly build roads --stale

    Example: waybase schedule add check --cron @daily run roads --queries trips.csv
    """
    action: Any = command[0]
    options = _parse(context, command)
    with database() as db:
        added = db.schedules.add(name, cron, action, timezone=timezone, **options)
    if json:
        print_json(added)
    else:
        say(f"Added {name}. It next runs at {_next_run(added)}, if `waybase worker` is running.")


def _parse(context: Context, command: list[str]) -> dict[str, Any]:
    """Read a command as it would read itself, and give its options under their names in Python."""
    action, *words = command
    if action not in ACTIONS:
        raise InputError(f"After its name a schedule takes a command: {', '.join(ACTIONS)}. Not {action!r}.")
    root: Any = context.find_root()
    options = given(**root.command.get_command(root, action).make_context(action, words, root).params)
    options.pop("queue", None)
    if methods := options.pop("method", None):
        options["methods"] = methods
    return options


@commands.command("list")
def list_schedules(json: Json = False) -> None:
    """List the schedules, with the state of each one's latest job.

    Example: waybase schedule list
    """
    with database() as db:
        found = db.schedules.list()
    if json:
        print_json(found)
    elif found:
        print_table(
            ["name", "cron", "action", "graph", "arguments", "next run", "job", "state", "error"],
            ([s.name, s.cron, s.action, s.graph, s.arguments, _next_run(s), s.job, s.state, s.error] for s in found),
        )
    else:
        say("There are no schedules. See: waybase schedule add --help")


@commands.command()
def remove(name: Name, json: Json = False) -> None:
    """Remove a schedule. A job that it has queued already is not cancelled.

    Example: waybase schedule remove nightly
    """
    with database() as db:
        db.schedules.remove(name)
    if json:
        print_json({"name": name})
    else:
        say(f"Removed {name}.")


def _next_run(schedule: Schedule) -> str | None:
    return moment(schedule.next_run.astimezone(ZoneInfo(schedule.timezone)))
