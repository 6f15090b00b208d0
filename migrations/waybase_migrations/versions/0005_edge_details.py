"""Turns, edges' attributes and shapes, and views that take concurrent writes."""

from waybase_migrations import run_sql_files

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    run_sql_files(revision)
