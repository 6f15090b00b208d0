"""The options and the files that each graph was loaded with."""

from sqlalchemy import JSON, Column, ForeignKey, Integer, Table

from waybase.store.tables.base import metadata, required

sources = Table(
    "sources",
    metadata,
    Column("graph_id", Integer, ForeignKey("graphs.id", ondelete="CASCADE"), primary_key=True, autoincrement=False),
    required("options", JSON),
    required("files", JSON),
)
