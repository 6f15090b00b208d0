"""The tables that the SQL routing functions and the views of indexes read. Their migrations describe them."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Column, Double, Integer, PrimaryKeyConstraint, Table

from waybase.store.tables.base import key, metadata, required

hub_labels = Table(
    "hub_labels",
    metadata,
    key("index_id", Integer),
    key("way", Integer),
    key("node", BigInteger),
    required("hubs", ARRAY(Integer)),
    required("costs", ARRAY(Double)),
    PrimaryKeyConstraint("index_id", "node", "way"),
)

hub_links = Table(
    "hub_links",
    metadata,
    key("index_id", Integer),
    key("node", BigInteger),
    required("heads", ARRAY(BigInteger)),
    required("up_costs", ARRAY(Double)),
    required("up_middles", ARRAY(BigInteger)),
    required("up_edges", ARRAY(BigInteger)),
    required("down_costs", ARRAY(Double)),
    required("down_middles", ARRAY(BigInteger)),
    required("down_edges", ARRAY(BigInteger)),
)

search_nodes = Table(
    "search_nodes",
    metadata,
    key("index_id", Integer),
    key("id", BigInteger),
    required("node", BigInteger),
    Column("edge", BigInteger),
    Column("stretch", BigInteger),
)

stretches = Table(
    "stretches",
    metadata,
    key("index_id", Integer),
    key("id", BigInteger),
    required("entry", BigInteger),
    required("cost", Double),
    required("tails", ARRAY(BigInteger)),
    required("edges", ARRAY(BigInteger)),
    required("backward", ARRAY(Boolean)),
    required("costs", ARRAY(Double)),
)

node_access = Table(
    "node_access",
    metadata,
    key("index_id", Integer),
    key("node", BigInteger),
    *(Column(name, BigInteger) for name in ("departure", "arrival", "edge")),
    Column("fraction", Double),
)

edge_access = Table(
    "edge_access",
    metadata,
    key("index_id", Integer),
    key("edge", BigInteger),
    key("backward", Boolean),
    required("stretch", BigInteger),
    required("step", Integer),
)

region_borders = Table(
    "region_borders", metadata, key("index_id", Integer), key("region", Integer), key("portal", BigInteger)
)

edge_grids = Table(
    "edge_grids",
    metadata,
    key("index_id", Integer),
    required("tile_size", Double),
    Column("shape_revision", BigInteger),
)

edge_tiles = Table(
    "edge_tiles",
    metadata,
    key("index_id", Integer),
    key("y", BigInteger),
    key("x", BigInteger),
    required("edges", ARRAY(BigInteger)),
)

island_edges = Table("island_edges", metadata, key("index_id", Integer), key("edge", BigInteger))
