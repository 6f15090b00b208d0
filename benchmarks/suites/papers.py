"""The five papers through `waybase reproduce`. The portal and swamp papers' figures are targets."""

import math
from collections.abc import Iterator

from benchmarks.figures import TIMING_NOISE, Figure, Shortfall
from benchmarks.inputs import data_file
from benchmarks.scratch import scratch_database
from waybase.papers import PAPERS
from waybase.results import Finding

BINDING = ("portals", "swamps")  # the others have suites and targets of their own
PORTAL_METHODS = ("astar+portal", "pbs", "pph")
PORTALS_DIFFER = "our portal indexes also hold landmarks and recorded paths, within the same memory"
# Where swamps fall short of the paper: the most that we have measured of nodes, of time and of queries to repay.
SWAMP_SHORTFALLS = {
    "rooms": ({"nodes": 0.166, "time": 0.189}, "the paper does not say how many doors its rooms have"),
    "random grids": ({"nodes": 0.436, "time": 0.473}, "the paper does not give its share of obstacles"),
    "Delaunay graphs": ({"nodes": 0.568, "time": 0.617}, "swamps cover less, and all our pairs have a path"),
    "random graphs": (
        {"nodes": 0.983, "time": 1.11, "queries to repay": math.inf},
        "there is next to nothing to prune",
    ),
}


def _known(found: Finding) -> Shortfall | None:
    worst, cause = SWAMP_SHORTFALLS.get(found.domain, ({}, "")) if found.paper == "swamps" else ({}, "")
    if found.measure not in worst:
        return None
    return Shortfall(worst[found.measure] * (TIMING_NOISE if found.measure == "time" else 1), cause)


def measure() -> Iterator[Figure]:
    maps = data_file("grids")
    with scratch_database() as db:
        for paper in PAPERS:
            for found in db.reproduce(paper, maps=maps):
                method = found.method + (f", memory {found.memory}" if found.memory else "")
                yield Figure(
                    f"{paper}, {found.domain}: {method}: {found.measure} against {found.baseline}",
                    found.measured,
                    at_most=found.published if paper in BINDING else None,
                    detail="" if paper in BINDING or found.published is None else f"published {found.published}",
                    differs=PORTALS_DIFFER if found.method in PORTAL_METHODS else "",
                    known=_known(found),
                )
