"""`waybase db`: the server, its schema, backups and analysts."""

import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from waybase.cli.options import Json
from waybase.cli.printing import print_facts, print_json, say
from waybase.cli.session import database
from waybase.text import formatting
from waybase_algorithms.errors import InputError

if TYPE_CHECKING:
    from waybase import Backup
    from waybase.store.connection import Store

commands = Typer(help="The server, its schema, backups and analysts.", no_args_is_help=True)


def bare_store() -> "contextlib.closing[Store]":
    """Connections that neither check nor migrate the schema."""
    from waybase.store.connection import Store

    return contextlib.closing(Store())


def _require_embedded() -> None:
    if os.environ.get("WAYBASE_DATABASE_URL"):
        raise InputError("WAYBASE_DATABASE_URL names another server. Unset it to start or stop the embedded one.")


@commands.command()
def url(json: Json = False) -> None:
    """Print the address for psql and other tools, without any password. The embedded server starts if need be."""
    with database() as db:
        address = db.url
    if json:
        print_json({"url": address})
    else:
        say(address)


@commands.command()
def start(json: Json = False) -> None:
    """Start the embedded server. Any other command does that too."""
    _require_embedded()
    with database():
        pass
    status(json)


@commands.command()
def stop(
    immediate: Annotated[bool, Option("--immediate", help="Like a crash: the next start recovers.")] = False,
    json: Json = False,
) -> None:
    """Stop the embedded server. Stop its workers first, or they start it again."""
    from waybase.embedded.server import EmbeddedServer

    _require_embedded()
    stopped = EmbeddedServer().stop(immediate)
    if json:
        print_json({"stopped": stopped})
    else:
        say("Stopped." if stopped else "The server was not running.")


@commands.command()
def status(json: Json = False) -> None:
    """Say whether the server runs, without starting it. The exit status is 1 if it does not."""
    from waybase.store.schema import server_status

    with bare_store() as store:
        facts = server_status(store)
    (print_json if json else print_facts)(facts)
    if not facts["running"]:
        raise Exit(1)


@commands.command()
def upgrade(json: Json = False) -> None:
    """Migrate the database to this release's schema, in one transaction."""
    from waybase.store.schema import upgrade_schema

    with bare_store() as store:
        revision = upgrade_schema(store)
    if json:
        print_json({"schema": revision})
    else:
        say(f"The schema is at {revision}, the latest.")


@commands.command()
def backup(file: Annotated[Path, Argument(help="An earlier backup there is replaced.")], json: Json = False) -> None:
    """Write every graph, index, stored answer and schedule to one file. Other work may go on meanwhile."""
    from waybase.store.backups import write_backup

    with bare_store() as store:  # a database that awaits its upgrade can be backed up too
        written = write_backup(store, file)
    (print_json if json else _print_backup)(written)


@commands.command()
def restore(
    file: Annotated[Path, Argument(help="A file from `waybase db backup`.")],
    replace: Annotated[bool, Option("--replace", help="First delete every graph and schedule.")] = False,
    json: Json = False,
) -> None:
    """Fill an empty database from a backup, in one transaction."""
    from waybase.store.backups import restore_backup

    with bare_store() as store:
        restored = restore_backup(store, file, replace=replace)
    (print_json if json else _print_backup)(restored)


def _print_backup(backup: "Backup") -> None:
    counts = {name: getattr(backup, name) for name in ("graphs", "indexes", "runs", "schedules")}
    print_facts({"file": backup.file, "size": formatting.size(backup.bytes)} | counts)


Role = Annotated[str, Argument(help="The name of a PostgreSQL role.")]


@commands.command()
def grant(role: Role, json: Json = False) -> None:
    """Make a role an analyst, who can read every view and call every function, and can write nothing."""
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
    """Take back what grant gave."""
    with database() as db:
        db.revoke(role)
    if json:
        print_json({"role": role})
    else:
        say(f"The role {role} is no longer an analyst.")
