"""The user's SQL runs on a connection of its own, so that what it sets or leaves open touches nothing else.

A call that returns has been committed, unless the user began a transaction. Every other outcome is an error.
"""

import os
import threading

import psycopg
from psycopg import errors
from psycopg.pq import TransactionStatus

from waybase.embedded.driver import DriverConnection
from waybase.store.connection import Store, explain, reporting_failures
from waybase.store.user_sql import statements
from waybase.store.user_sql.rows import Rows, read_odd_times_as_text
from waybase.store.user_sql.statements import BEGIN, COMMIT, ROLLBACK, Parameters, first_words
from waybase_algorithms.errors import InputError, MissingIndex, StaleIndex, WaybaseError, warn
from waybase_algorithms.jit.forking import ForkSafeLock

_SERVER_FAULTS = ("08", "53", "57", "58", "XX")  # classes of SQLSTATE that are not the statement's fault
_OUR_STATES = {"WB001": MissingIndex, "WB002": StaleIndex}
_LOST = "SQL: The connection was lost during a transaction, and nothing in that transaction was stored."


class UserSession:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, ForkSafeLock()
        self._start_empty()

    def _start_empty(self) -> None:
        self._connection: DriverConnection | None = None
        self._process = os.getpid()
        self._begun_by: int | None = None  # the thread that began the open transaction
        self._lost = False  # the server has rolled a transaction back, and the user has not ended it yet

    def execute(self, query: str, parameters: Parameters, *, must_end: bool = False) -> Rows:
        """Of several statements, the last gives the rows. With `must_end`, a transaction that they begin must end."""
        with self._lock, reporting_failures():
            was_lost, connection = self._lost, self._live_connection()
            if self._lost and not was_lost and first_words(query)[0] not in (*COMMIT, *ROLLBACK):
                raise WaybaseError(_LOST)
            if self._begun_by not in (None, threading.get_ident()):
                warn("This SQL runs in a transaction that another thread began. Give each thread its own connect().")
            try:
                rows = self._execute(connection, query, parameters)
                if must_end and self._begun_by is None and statements.is_in_transaction(connection):
                    connection.execute("ROLLBACK")
                    raise InputError("The SQL left its transaction open, so that was rolled back. End it with COMMIT.")
            except psycopg.Error as error:
                raise self._failure(connection, error, query) from None
            finally:
                self._note_transaction(connection)
            rows.in_transaction = self._begun_by is not None
            return rows

    def _execute(self, connection: DriverConnection, query: str, parameters: Parameters) -> Rows:
        status = connection.info.transaction_status
        if self._lost:
            command = first_words(query)
            self._lost = command[0] not in (*BEGIN, *COMMIT, *ROLLBACK) or "TO" in command
            if command[0] in COMMIT:
                raise WaybaseError(_LOST)
            if self._lost:  # a write would store the second half of a transaction without its first
                return statements.run_enclosed(connection, "BEGIN READ ONLY", query, parameters)
        if connection.pooled and status == TransactionStatus.IDLE:
            return statements.run_behind_pooler(connection, query, parameters)
        rows = statements.run(connection, query, parameters)
        if status == TransactionStatus.INERROR and first_words(query)[0] in COMMIT:
            raise InputError("SQL: A statement in this transaction had failed, so COMMIT rolled all of it back.")
        return rows

    def _failure(self, connection: DriverConnection, error: psycopg.Error, query: str) -> WaybaseError:
        if self._lost and isinstance(error, errors.ReadOnlySqlTransaction | errors.InvalidSavepointSpecification):
            return WaybaseError(f"{_LOST} Run ROLLBACK, and begin again.")
        message, after_commit = f"SQL: {explain(error)}", statements.after_commit(query)
        if connection.closed and (self._begun_by is None or after_commit is not None):
            self._begun_by = None
            return WaybaseError(f"{message} The connection was lost, so check whether the statement was committed.")
        if connection.closed:
            return WaybaseError(_LOST)
        if after_commit:
            message += " If that came after a COMMIT, what came before the COMMIT is stored."
        state = error.sqlstate or ("08" if isinstance(error, psycopg.OperationalError) else "")
        return (WaybaseError if state[:2] in _SERVER_FAULTS else _OUR_STATES.get(state, InputError))(message)

    def _note_transaction(self, connection: DriverConnection) -> None:
        status = connection.info.transaction_status
        if status in (TransactionStatus.ACTIVE, TransactionStatus.UNKNOWN):  # it is stuck in a COPY, or lost
            self._abandon(connection)
        else:
            self._begun_by = None if status == TransactionStatus.IDLE else self._begun_by or threading.get_ident()

    def _abandon(self, connection: DriverConnection) -> None:
        connection.close()
        self._lost = self._lost or self._begun_by is not None
        self._connection = self._begun_by = None

    def _live_connection(self) -> DriverConnection:
        if self._process != os.getpid():  # a forked child needs its own
            self._start_empty()
        if self._connection is not None:
            try:
                self._connection.execute("", prepare=False)
            except psycopg.Error:  # the server may have restarted
                self._abandon(self._connection)
        if self._connection is None:
            connection = self._store.connect()
            connection.autocommit = True
            read_odd_times_as_text(connection)
            self._connection = connection
        return self._connection

    def close(self) -> None:
        with self._lock:
            ours, unfinished = self._process == os.getpid(), self._begun_by is not None
            if self._connection is not None and ours:
                self._connection.close()
            self._start_empty()
        if ours and unfinished:
            warn("The database was closed during a transaction that sql() began, so nothing in it was stored.")
