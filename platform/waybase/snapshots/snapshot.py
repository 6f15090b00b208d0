"""One revision of a graph in memory, with the indexes that have been asked for, kept in step with the database."""

import functools
from collections.abc import Callable, Iterable
from typing import TypeAlias

from sqlalchemy import Connection

from waybase.snapshots.cache import Cache, MappedArrays
from waybase.snapshots.nodes import Nodes, naming_arrays
from waybase.snapshots.points.spatial import Derive, Spatial, detail_arrays
from waybase.store.connection import Store, cursor_of
from waybase.store.graphs import GraphRow, find_graph, read_graph
from waybase.store.indexes import IndexRow, list_indexes, read_index
from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import ForkSafeLock, cached_property
from waybase_algorithms.locations.routing_graph import RoutingGraph, routing_arrays
from waybase_algorithms.many_to_many import ReachSearch
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.methods import Method
from waybase_algorithms.search.batch_runner import BatchRunner

MAX_RUNNERS = 8  # each keeps a workspace for each thread

# Tokens are never reused. The object ids tell a copy of a database from its original, whose tokens it shares.
_FINGERPRINT = """
SELECT concat((SELECT oid FROM pg_database WHERE datname = current_database()), '/', g.tableoid, ' ', g.token, ' ',
              g.write_token, ' ',
              (SELECT string_agg(token::text, ' ' ORDER BY id) FROM waybase_store.indexes WHERE graph_id = g.id))
FROM waybase_store.graphs g WHERE name = %s
"""


Cached: TypeAlias = Callable[[str, Callable[[], NamedArrays], str], MappedArrays]  # from a token, a maker and a variant


def graph_arrays(model: GraphModel) -> NamedArrays:
    return routing_arrays(model) | naming_arrays(model)


class Snapshot:
    """A graph, and the list of its indexes, as they were at one moment.

    `search_graph` has the user's nodes. Methods and indexes work on `routing.searched`, which differs with turns.
    """

    def __init__(
        self, graph: GraphRow, indexes: list[IndexRow], entries: dict[str, MappedArrays], cached: Cached
    ) -> None:
        self.graph, self.indexes, self.entries = graph, indexes, entries  # the entries are by token
        self.routing = RoutingGraph(entries[graph.token].arrays)
        self.search_graph = self.routing.base
        self.spatial = Spatial(
            graph, self.routing, entries[graph.write_token].arrays, _deriving(graph, entries, cached)
        )
        self.nodes = Nodes(graph, self.search_graph, self.spatial)
        # The newest fresh index of each kind.
        self.fresh = {index.kind: index for index in reversed(indexes) if index.revision == graph.revision}
        self._runners: dict[str, BatchRunner] = {}
        self._lock = ForkSafeLock()

    @cached_property
    def reacher(self) -> ReachSearch:
        return ReachSearch(self.routing.searched)

    def arrays_of(self, index: IndexRow) -> NamedArrays:
        return self.entries[index.token].arrays

    def runner(self, method: Method, indexes: Iterable[IndexRow]) -> BatchRunner:
        with self._lock:
            runner = self._runners.pop(method.name, None)
            runner = runner or method.runner(
                self.routing.searched, {index.kind: self.arrays_of(index) for index in indexes}
            )
            self._runners[method.name] = runner
            if len(self._runners) > MAX_RUNNERS:
                del self._runners[next(iter(self._runners))]
            return runner


def _deriving(graph: GraphRow, entries: dict[str, MappedArrays], cached: Cached) -> Derive:
    """Derived arrays join the entries, so that a damaged file is noticed. They are deleted with the revision's own."""

    def derive(name: str, make: Callable[[], NamedArrays]) -> NamedArrays:
        entries[name] = cached(graph.token, make, f"{name} {graph.details_token}")
        return entries[name].arrays

    return derive


Choice: TypeAlias = Callable[[Snapshot], Iterable[IndexRow]]


class SnapshotTracker:
    """Follows the graph that has a name. It asks the database on every call, so it is never behind."""

    def __init__(self, store: Store, cache: Cache, name: str) -> None:
        self._store, self._cache, self._name = store, cache, name
        self._snapshot: Snapshot | None = None
        self._fingerprint = ""
        self._lock = ForkSafeLock()

    def current(self, choose: Choice = lambda _: ()) -> Snapshot:
        """The graph as it is now, with the indexes that `choose` picks ready to search."""
        with self._lock:
            fingerprint = self._store.scalar(_FINGERPRINT, [self._name])
            if fingerprint is None:
                self.forget()
            snapshot = self._unchanged(fingerprint)
            if snapshot and all(index.token in snapshot.entries for index in choose(snapshot)):
                return snapshot
            with self._store.reading() as connection:
                snapshot = self._renew(connection)
                for index in choose(snapshot):
                    if index.token not in snapshot.entries:
                        snapshot.entries[index.token] = self._open_index(connection, snapshot.routing.searched, index)
            return snapshot

    def forget(self) -> None:
        """Free the memory and the cache files of a graph that has been dropped."""
        self._snapshot = None
        self._cache.keep_only([])

    def _unchanged(self, fingerprint: str) -> Snapshot | None:
        snapshot = self._snapshot
        if (
            snapshot
            and fingerprint == self._fingerprint
            and all(map(MappedArrays.is_intact, list(snapshot.entries.values())))
        ):
            return snapshot
        return None

    def _renew(self, connection: Connection) -> Snapshot:
        graph = find_graph(connection, self._name)
        with cursor_of(connection) as cursor:
            [(fingerprint,)] = cursor.execute(_FINGERPRINT, [self._name])
        if unchanged := self._unchanged(fingerprint):
            return unchanged
        held = dict(self._snapshot.entries) if self._snapshot else {}
        entries = {token: entry for token, entry in held.items() if token in fingerprint and entry.is_intact()}
        self._snapshot, self._fingerprint = None, fingerprint
        indexes = list_indexes(connection, graph.id)
        self._cache.keep_only([graph.token, graph.write_token, *(index.token for index in indexes)])
        if graph.token not in entries:
            entries[graph.token] = self._cached(graph.token, lambda: graph_arrays(read_graph(connection, graph)))
        if graph.write_token not in entries:
            entries[graph.write_token] = self._cached(graph.write_token, lambda: detail_arrays(connection, graph))
        self._snapshot = snapshot = Snapshot(
            graph, indexes, entries, functools.partial(_cached, self._cache, fingerprint)
        )
        return snapshot

    def _open_index(self, connection: Connection, search_graph: SearchGraph, index: IndexRow) -> MappedArrays:
        kind = INDEX_KINDS[index.kind]
        return self._cached(index.token, lambda: kind.load(search_graph, read_index(connection, index, kind)))

    def _cached(self, token: str, make: Callable[[], NamedArrays]) -> MappedArrays:
        return _cached(self._cache, self._fingerprint, token, make, "")


def _cached(cache: Cache, fingerprint: str, token: str, make: Callable[[], NamedArrays], variant: str) -> MappedArrays:
    """The fingerprint starts with the database's identity."""
    return cache.get(token, make, variant=f"{fingerprint.split()[0]} {variant}")
