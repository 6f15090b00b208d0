"""What the API gives back. `--json` prints the same fields under the same names."""

from waybase.results.answers import Node, Reach, Route, Routes
from waybase.results.comparisons import Advice, Candidate, Finding, Run
from waybase.results.descriptions import GraphInfo, IndexInfo, MethodInfo
from waybase.results.edits import CellChange, EdgeChange, Edit
from waybase.results.view_row import ViewRow

__all__ = [
    "Advice",
    "Candidate",
    "CellChange",
    "EdgeChange",
    "Edit",
    "Finding",
    "GraphInfo",
    "IndexInfo",
    "MethodInfo",
    "Node",
    "Reach",
    "Route",
    "Routes",
    "Run",
    "ViewRow",
]
