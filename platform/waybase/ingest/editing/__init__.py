"""Edits. One is a transaction and a revision; an index that can be repaired is repaired inside it."""

from waybase.ingest.editing.cells import edit_cells
from waybase.ingest.editing.edges import edit_edges
from waybase.results import Edit
from waybase.snapshots.session import Session
from waybase.store.graphs import find_graph
from waybase.store.indexes import list_indexes
from waybase_loaders import Edits


def edit_graph(session: Session, name: str, edits: Edits) -> Edit:
    with session.store.writing() as connection:
        before, added = find_graph(connection, name, lock=True), []
        if before.kind == "map":
            edit_cells(connection, before, edits)
        else:
            added = edit_edges(connection, before, edits)
        revision, indexes = find_graph(connection, name).revision, list_indexes(connection, before.id)
    return Edit(
        revision=revision,
        added=added,
        repaired=[index.name for index in indexes if index.revision == revision != before.revision],
        stale=[index.name for index in indexes if index.revision != revision],
    )
