"""How an experiment is written down."""

from dataclasses import dataclass
from typing import Any, Literal

from waybase.options import GeneratorKind


@dataclass(frozen=True)
class Claim:
    """One figure of a paper: a method's effort as a share of the baseline's, or the queries that repay its build."""

    method: str
    published: float | None  # None where the paper has only a plot
    measure: Literal["nodes", "time", "queries to repay"] = "nodes"
    memory: int | None = None  # as the paper counts it
    baseline: str = "astar"


@dataclass(frozen=True)
class Domain:
    """Graphs of one kind. They are generated, unless the user has the public maps that `public` matches."""

    name: str
    generator: GeneratorKind
    options: dict[str, Any]
    claims: list[Claim]
    public: tuple[str, ...] = ()
    stand_in: bool = False  # the generated graphs only resemble the paper's
    graphs: int = 1
    quick_size: int | None = None  # where the paper's own would take too long
    corner_to_corner: bool = False


@dataclass(frozen=True)
class Paper:
    credit: str
    domains: list[Domain]
    queries: int = 1000  # on each graph
    puzzle: bool = False
