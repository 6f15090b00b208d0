"""Car routes beside OSRM's, between the same points on three real extracts. No figure here is a timing."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import data_file
from benchmarks.osrm import osrm_routes
from benchmarks.scratch import scratch_database
from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES

EXTRACTS = {"Monaco": "monaco.osm.pbf", "Krems": "krems.osm.gz", "Andorra": "andorra.osm.pbf"}
PAIRS = 1000
NEAR_METRES = 200
_DIFFERS = "OSRM chooses by a weight that avoids narrow and service roads, and may end on a private one"


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        for name, file in EXTRACTS.items():
            path = data_file(f"osm/{file}")
            streets = db.load(path, name=name.lower())
            streets.build("ch")
            points = _points_near(_main_network(db, streets), 2 * PAIRS)
            sources, targets = points[:PAIRS], points[PAIRS:]
            with osrm_routes(path) as route:
                seconds, metres = np.array(list(map(route, sources, targets))).T
            ours = streets.routes(sources, targets, paths=True, snap="edge")
            both = np.isfinite(ours.cost) & np.isfinite(seconds) & (seconds > 0) & (metres > 0)
            yield _deviation(f"{name}: car time", ours.cost[both] / seconds[both], 15)
            yield _deviation(f"{name}: length", ours.length[both] / metres[both], 2)
            for snap in ("edge", "node"):
                unjoined = int(np.isinf(streets.matrix(points, snap=snap)).sum())
                detail = f"of {len(points) ** 2:,}"
                yield Figure(f'{name}: pairs with no path, snap="{snap}"', unjoined, at_most=0, detail=detail)


def _main_network(db: waybase.Database, streets: waybase.Graph) -> Costs:
    """The positions of the nodes that can reach a hub and be reached from it, for the best of a few hubs."""
    rows = db.sql(f"select id, x, y from waybase.nodes where graph = '{streets.name}' order by id")
    nodes, positions = [row[0] for row in rows], np.array([row[1:] for row in rows])
    hubs = nodes[:: len(nodes) // 8]
    joined = np.isfinite(streets.matrix(hubs, nodes)) & np.isfinite(streets.matrix(nodes, hubs)).T
    return positions[joined[joined.sum(axis=1).argmax()]]


def _points_near(network: Costs, count: int) -> list[tuple[float, float]]:
    """Points spread evenly over the land that lies near a node of the network."""
    metres_per_degree = np.radians(EARTH_RADIUS_METRES) * np.array([np.cos(np.radians(network[:, 1].mean())), 1])
    nodes = KDTree(network * metres_per_degree)
    candidates = np.random.default_rng(0).uniform(nodes.mins - NEAR_METRES, nodes.maxes + NEAR_METRES, (100 * count, 2))
    near = candidates[nodes.query(candidates, distance_upper_bound=NEAR_METRES)[0] < NEAR_METRES]
    return [(x, y) for x, y in (near[:count] / metres_per_degree).round(6).tolist()]


def _deviation(name: str, ratios: Costs, most_percent: float) -> Figure:
    low, median, high = 100 * (np.percentile(ratios, [10, 50, 90]) - 1)
    detail = f"{median:+.1f}%; 8 in 10 of {len(ratios):,} pairs lie from {low:+.1f}% to {high:+.1f}%"
    return Figure(f"{name}, median % off OSRM's", abs(median), at_most=most_percent, detail=detail, differs=_DIFFERS)
