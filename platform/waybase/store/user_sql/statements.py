"""Running a text of one or more statements, directly or behind a pooler."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import psycopg
from psycopg import errors
from psycopg.pq import TransactionStatus

from waybase.embedded.driver import DriverConnection
from waybase.store.user_sql.rows import Rows

Parameters: TypeAlias = Sequence[Any] | Mapping[str, Any] | None

BEGIN, COMMIT, ROLLBACK = ("BEGIN", "START"), ("COMMIT", "END"), ("ROLLBACK", "ABORT")
_COMMENT = re.compile(r"--[^\n]*|/\*.*?\*/", re.DOTALL)
_BLANK = "; \t\r\n"


def first_words(query: str) -> list[str]:
    """The first three words of the first statement, in capitals."""
    return _COMMENT.sub(" ", query).lstrip(_BLANK).partition(";")[0].upper().split()[:3] or [""]


def after_commit(query: str) -> str | None:
    """What follows the first statement that looks like a COMMIT, or None if none does. It serves only messages."""
    commit = re.search(r"(^|;)\s*(commit\b|end[;\s]*$)", _COMMENT.sub(" ", query), re.IGNORECASE)
    return commit.string[commit.end() :].strip(_BLANK) if commit else None


def run(connection: DriverConnection, query: str, parameters: Parameters) -> Rows:
    return _rows_of(connection.execute(query, parameters))


def _rows_of(cursor: psycopg.Cursor[Any]) -> Rows:
    statuses = [cursor.statusmessage]
    while cursor.nextset():
        statuses.append(cursor.statusmessage)
    columns = [column.name for column in cursor.description or []]
    return Rows(columns, cursor.fetchall() if columns else [], list(filter(None, statuses)))


def run_enclosed(connection: DriverConnection, begin: str, query: str, parameters: Parameters) -> Rows:
    """Run SQL in a transaction that has our settings, and end that unless the SQL began one of its own."""
    connection.execute(begin)
    try:
        connection.configure_transaction()
        rows = run(connection, query, parameters)
    except BaseException:
        if is_in_transaction(connection):
            connection.execute("ROLLBACK")
        raise
    if is_in_transaction(connection) and not any(status.startswith(BEGIN) for status in rows.statuses):
        connection.execute("COMMIT")
    return rows


def run_behind_pooler(connection: DriverConnection, query: str, parameters: Parameters) -> Rows:
    """Only a transaction keeps our settings and the user's SQL in the same session of the server."""
    if first_words(query)[0] in BEGIN:  # even after a failure, this transaction is for the user to end
        connection.execute("BEGIN")
        connection.configure_transaction()
        return run(connection, query, parameters)
    try:
        return run_enclosed(connection, "BEGIN", query, parameters)
    except (errors.ActiveSqlTransaction, errors.InvalidTransactionTermination) as refusal:
        # VACUUM, a procedure that commits and the like cannot run in a transaction. A pipeline takes only a single
        # statement, so no earlier statement of the same text can run twice.
        try:
            with connection.pipeline():
                cursor = connection.execute(query, parameters)
        except errors.SyntaxError:
            raise refusal from None
        return _rows_of(cursor)


def is_in_transaction(connection: DriverConnection) -> bool:
    return connection.info.transaction_status in (TransactionStatus.INTRANS, TransactionStatus.INERROR)
