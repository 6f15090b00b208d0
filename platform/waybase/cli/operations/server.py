"""`waybase db`: the server, its schema, backups and analysts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

import waybase
from waybase.cli.options import Json
from waybase.cli.printing import print_facts, print_json, say
from waybase.cli.session import database
from waybase.text import formatting

if TYPE_CHECKING:
    from waybase import Backup
commands = Typer(help="The server, its schema, backups and analysts.", no_args_is_help=True)


@commands.command()
def url(json: Json = False) -> None:
    """Print the address for psql and other tools, without any password. The embedded server starts if need be.

    Example: waybase db url
    """
    with database() as db:
        address = db.url
    if json:
        print_json({"url": address})
    else:
        say(address)


@commands.command()
def start(json: Json = False) -> None:
    """Start the embedded server. Any other command does that too.

    Example: waybase db start
    """
    with waybase.Admin() as admin:
        admin.start()
    status(json)


@commands.command()
def stop(
    immediate: Annotated[
        bool, Option("--immediate", help="Stop at once, as in a crash. The next start recovers.")
    ] = False,
    json: Json = False,
) -> None:
    """Stop the embedded server. Stop its workers first, or they start it again.

    Example: waybase db stop
    """
    with waybase.Admin() as admin:
        stopped = admin.stop(immediate=immediate)
    if json:
        print_json({"stopped": stopped})
    else:
        say("Stopped." if stopped else "The server was not running.")


@commands.command()
def status(json: Json = False) -> None:
    """Say whether the server runs, without starting it. The exit status is 1 if it does not.

    Example: waybase db status --json
    """
    with waybase.Admin() as admin:
        facts = admin.status()
    (print_json if json else print_facts)(facts)
    if not facts["running"]:
        raise Exit(1)


@commands.command()
def upgrade(json: Json = False) -> None:
    """Migrate the database to this release's schema, in one transaction.

    Example: waybase db upgrade
    """
    with waybase.Admin() as admin:
        revision = admin.upgrade()
    if json:
        print_json({"schema": revision})
    else:
        say(f"The schema is at {revision}, the latest.")


@commands.command()
def backup(file: Annotated[Path, Argument(help="An earlier backup there is replaced.")], json: Json = False) -> None:
    """Write every graph, index, stored answer and schedule to one file. Other work may go on meanwhile.

    Example: waybase db backup waybase.zip
    """
    with waybase.Admin() as admin:  # a database that awaits its upgrade can be backed up too
        written = admin.backup(file)
    (print_json if json else _print_backup)(written)


@commands.command()
def restore(
    file: Annotated[Path, Argument(help="A file from `waybase db backup`.")],
    replace: Annotated[bool, Option("--replace", help="First delete every graph and schedule.")] = False,
    json: Json = False,
) -> None:
    """Fill an empty database from a backup, in one transaction.

    Example: waybase db restore waybase.zip --replace
    """
    with waybase.Admin() as admin:
        restored = admin.restore(file, replace=replace)
    (print_json if json else _print_backup)(restored)


def _print_backup(backup: "Backup") -> None:
    counts = {name: getattr(backup, name) for name in ("graphs", "indexes", "runs", "schedules")}
    print_facts({"file": backup.file, "size": formatting.size(backup.bytes)} | counts)


Role = Annotated[str, Argument(help="The name of a PostgreSQL role.")]


@commands.command()
def grant(role: Role, json: Json = False) -> None:
    """Make a role an analyst, who can read every view and call every function, and can write nothing.

    Example: waybase db grant ana
    """
    with database() as db:
        created = db.grant(role)
    if json:
        print_json({"role": role, "created": created})
        return
    say(f"The role {role} can read everything and write nothing.")
    if created:
        say("It is new, and has no password. If the server asks for one, set it in psql with \\password.")


@commands.command()
def revoke(role: Role, json: Json = False) -> None:
    """Take back what grant gave.

    Example: waybase db revoke ana
    """
    with database() as db:
        db.revoke(role)
    if json:
        print_json({"role": role})
    else:
        say(f"The role {role} is no longer an analyst.")
