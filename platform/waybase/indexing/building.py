"""Building indexes. The work is done outside any transaction, and the result is stored in one."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

from waybase.indexing.sql_tables import with_sql_tables
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.graphs import lock_same_graph
from waybase.store.indexes import BuiltIndex, IndexRow, refuse_other_kind, write_index
from waybase.text.names import checked_name
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.locations.lines import lines_of_model
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress
from waybase_algorithms.registry.choices import suited_kinds
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import check_kind_fits, index_kind


def check_build(kind_name: str | None, name: str | None, options: Mapping[str, Any]) -> None:
    """Refuse what is wrong whatever the graph."""
    if kind_name is None or "stale" in options:
        raise InputError(
            f"Give a kind of index, such as portals or auto, with its options; or give {option('stale', True)} alone."
        )
    if kind_name != "auto":
        index_kind(kind_name).parameters(options)
        checked_name(kind_name if name is None else name, "an index", forbidden="/\\+@")
    elif name is not None or options:
        raise InputError("auto chooses the names and the options itself. Name a kind of index to set them.")


def check_fits(snapshot: Snapshot, kind_name: str, name: str | None) -> None:
    """Refuse an index that this graph cannot have."""
    refuse_other_kind(snapshot.indexes, name or kind_name, kind_name)
    check_kind_fits(index_kind(kind_name), snapshot.routing.searched)


def build_index(session: Session, graph: str, kind_name: str, name: str | None, options: Mapping[str, Any]) -> str:
    """Build and store an index, after the one that it is derived from if that is absent. Give its name."""
    check_build(kind_name, name, options)
    if kind_name == "auto":
        return _build_suited(session, graph)
    kind, name = index_kind(kind_name), name or kind_name

    def fresh_base(snapshot: Snapshot) -> list[IndexRow]:
        return [index for index in snapshot.fresh.values() if index.kind == kind.base]

    snapshot = session.tracker(graph).current(fresh_base)
    check_fits(snapshot, kind.name, name)
    in_memory, finished = InMemoryGraph(snapshot.routing), []
    if bases := fresh_base(snapshot):
        in_memory.indexes[bases[0].kind] = snapshot.arrays_of(bases[0])
    elif kind.base:
        finished.append(_build(in_memory, kind.base, kind.base, {}, session.progress))
    finished.append(_build(in_memory, name, kind.name, options, session.progress))
    _store(session, snapshot, [with_sql_tables(built, snapshot.routing, snapshot.spatial.lines) for built in finished])
    return name


def _build_suited(session: Session, graph: str) -> str:
    """Each kind that suits the graph makes `auto` faster than the one before. One that is refused is left out."""
    snapshot, name = session.tracker(graph).current(), None
    for kind in suited_kinds(snapshot.routing.searched):
        with contextlib.suppress(NotApplicable):
            name = snapshot.fresh[kind].name if kind in snapshot.fresh else build_index(session, graph, kind, None, {})
    if name is None:
        raise NotApplicable(f"No index suits the graph {graph!r}.")
    return name


def rebuild_stale(session: Session, graph: str) -> list[str]:
    """Build each stale index again with its own parameters, and give their names. One refusal stops no other."""
    snapshot = session.tracker(graph).current()
    stale = _in_building_order(index for index in snapshot.indexes if index.revision != snapshot.graph.revision)
    refusals = []
    for index in stale:
        try:
            build_index(session, graph, index.kind, index.name, index.parameters)
        except (NotApplicable, InputError) as refusal:
            refusals.append(f"The index {index.name!r} stays stale, until it is dropped or built anew. {refusal}")
    if refusals:
        raise NotApplicable(" ".join(refusals))
    return [index.name for index in stale]


def build_alike(model: GraphModel, indexes: list[IndexRow], progress: Progress) -> list[BuiltIndex]:
    """Build, for a graph that is not stored yet, indexes with these names and parameters."""
    in_memory = InMemoryGraph(model)
    lines, ordered = lines_of_model(model, in_memory.routing.base), _in_building_order(indexes)
    finished = [_build(in_memory, index.name, index.kind, index.parameters, progress) for index in ordered]
    return [with_sql_tables(built, in_memory.routing, lines) for built in finished]


def _in_building_order(indexes: Iterable[IndexRow]) -> list[IndexRow]:
    """Oldest first, so that the default of each kind stays the same; but bases before what is derived from them."""
    return sorted(indexes, key=lambda index: (index_kind(index.kind).base is not None, index.id))


def _build(
    in_memory: InMemoryGraph, name: str, kind_name: str, options: Mapping[str, Any], progress: Progress
) -> BuiltIndex:
    kind = index_kind(kind_name)
    stored = in_memory.build(kind.name, progress, **options)
    return BuiltIndex(name, kind, kind.parameters(options), stored, in_memory.build_seconds[kind.name])


def _store(session: Session, snapshot: Snapshot, finished: list[BuiltIndex]) -> None:
    """If the graph was edited meanwhile they are stale from the start, since they carry the snapshot's revision."""
    session.progress("Storing the index", 0, 1)
    with session.store.writing() as connection:
        lock_same_graph(connection, snapshot.graph)
        for built in finished:
            write_index(connection, snapshot.graph, built)
    session.store.analyse([table for built in finished for table in built.tables], snapshot.search_graph.node_count)
    session.progress("Storing the index", 1, 1)
