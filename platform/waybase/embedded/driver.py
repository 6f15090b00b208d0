"""The driver's connection, made to behave alike whatever the server's defaults, and behind a pooler too.

A pooler in transaction mode, such as PgBouncer, may run each transaction in another of the server's sessions, and other
clients use those sessions in between. Nothing can be kept there: no prepared statement, no setting, no session lock.
"""

import codecs
import functools
import json
import re
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.types.json import set_json_dumps

SCHEMA = "waybase"

# The driver reads results as text, and only these forms are read exactly. DateStyle keeps its order of day and month.
_SETTINGS = {"DateStyle": "ISO", "IntervalStyle": "postgres", "extra_float_digits": "3", "array_nulls": "on"}
_SEARCH_PATH_ENTRY = re.compile(r'"(?:[^"]|"")*"|[^\s,]+')


class DriverConnection(psycopg.Connection[Any]):
    pooled = False  # whether a pooler stands between this client and the server
    role = ""
    _reused_cursor: psycopg.Cursor[Any] | None = None

    def configure(self) -> None:
        self.autocommit = True
        [(process, self.role)] = self.execute("SELECT pg_backend_pid(), current_user::text")
        # A pooler makes up the process id that it announces, because it has no one process to name.
        self.pooled = process != self.info.backend_pid
        if self.pooled:
            self.prepare_threshold = None
        else:
            self._set("SESSION")
        self.autocommit = False
        if self.server_encoding == "SQL_ASCII":  # it stores any bytes, but cannot convert JSON's escapes
            set_json_dumps(functools.partial(json.dumps, ensure_ascii=False), self)

    def first_row(self, query: str, parameters: Sequence[Any]) -> Any:
        """Keep one cursor for this, since making a cursor and its adapters takes longer than a small query."""
        self._reused_cursor = self._reused_cursor or self.cursor()
        return self._reused_cursor.execute(query, parameters).fetchone()

    def configure_transaction(self) -> None:
        """Call this first in each transaction. Behind a pooler, the settings can be made for no longer than that."""
        if self.pooled:
            self._set("LOCAL")

    def _set(self, scope: str) -> None:
        """None of these statements takes a snapshot, so the transaction can still choose its isolation level."""
        self.execute("; ".join(f"SET {scope} {name} = {value}" for name, value in _SETTINGS.items()))
        if self.role == SCHEMA:
            [(search_path,)] = self.execute("SHOW search_path")
            if corrected := with_our_schema_last(search_path):
                # This one outlasts the transaction on purpose. It is the role's default for all later sessions.
                self.execute(f"SET search_path = {corrected}")

    @property
    def server_encoding(self) -> str:
        return self.info.parameter_status("server_encoding") or "UTF8"

    def storable(self, text: str) -> str:
        """The text with an escape for each character that the database's encoding lacks."""
        name = self.server_encoding.replace("SQL_ASCII", "UTF8").replace("WIN", "cp").replace("KOI8", "koi8_")
        try:
            codec = codecs.lookup(name).name
        except LookupError:
            codec = "ascii"
        return text.encode(codec, "backslashreplace").decode(codec)


def with_our_schema_last(search_path: str) -> str | None:
    """The search path for the role that is named like our schema, or None if it needs no change.

    For that role `$user` means our schema, so `edges` would mean our view and not the user's table, and new tables
    would be made among ours. A path without `$user` is somebody's choice, and stays.
    """
    entries = _SEARCH_PATH_ENTRY.findall(search_path)
    others = [entry for entry in entries if entry.strip('"') != "$user"]
    if others == entries:
        return None
    names = [entry[1:-1] if entry.startswith('"') else entry.lower().replace('"', '""') for entry in others]
    return ", ".join(f'"{name}"' for name in dict.fromkeys([*filter(None, names), SCHEMA]))
