"""Graphs: networks as nodes and edges, maps as rows of cells."""

from typing import Literal, NamedTuple

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    Uuid,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.schema import UniqueConstraint

from waybase.store.tables.base import key, metadata, required, serial_id

graphs = Table(
    "graphs",
    metadata,
    serial_id(),
    required("name", Text),
    required("kind", Text),
    required("directed", Boolean),
    required("geographic", Boolean),
    Column("width", Integer),
    Column("height", Integer),
    Column("moves", Integer),
    Column("node_count", BigInteger),
    Column("edge_count", BigInteger),
    required("source", Text),
    required("understood", JSON),
    required("revision", BigInteger),
    required("token", Uuid(as_uuid=False)),
    required("changed_in", BigInteger),
    required("changed_at", DateTime(timezone=True)),
    Column("crs", Text),
    Column("metres_per_unit", Double),
    Column("cost_unit", Text),
    Column("attribute_schema", LargeBinary),
    required("details_token", Uuid(as_uuid=False)),
    required("edge_ids_token", Uuid(as_uuid=False)),
    required("write_token", Uuid(as_uuid=False)),
    required("shape_revision", BigInteger),
    UniqueConstraint("name", name="one_graph_for_a_name"),
)


class GraphRow(NamedTuple):
    """The columns of `graphs` that the code reads."""

    id: int
    name: str
    kind: Literal["map", "network"]
    directed: bool
    geographic: bool
    width: int  # these three are 0 on a network
    height: int
    moves: int
    node_count: int | None  # these two are None after a write in SQL, until they are counted again
    edge_count: int | None
    source: str
    revision: int
    token: str  # names this revision in caches
    crs: str | None
    metres_per_unit: float | None
    cost_unit: str | None
    details_token: str  # names the stored lengths and shapes in caches
    write_token: str  # changes with any write, to attributes too


nodes = Table(
    "nodes",
    metadata,
    key("graph_id", Integer),
    key("id", BigInteger),
    Column("x", Double),
    Column("y", Double),
    Column("label", Text),
    Index("nodes_by_y", "graph_id", "y", postgresql_where="y IS NOT NULL"),
)

former_labels = Table(
    "former_labels", metadata, key("graph_id", Integer), key("id", BigInteger), required("label", Text)
)

edges = Table(
    "edges",
    metadata,
    key("graph_id", Integer),
    key("id", BigInteger),
    required("source", BigInteger),
    required("target", BigInteger),
    Column("cost", Double),
    Column("reverse_cost", Double),
)

edge_details = Table(
    "edge_details",
    metadata,
    key("graph_id", Integer),
    key("id", BigInteger),
    Column("attributes", JSONB),
    Column("length", Double),
    Column("shape", ARRAY(Double)),
)

turns = Table(
    "turns",
    metadata,
    key("graph_id", Integer),
    key("id", BigInteger),
    required("edges", ARRAY(BigInteger)),
    required("via", BigInteger),
    Column("cost", Double),
    Index("turns_by_edge", "edges", postgresql_using="gin"),
)

cell_rows = Table("cell_rows", metadata, key("graph_id", Integer), key("y", Integer), required("costs", ARRAY(Double)))
