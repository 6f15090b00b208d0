"""What the database says about a graph's runs."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, Row, text

MAX_COMPARISONS = 6

# Two sets of queries may share a name, so they are told apart by their digests.
_COMPARISONS = """
SELECT c.*, r.started_at, max(run) OVER (PARTITION BY c.revision, r.query_digest) AS latest_run
FROM waybase.method_comparison c JOIN waybase_store.runs r ON r.id = c.run
WHERE graph = :graph
ORDER BY c.revision DESC, latest_run DESC, c.mean_seconds, run
"""
_BANDS = "SELECT * FROM waybase.results_by_length WHERE run = :run ORDER BY decile"
_LONG_QUERY = """
SELECT source, target FROM waybase.results WHERE run = :run AND cost >= :cost ORDER BY cost, query LIMIT 1
"""


@dataclass(frozen=True)
class Comparison:
    """The methods that answered one set of queries on one revision."""

    methods: list[Row[Any]]  # of `waybase.method_comparison`, fastest first
    bands: dict[int, list[Row[Any]]]  # of `waybase.results_by_length`, by run
    long_query: tuple[int, int] | None  # the ids of the ends of a query from the costliest tenth

    @property
    def revision(self) -> int:
        return self.methods[0].revision

    def foremost(self, most: int) -> list[Row[Any]]:
        """The fastest methods, and astar to measure them by."""
        kept = sorted(self.methods, key=lambda row: row.method != "astar")[:most]
        return [row for row in self.methods if row in kept]


def read_comparisons(connection: Connection, graph: str) -> tuple[list[Comparison], int]:
    """The latest, newest first, and how many more there are."""
    rows = connection.execute(text(_COMPARISONS), {"graph": graph})
    groups = [list(methods) for _, methods in groupby(rows, lambda row: row.latest_run)]
    return [_complete(connection, group) for group in groups[:MAX_COMPARISONS]], len(groups[MAX_COMPARISONS:])


def _complete(connection: Connection, methods: list[Row[Any]]) -> Comparison:
    bands = {row.run: list(connection.execute(text(_BANDS), {"run": row.run})) for row in methods}
    run = methods[0].run
    if not bands[run]:
        return Comparison(methods, bands, None)
    source, target = connection.execute(text(_LONG_QUERY), {"run": run, "cost": bands[run][-1].min_cost}).one()
    return Comparison(methods, bands, (source, target))
