"""Routing in SQL with turns, and between points along edges."""

from waybase_migrations import run_sql_files

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    run_sql_files(revision)
