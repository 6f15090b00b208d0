"""Keeping the ids of labelled nodes when a graph is replaced, since stored results name nodes by id."""

from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, delete, func, select

from waybase.store.bulk import copy_in
from waybase.store.graphs import graph_id_of
from waybase.store.tables.graphs import former_labels, graphs, nodes
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders.assembly.names import FIRST_ID_AMONG_INTEGERS, integer_names, renumbered, unused_ids

_LOADS = 0x7761796C  # the class of our advisory locks on graphs' names: "wayl" in ASCII


class KeptIds(NamedTuple):
    graph: GraphModel
    former: dict[int, str] | None = None  # the labels that are gone, by id; None if the source states its own ids
    displaced: dict[int, str] | None = None  # the labels whose ids now belong to other nodes

    def numbers_nodes_like(self, other: "KeptIds") -> bool:
        if self.graph is other.graph:
            return True
        assert isinstance(self.graph, EdgeList) and isinstance(other.graph, EdgeList)
        return self.graph.labels == other.graph.labels and np.array_equal(self.graph.node_ids, other.graph.node_ids)


def lock_name(connection: Connection, name: str) -> None:
    """Make other loads of this name wait, even if there is no such graph yet, and then the graph's other writers."""
    connection.execute(select(func.pg_advisory_xact_lock(_LOADS, func.hashtext(name))))
    connection.execute(select(graphs.c.id).where(graphs.c.name == name).with_for_update(key_share=True))


def keep_ids(connection: Connection, name: str, model: GraphModel) -> KeptIds:
    """The model, with each label under the id that the stored graph has or had for it."""
    graph_id = graph_id_of(connection, name)
    if graph_id is None or not isinstance(model, EdgeList) or not model.numbered_labels or model.labels is None:
        return KeptIds(model)
    label_of: dict[int, str | None] = {}
    for table in (former_labels, nodes):  # a node outranks a former label
        rows = select(table.c.id, table.c.label).where(table.c.graph_id == graph_id).order_by(table.c.id.desc())
        label_of |= {row.id: row.label for row in connection.execute(rows)}
    id_of = {label: node for node, label in label_of.items() if label is not None}

    ids = model.node_ids.copy()
    own = {index: value for index, value in integer_names(model.labels).items() if value == ids[index]}
    taken, new = set(own.values()), []
    for index, label in enumerate(model.labels):
        if index in own:
            continue
        if label in id_of and id_of[label] not in taken:
            ids[index] = id_of[label]
        else:
            new.append(index)
    used = np.array([*label_of, *taken], np.int64)
    ids[new] = unused_ids(len(new), used, FIRST_ID_AMONG_INTEGERS if own else 1)

    now = dict(zip(ids.tolist(), model.labels, strict=True))
    before = {node: label for node, label in label_of.items() if label is not None}
    displaced = {node: label for node, label in before.items() if node in taken and now[node] != label}
    former = {node: label for node, label in before.items() if node not in now}
    return KeptIds(renumbered(model, ids), former, displaced)


def write_former_labels(connection: Connection, graph_id: int, name: str, kept: KeptIds) -> None:
    if kept.former is None:
        return
    connection.execute(delete(former_labels).where(former_labels.c.graph_id == graph_id))
    if kept.former:
        columns = {"id": np.array(list(kept.former), np.int64), "label": list(kept.former.values())}
        copy_in(connection, former_labels, {"graph_id": graph_id}, columns)
    if kept.displaced:
        node, label = min(kept.displaced.items())
        warn(
            f"A name that is an integer is its own id, so {len(kept.displaced):,} of the ids of {name!r} now name "
            f"other nodes: {node} was {label!r}. Compute again any stored matrices, reaches and runs of this graph."
        )
