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
    from waybase.admin import Admin
    from waybase.database import Database, connect, methods
    from waybase.graph import Graph
    from waybase.jobs.results import Job, Schedule
    from waybase.jobs.submission.queueing import Jobs
    from waybase.jobs.submission.scheduling import Schedules
    from waybase.options import BuildOptions, GenerateOptions, LoadOptions, Snap
    from waybase.outputs.checks import check_output
    from waybase.results import (
        Advice,
        Candidate,
        CellChange,
        EdgeChange,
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
    from waybase.snapshots.nodes import NodeName
    from waybase.store.administration.backups import Backup
    from waybase.store.user_sql import Rows
    from waybase_loaders import Edits, LossyExport, Place, read_edits, read_nodes, write_table

__version__ = "0.1.0"

__all__ = [
    "Admin",
    "Advice",
    "Backup",
    "BuildOptions",
    "Candidate",
    "CellChange",
    "Database",
    "EdgeChange",
    "Edit",
    "Edits",
    "Finding",
    "GenerateOptions",
    "Graph",
    "GraphInfo",
    "IndexInfo",
    "InputError",
    "Job",
    "Jobs",
    "LoadOptions",
    "LossyExport",
    "MethodInfo",
    "MissingIndex",
    "Node",
    "NodeName",
    "NotApplicable",
    "Place",
    "Reach",
    "Route",
    "Routes",
    "Rows",
    "Run",
    "Schedule",
    "Schedules",
    "Snap",
    "StaleIndex",
    "WaybaseError",
    "WaybaseWarning",
    "check_output",
    "connect",
    "methods",
    "read_edits",
    "read_nodes",
    "write_table",
]

# Where each name lives, unless that is `waybase.results`.
_MODULES = {
    "waybase.admin": ["Admin"],
    "waybase.database": ["Database", "connect", "methods"],
    "waybase.graph": ["Graph"],
    "waybase.jobs.submission.queueing": ["Jobs"],
    "waybase.jobs.results": ["Job", "Schedule"],
    "waybase.jobs.submission.scheduling": ["Schedules"],
    "waybase.options": ["BuildOptions", "GenerateOptions", "LoadOptions", "Snap"],
    "waybase.outputs.checks": ["check_output"],
    "waybase.snapshots.nodes": ["NodeName"],
    "waybase.store.administration.backups": ["Backup"],
    "waybase.store.user_sql": ["Rows"],
    "waybase_loaders": ["Edits", "LossyExport", "Place", "read_edits", "read_nodes", "write_table"],
}


def _import_on_first_use(name: str) -> Any:
    """This lets `waybase --help` start without numba or SQLAlchemy."""
    if name not in __all__:
        raise AttributeError(f"module 'waybase' has no attribute {name!r}")
    module = next((module for module, names in _MODULES.items() if name in names), "waybase.results")
    return getattr(importlib.import_module(module), name)


if not TYPE_CHECKING:  # a type checker that saw it would accept any misspelled name
    __getattr__ = _import_on_first_use


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
