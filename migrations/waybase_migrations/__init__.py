"""The schema, as Alembic revisions. Each runs the `.sql` files of its folder. A released one never changes."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent
TABLE_SCHEMA = "waybase_store"
MIGRATION_LOCK = 0x77617962617365  # an advisory lock: "waybase" in ASCII

_CREATED = re.compile(r"CREATE\s+(?:OR\s+REPLACE\s+)?(VIEW|TABLE|FUNCTION|PROCEDURE)\s+waybase\.(\w+)")


class PublicNames(NamedTuple):
    relations: set[str]
    functions: set[str]


def revisions() -> list[str]:
    """Every revision, oldest first. They are read from file names, because importing Alembic is slow."""
    return sorted(path.name.partition("_")[0] for path in (FOLDER / "versions").glob("[0-9]*.py"))


def public_names(of_revisions: Iterable[str]) -> PublicNames:
    """What these revisions create in the schema `waybase`. Anything else in that schema is a user's."""
    names = PublicNames(set(), set())
    for revision in of_revisions:
        for path in _sql_files(revision):
            for kind, name in _CREATED.findall(path.read_text("utf-8")):
                (names.relations if kind in ("VIEW", "TABLE") else names.functions).add(name)
    return names


def _sql_files(revision: str) -> list[Path]:
    return sorted((FOLDER / "sql" / revision).glob("*.sql"))


def upgrade(connection: Any, revision: str = "head") -> None:
    """Migrate inside the transaction of a SQLAlchemy connection."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)


def run_sql_files(revision: str) -> None:
    from alembic import op

    for path in _sql_files(revision):
        op.get_bind().exec_driver_sql(path.read_text("utf-8"), execution_options={"no_parameters": True})
