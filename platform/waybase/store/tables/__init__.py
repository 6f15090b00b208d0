"""The tables as SQLAlchemy sees them. The migrations create them, with their checks and triggers."""

from waybase.store.tables import analysts, answers, graphs, indexes, jobs, routing, sources
from waybase.store.tables.base import metadata

__all__ = ["analysts", "answers", "graphs", "indexes", "jobs", "metadata", "routing", "sources"]
