"""Exact shortest paths on game maps and road networks, kept in PostgreSQL.

    import waybase

    db = waybase.connect()
    maze = db.generate("maze", name="maze", size=400, seed=1)
    print(maze.route((1, 1), (397, 397)).cost)

The names in `__all__` are the public interface. Everything else may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

from waybase_algorithms.errors import InputError, MissingIndex, NotApplicable, StaleIndex, WaybaseError, WaybaseWarning

if TYPE_CHECKING:
    from waybase.database import Database, connect
    from waybase.graph import Graph
    from waybase.jobs.results import Job, Schedule
    from waybase.results import (
        Advice,
        Candidate,
        Edit,
        Finding,
        GraphInfo,
        IndexInfo,
        MethodInfo,
        Node,
        Reach,
        Route,
        Routes,
        Run,
    )
    from waybase.store.backups import Backup

__all__ = [
    "Advice",
    "Backup",
    "Candidate",
    "Database",
    "Edit",
    "Finding",
    "Graph",
    "GraphInfo",
    "IndexInfo",
    "InputError",
    "Job",
    "MethodInfo",
    "MissingIndex",
    "Node",
    "NotApplicable",
    "Reach",
    "Route",
    "Routes",
    "Run",
    "Schedule",
    "StaleIndex",
    "WaybaseError",
    "WaybaseWarning",
    "connect",
]

_MODULES = {
    "Database": "database",
    "connect": "database",
    "Graph": "graph",
    "Backup": "store.backups",
    "Job": "jobs.results",
    "Schedule": "jobs.results",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `waybase --help` needs neither numba nor SQLAlchemy."""
    if name not in __all__:
        raise AttributeError(f"module 'waybase' has no attribute {name!r}")
    return getattr(importlib.import_module(f"waybase.{_MODULES.get(name, 'results')}"), name)


def __dir__() -> list[str]:
    return __all__
