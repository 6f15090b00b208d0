"""What an edit changed."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class EdgeChange:
    """An edge that an edit changed. A cost is inf where that direction is closed or the edge is absent."""

    action: Literal["added", "changed", "removed"]
    id: int
    source: int
    target: int
    source_label: str | None
    target_label: str | None
    name: str | None  # of the street, from its attributes
    old_cost: float
    old_reverse_cost: float
    cost: float
    reverse_cost: float
    snap_distance: float | None  # from the point that named it


@dataclass(frozen=True, kw_only=True)
class CellChange:
    """A cell that an edit changed. A cost is inf where it is blocked."""

    x: int
    y: int
    old_cost: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Edit:
    """What `Graph.edit` did to the graph and to its indexes."""

    revision: int
    added: list[int]  # the ids of the new edges
    repaired: list[str]  # the indexes that stayed fresh
    stale: list[str]
    # Equality leaves these out, so that an `Edit` made with the four fields above still compares as it did.
    edges: list[EdgeChange] = field(default_factory=list, compare=False)  # in the order of their ids
    cells: list[CellChange] = field(default_factory=list, compare=False)
    removed_turns: list[int] = field(default_factory=list, compare=False)  # those that ran over a removed edge
