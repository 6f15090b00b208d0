"""Edits. One is a transaction and a revision; an index that can be repaired is repaired inside it."""

from typing import Any

from waybase.ingest.editing.cells import edit_cells
from waybase.ingest.editing.edges import edit_edges
from waybase.results import CellChange, EdgeChange, Edit
from waybase.snapshots.session import Session
from waybase.store.graphs import find_graph
from waybase.store.indexes import list_indexes
from waybase_algorithms.errors import InputError
from waybase_loaders import Edits


def checked_edits(costs: Any, *lists: Any) -> Edits:
    """The arguments of `Graph.edit`, given in the order of the fields of `Edits`."""
    try:
        if any(isinstance(names, str) for names in lists):
            raise TypeError
        return Edits(dict(costs or {}), *map(list, lists))
    except (TypeError, ValueError):
        raise InputError("In an edit, costs is a dict, and close, add, remove, block and unblock are lists.") from None


def edit_graph(session: Session, name: str, edits: Edits, crs: str | None = None) -> Edit:
    edges: list[EdgeChange] = []
    cells: list[CellChange] = []
    removed_turns: list[int] = []
    with session.store.writing() as connection:
        before = find_graph(connection, name, lock=True)
        if before.kind == "map":
            cells = edit_cells(connection, before, edits)
        else:
            edges, removed_turns = edit_edges(connection, before, edits, crs)
        revision, indexes = find_graph(connection, name).revision, list_indexes(connection, before.id)
    return Edit(
        revision=revision,
        added=[edge.id for edge in edges if edge.action == "added"],
        repaired=[index.name for index in indexes if index.revision == revision != before.revision],
        stale=[index.name for index in indexes if index.revision != revision],
        edges=edges,
        cells=cells,
        removed_turns=removed_turns,
    )
