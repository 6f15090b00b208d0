"""Operating a database: its server, its schema, its backups and its workers."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from waybase.options import FilePath
from waybase.store.administration import backups, schema
from waybase.store.connection import Store
from waybase_algorithms.errors import InputError

if TYPE_CHECKING:
    from waybase.jobs.results import Job


class Admin:
    """The database at `url`, else at WAYBASE_DATABASE_URL, else the embedded one, for the person who operates it.

    Unlike `connect`, making one starts no server and migrates nothing, so it also serves a database that is stopped,
    empty or waiting for its upgrade. It loads none of the search code.
    """

    def __init__(self, url: str | None = None) -> None:
        self._store = Store(url)

    def status(self) -> dict[str, Any]:
        """Whether the server is `running`, its `url` and `version`, and its `schema`. A stopped one stays stopped."""
        return schema.server_status(self._store)

    def start(self) -> None:
        """Start the embedded server and bring its schema up to date, as `connect` would."""
        if self._store.embedded is None:
            raise _not_embedded()
        schema.require_schema(self._store)

    def stop(self, *, immediate: bool = False) -> bool:
        """Stop the embedded server, and say whether it was running. After an `immediate` stop it must recover."""
        if self._store.embedded is None:
            raise _not_embedded()
        self._store.close()
        return self._store.embedded.stop(immediate)

    def upgrade(self) -> str:
        """Migrate the database to this release's schema, in one transaction, and give the schema's revision."""
        return schema.upgrade_schema(self._store)

    def backup(self, path: FilePath) -> backups.Backup:
        """Like `Database.backup`, but it can be done before an upgrade."""
        return backups.write_backup(self._store, Path(path))

    def restore(self, path: FilePath, *, replace: bool = False) -> backups.Backup:
        """Like `Database.restore`, but an empty database can take the backup of an earlier release."""
        return backups.restore_backup(self._store, Path(path), replace=replace)

    def work(self, *, once: bool = False) -> list["Job"]:
        """Like `db.jobs.work`, but only the worker's child process loads the search code."""
        from waybase.jobs.workers.worker import work

        return work(self._store, once=once)

    def close(self) -> None:
        """Close the connections."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _not_embedded() -> InputError:
    return InputError(
        "Only the embedded server can be started or stopped, and a URL names another. Unset WAYBASE_DATABASE_URL."
    )
