"""`connect`, and the database of graphs that it opens."""

import os
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

from waybase.graph import Graph
from waybase.ingest import loading
from waybase.options import GenerateOptions, GeneratorKind, LoadOptions, PaperName
from waybase.outputs.destination import table_output
from waybase.query.planner import describe_methods
from waybase.results import Finding, GraphInfo, MethodInfo
from waybase.snapshots.session import Session
from waybase.store import graphs
from waybase.store.administration import backups, roles
from waybase.store.administration.schema import require_schema
from waybase.store.connection import Store
from waybase.store.user_sql import Rows, UserSession
from waybase_algorithms.parallel import Progress, no_progress

if TYPE_CHECKING:
    from waybase.jobs.submission.queueing import Jobs
    from waybase.jobs.submission.scheduling import Schedules


def connect(url: str | None = None, *, progress: Progress | None = None) -> "Database":
    """Open the database at `url`, else at WAYBASE_DATABASE_URL, else the embedded one, which starts if need be.

    Long work calls `progress(stage, done, total)`, from any thread.
    """
    store = Store(url)
    try:
        require_schema(store)
    except BaseException:
        store.close()
        raise
    return Database(Session(store, progress or no_progress))


def methods() -> list[MethodInfo]:
    """Describe every search, heuristic and pruner. This needs no database."""
    return describe_methods(None)


class Database:
    """Made by `waybase.connect`. Threads may share it, and a process pool can be sent it."""

    def __init__(self, session: Session) -> None:
        self._session, self._user_sql = session, UserSession(session.store)
        weakref.finalize(self, self._user_sql.close)

    def __reduce__(self) -> tuple[Any, ...]:
        return Database, (self._session,)

    @property
    def url(self) -> str:
        """The address for `psql` and other tools, without any password."""
        return str(self._session.store.address)

    @property
    def jobs(self) -> "Jobs":
        """Loads, builds, runs and matrices for workers to do."""
        from waybase.jobs.submission.queueing import Jobs

        return Jobs(self._session)

    @property
    def schedules(self) -> "Schedules":
        """Jobs that are queued again and again."""
        from waybase.jobs.submission.scheduling import Schedules

        return Schedules(self._session)

    def load(
        self,
        source: Any = None,
        name: str | None = None,
        *,
        table: str | None = None,
        query: str | None = None,
        replace: bool = False,
        rebuild: bool = False,
        max_loss: float | None = None,
        **options: Unpack[LoadOptions],
    ) -> Graph:
        """Store a graph from a file, a NetworkX or igraph graph, a SciPy sparse matrix, or a 2-D array as a map.

        `table` or `query` reads edges from this database, or from the one whose URL is `source`. `replace` makes it the
        next revision of the graph with this name, and `rebuild` then renews that graph's indexes with no gap.
        `max_loss` refuses a reload that loses more than this share of the edges, from 0 to 1.
        The `options` say how to read the source, where it cannot be told.
        """
        found = loading.find_source(self._session, source, table, query, loading.read_options(options))
        name = loading.load_graph(self._session, found, name, replace=replace, rebuild=rebuild, max_loss=max_loss)
        return Graph(self._session, name)

    def generate(
        self, kind: GeneratorKind, name: str | None = None, *, replace: bool = False, **options: Unpack[GenerateOptions]
    ) -> Graph:
        """Store a random map or network. The same options and seed give the same graph."""
        source = loading.generated_source(kind, options)
        return Graph(self._session, loading.load_graph(self._session, source, name, replace=replace, rebuild=False))

    def graph(self, name: str) -> Graph:
        """Open the stored graph with this name."""
        with self._session.store.reading() as connection:
            return Graph(self._session, graphs.find_graph(connection, name).name)

    def graphs(self) -> list[GraphInfo]:
        """Describe every stored graph, in the order of their names."""
        with self._session.store.reading() as connection:
            return graphs.describe_graphs(connection)

    def drop(self, name: str) -> None:
        """Delete a graph with its indexes and its stored answers."""
        with self._session.store.writing() as connection:
            graphs.drop_graph(connection, name)
        self._session.tracker(name).forget()

    def methods(self) -> list[MethodInfo]:
        """Every search, heuristic and pruner."""
        return methods()

    def sql(
        self,
        query: str,
        parameters: Sequence[Any] | Mapping[str, Any] | None = None,
        *,
        output: str | os.PathLike[str] | None = None,
        format: str | None = None,
    ) -> Rows:
        """Run SQL, and commit it unless you have begun a transaction. Parameters fill `%s` or `%(name)s`.

            db.sql("select graph, node_count from waybase.graphs where kind = %s", ["map"])[0].node_count

        `output` is a file for the rows, which is checked before the SQL runs. Its name or `format` says CSV, JSON,
        Parquet or GeoJSON.
        """
        with table_output(self._session.store, output, format):
            rows = self._user_sql.execute(query, parameters, must_end=output is not None)
            if output is not None:
                rows.write(output, format)
        return rows

    def reproduce(
        self, paper: PaperName, *, quick: bool = False, maps: str | os.PathLike[str] | None = None
    ) -> list[Finding]:
        """Run the experiment of a paper: portals, swamps, transit, additive or pnba. Give our figures beside its own.

        `maps` is a folder of Moving AI maps. The graphs and runs are stored, under names that start with `reproduce-`.
        """
        from waybase.papers import reproduce

        return reproduce(self, paper, quick, maps)

    def backup(self, path: str | os.PathLike[str]) -> backups.Backup:
        """Write every graph, index, stored answer and schedule to one file, as they are at one moment."""
        return backups.write_backup(self._session.store, Path(path))

    def restore(self, path: str | os.PathLike[str], *, replace: bool = False) -> backups.Backup:
        """Fill an empty database from a backup, all or nothing. `replace` first deletes whatever it holds."""
        return backups.restore_backup(self._session.store, Path(path), replace=replace)

    def grant(self, role: str) -> bool:
        """Let a PostgreSQL role read everything and change nothing. Say whether the role had to be created."""
        return roles.set_analyst(self._session.store, role, allowed=True)

    def revoke(self, role: str) -> None:
        """Take back what `grant` gave. The role itself stays."""
        roles.set_analyst(self._session.store, role, allowed=False)

    def close(self) -> None:
        """Close the connections. The embedded server stays up."""
        self._user_sql.close()
        self._session.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database {self.url}>"
