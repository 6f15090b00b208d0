"""Backups: a ZIP file with each table in COPY's binary format, which every supported server reads and writes alike.

pg_dump would tie a backup to a server's version, and its output would run our triggers and raise every revision.
"""

import contextlib
import graphlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from psycopg import Cursor
from psycopg.sql import SQL, Composed, Identifier

import waybase_migrations
from waybase.store.administration.schema import known_revision, require_modern_server, require_schema
from waybase.store.connection import Store, cursor_of
from waybase_algorithms.atomic_files import atomic_file
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.option_names import option
from waybase_migrations import TABLE_SCHEMA
from waybase_migrations.earlier_backups import BACKFILLS, COLUMNS_OF_0004

FORMAT = 1
MANIFEST = "waybase-backup.json"
BUFFER_BYTES = 1 << 20

# Jobs and analysts belong to one database. Tokens are left out, so restored rows get new ones and miss in caches.
_TABLES = f"""
SELECT t.relname::text,
       ARRAY(SELECT attname::text FROM pg_attribute
             WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
               AND attname NOT LIKE '%token'
             ORDER BY attname),
       ARRAY(SELECT relname::text FROM pg_constraint JOIN pg_class p ON p.oid = confrelid WHERE conrelid = t.oid)
FROM pg_class t
WHERE relnamespace = '{TABLE_SCHEMA}'::regnamespace AND relkind = 'r'
  AND relname NOT IN ('alembic_version', 'analysts', 'jobs', 'steps')
ORDER BY 1
"""
_SEQUENCES = f"""
SELECT table_name::text, pg_get_serial_sequence(format('%I.%I', table_schema, table_name), column_name)
FROM information_schema.columns WHERE table_schema = '{TABLE_SCHEMA}' AND column_name = 'id' AND is_identity = 'YES'
"""
_COUNTS = "SELECT " + ", ".join(
    f"(SELECT count(*) FROM waybase.{view})" for view in ("graphs", "indexes", "runs", "schedules")
)


@dataclass(frozen=True)
class Backup:
    """A file, and how many of each thing it holds."""

    file: Path
    bytes: int
    graphs: int
    indexes: int
    runs: int
    schedules: int


def write_backup(store: Store, path: Path) -> Backup:
    """Copy the database as it is at one moment. The file gets its name only when it is whole and on the disk."""
    if known_revision(store) is None:
        require_schema(store)
    if path.exists():
        try:
            _open_backup(path)[0].close()
        except InputError:
            raise InputError(f"{path} exists and is not a Waybase backup. Give another file.") from None
    with (
        _replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        store.reading() as connection,
        cursor_of(connection) as cursor,
    ):
        [(schema,)] = cursor.execute(f"SELECT version_num FROM {TABLE_SCHEMA}.alembic_version")
        tables = _tables(cursor)
        listed = {table: " ".join(columns) for table, columns in tables.items()}
        archive.writestr(MANIFEST, json.dumps({"format": FORMAT, "schema": schema, "columns": listed}))
        for table, columns in tables.items():
            with (
                io.BufferedWriter(archive.open(table, "w", force_zip64=True), BUFFER_BYTES) as member,
                cursor.copy(_copy(table, columns, "TO STDOUT")) as copy,
            ):
                member.writelines(copy)
        [counts] = cursor.execute(_COUNTS)
    return Backup(path, path.stat().st_size, *counts)


def restore_backup(store: Store, path: Path, *, replace: bool) -> Backup:
    """All or nothing. A backup by an earlier release is brought up to date, and so is a database that held nothing."""
    archive, schema, held = _open_backup(path)
    with archive:
        found = known_revision(store)
        if schema not in waybase_migrations.revisions():
            raise InputError(f"{path} was written by a newer Waybase (schema {schema}). Install that.")
        if found is not None and found < schema:
            raise InputError(f"{path} has schema {schema}, and the database only {found}. Run: waybase db upgrade")
        require_modern_server(store)
        with store.writing() as connection, cursor_of(connection) as cursor:
            if found is None:
                waybase_migrations.upgrade(connection, schema)
            cursor.execute(f"LOCK TABLE {TABLE_SCHEMA}.graphs IN EXCLUSIVE MODE")  # first, as every writer does
            tables = _tables(cursor)
            if found in (None, schema) and held != tables:
                raise InputError(f"{path} is damaged: its tables are not those of schema {schema}.")
            _set_triggers(cursor, tables, "DISABLE")  # this also keeps other writers out
            _make_room(cursor, tables, replace)
            _fill(cursor, {table: held[table] for table in tables if table in held}, archive)
            for revision, statement in BACKFILLS.items():
                if schema < revision <= (found or schema):
                    cursor.execute(statement)
            _set_triggers(cursor, tables, "ENABLE")
            waybase_migrations.upgrade(connection)
            [counts] = cursor.execute(_COUNTS)
    return Backup(path, path.stat().st_size, *counts)


def _tables(cursor: Cursor[Any]) -> dict[str, list[str]]:
    """The columns of each table, with a table after those that it refers to."""
    found = cursor.execute(_TABLES).fetchall()
    columns, parents = ({row[0]: row[column] for row in found} for column in (1, 2))
    return {table: columns[table] for table in graphlib.TopologicalSorter(parents).static_order()}


def _copy(table: str, columns: list[str], direction: str) -> Composed:
    names = SQL(", ").join(map(Identifier, columns))
    return SQL("COPY {} ({}) {} (FORMAT binary)").format(Identifier(TABLE_SCHEMA, table), names, SQL(direction))


def _set_triggers(cursor: Cursor[Any], tables: dict[str, list[str]], state: str) -> None:
    for table in tables:
        cursor.execute(SQL("ALTER TABLE {} {} TRIGGER USER").format(Identifier(TABLE_SCHEMA, table), SQL(state)))


def _make_room(cursor: Cursor[Any], tables: dict[str, list[str]], replace: bool) -> None:
    """Rows are deleted, not truncated, so that readers see the old ones until the end."""
    [(graphs, _, _, schedules)] = cursor.execute(_COUNTS)
    if (graphs or schedules) and not replace:
        raise InputError(
            "The database holds graphs or schedules. Restore into an empty one, "
            f"or add {option('replace', True)} to delete them all."
        )
    if cursor.execute("SELECT FROM waybase.jobs WHERE finished_at IS NULL").rowcount:
        raise InputError("Jobs are queued or running. Wait for them or cancel them first: waybase jobs")
    for table in reversed(tables):
        cursor.execute(SQL("DELETE FROM {}").format(Identifier(TABLE_SCHEMA, table)))


def _fill(cursor: Cursor[Any], tables: dict[str, list[str]], archive: zipfile.ZipFile) -> None:
    for table, columns in tables.items():
        with cursor.copy(_copy(table, columns, "FROM STDIN")) as copy:
            try:
                with archive.open(table) as member:
                    while block := member.read(BUFFER_BYTES):
                        copy.write(block)
            except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, NotImplementedError):
                raise InputError(f"{archive.filename} is damaged, so nothing was restored.") from None
        cursor.execute(SQL("ANALYZE {}").format(Identifier(TABLE_SCHEMA, table)))
    for table, sequence in cursor.execute(_SEQUENCES).fetchall():
        advance = SQL("SELECT setval(%(ids)s, greatest(max(id), nextval(%(ids)s))) FROM {}")
        if table in tables:
            cursor.execute(advance.format(Identifier(TABLE_SCHEMA, table)), {"ids": sequence})


def _open_backup(path: Path) -> tuple[zipfile.ZipFile, str, dict[str, list[str]]]:
    """The archive, its schema, and the columns of each table that it holds."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    with contextlib.ExitStack() as unless_sound:
        try:
            archive = unless_sound.enter_context(zipfile.ZipFile(path))
            manifest = json.loads(archive.read(MANIFEST))
            form, schema = manifest["format"], manifest["schema"]
            held = {table: columns.split() for table, columns in manifest.get("columns", COLUMNS_OF_0004).items()}
        except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, AttributeError, NotImplementedError):
            raise InputError(f"{path} is not a Waybase backup, or is damaged.") from None
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if form != FORMAT:
            raise InputError(f"{path} was written by a newer Waybase. Install that.")
        unless_sound.pop_all()
    return archive, schema, held


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}.")
    try:
        with atomic_file(path, mode=0o600, fsync=True) as file:
            yield file
    except OSError as error:
        raise WaybaseError(f"Cannot write {path}: {error.strerror}.") from None
