"""Travel times. A delay is added to the arcs that reach its node, as a turn's cost would enlarge the search graph."""

from collections.abc import Mapping

import numpy as np

from waybase_algorithms.arrays import Costs, Flags
from waybase_loaders.formats.osm.network.streets import Streets
from waybase_loaders.formats.osm.profiles.nodes import Obstacle
from waybase_loaders.formats.osm.profiles.profile import Profile


def travel_times(streets: Streets, obstacles: Mapping[int, Obstacle], profile: Profile) -> Costs:
    """The seconds that each arc takes; inf where it is closed. `obstacles` is keyed by the nodes' numbers."""
    seconds = np.full(len(streets.speed), np.inf)
    np.divide(streets.metres.repeat(2), streets.speed, out=seconds, where=streets.is_open)
    timetabled = _shares_of_durations(streets).repeat(2)
    seconds = np.where(streets.is_open & ~np.isnan(timetabled), timetabled, seconds)

    at_node = np.zeros((len(streets.node_ids), 2))
    for node, obstacle in obstacles.items():
        at_node[node] = obstacle.delays
    tagged = at_node[streets.head, np.arange(len(seconds)) % 2]
    return seconds + np.where(tagged > 0, tagged, profile.delays.junction * _gives_way(streets))


def _shares_of_durations(streets: Streets) -> Costs:
    """Each edge's share, by length, of its way's duration. NaN if there is none, or part of the way is missing."""
    whole = np.bincount(streets.way, streets.metres)[streets.way]
    share = np.divide(streets.metres, whole, out=1 / np.bincount(streets.way)[streets.way], where=whole > 0)
    return np.where(streets.is_cut[streets.way], np.nan, share * streets.of_edges("duration", np.float64))


def _gives_way(streets: Streets) -> Flags:
    """Whether each arc reaches a junction at which its road does not have priority.

    A road has priority if at most one other edge there, its own continuation, is of its rank or above.
    """
    rank = streets.of_edges("rank", np.int64).repeat(2)
    gives_way = np.zeros(len(rank), bool)
    for level in np.flatnonzero(np.bincount(rank)):
        edges_at_node = np.bincount(streets.head[rank >= level], minlength=len(streets.node_ids))
        gives_way |= (rank == level) & (edges_at_node[streets.head] > 2)
    return gives_way
