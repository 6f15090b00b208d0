"""What comparing methods gives: runs, advice and the papers' findings."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from waybase.results.view_row import ViewRow


@dataclass(frozen=True, kw_only=True)
class Run(ViewRow):
    """One method's answers to a set of queries, as the view `waybase.runs` sums them up."""

    run: int
    graph: str
    revision: int
    method: str
    started_at: datetime
    exact: bool
    query_set: str
    queries: int
    checked: int  # the queries that came with a cost
    wrong: int
    no_path: int
    mean_seconds: float
    median_seconds: float
    p99_seconds: float
    mean_expanded: float


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A method that `advise` considered. Its figures are None if it could not be tried."""

    method: str
    builds: dict[str, dict[str, Any]]  # the kinds of index that it needs, with the options that they were given
    build_seconds: float | None = None
    index_bytes: int | None = None
    mean_seconds: float | None = None
    total_seconds: float | None = None  # to build, and to answer the queries
    reason: str | None = None  # why it is left out


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The method that `Graph.advise` recommends, and those that it compared."""

    method: str
    commands: list[str]  # that build what it needs
    candidates: list[Candidate]  # the best first


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One figure of a paper beside ours. Less is better."""

    paper: str
    domain: str
    graphs: str  # "public", "generated", or "stand-in" for generated ones in place of maps that were not given
    method: str
    memory: int | None
    measure: str  # "nodes" or "time", as a share of the baseline's; or "queries to repay"
    baseline: str
    published: float | None  # None where the paper has only a plot
    measured: float
    credit: str = ""  # the paper's authors and title
