"""Idle connections. A process has one pool for each database, however often it calls `connect()`."""

import contextlib
import os
import weakref
from collections.abc import Callable, Hashable
from typing import TypeVar

import psycopg
from sqlalchemy import Connection, create_engine

from waybase.embedded.driver import DriverConnection

MAX_IDLE = 5  # of each of the two kinds
T = TypeVar("T")


class Pool:
    """Connections for transactions, and others in autocommit for single statements."""

    def __init__(self, connect: Callable[[], DriverConnection]) -> None:
        self._connect = connect
        self._start_empty()

    def _start_empty(self) -> None:
        self._engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            pool_pre_ping=True,
            pool_size=MAX_IDLE,
            max_overflow=-1,
            use_native_hstore=False,
        )
        self._idle: list[DriverConnection] = []  # `pop` and `append` are atomic, so it needs no lock
        self._process = os.getpid()

    def _leave_parent_connections(self) -> None:
        """A forked child must neither use nor close them."""
        if self._process != os.getpid():
            self._start_empty()

    def for_transaction(self) -> Connection:
        self._leave_parent_connections()
        return self._engine.connect()

    def in_autocommit(self, work: Callable[[DriverConnection], T]) -> T:
        """Do `work`, and do it again on a new connection if an idle one turns out to be lost, as after a restart."""
        self._leave_parent_connections()
        try:
            return self._lend(self._idle.pop(), work)
        except (IndexError, psycopg.OperationalError):
            pass
        connection = self._connect()
        connection.autocommit = True
        return self._lend(connection, work)

    def _lend(self, connection: DriverConnection, work: Callable[[DriverConnection], T]) -> T:
        try:
            result = work(connection)
        except BaseException:
            connection.close()
            raise
        if len(self._idle) < MAX_IDLE:
            self._idle.append(connection)
        else:
            connection.close()
        return result

    def close_idle(self) -> None:
        """The pool stays usable, and connects again when it must."""
        self._leave_parent_connections()
        self._engine.pool.dispose()
        with contextlib.suppress(IndexError):
            while True:
                self._idle.pop().close()


_pools: weakref.WeakValueDictionary[Hashable, Pool] = weakref.WeakValueDictionary()


def shared_pool(database: tuple[object, ...], connect: Callable[[], DriverConnection]) -> Pool:
    """Its idle connections are closed first, so that the caller meets the server's present rules and defaults."""
    key = database, frozenset(item for item in os.environ.items() if item[0].startswith("PG"))
    if pool := _pools.get(key):
        pool.close_idle()
        return pool
    return _pools.setdefault(key, Pool(connect))
