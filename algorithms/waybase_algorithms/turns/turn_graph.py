"""The graph that methods search in place of one with turns. Its shortest paths are the shortest legal routes.

Its nodes come in four blocks, and stored indexes rely on their numbering:

    states       the end of a stretch has been reached (see transitions.py)
    entries      one for each stretch: the route has turned into it, and will stop along it
    departures   one for each junction: the route starts there, in any direction
    arrivals     one for each junction: the route ends there, from any direction

An arc into a state costs the turn and the whole stretch. Entries and arrivals have no arcs out, and departures none in,
so they add no shortcuts to a hierarchy. With them a query between junctions is a single pair of nodes, and a query
between bends or points along edges is at most four.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.arcs import sorted_arcs
from waybase_algorithms.graphs.geometry import geometric_bound
from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.graphs.search_graph import SearchGraph, arrays_from_arcs
from waybase_algorithms.turns.matching import turn_arcs
from waybase_algorithms.turns.stretches import Stretches, find_junctions, find_stretches, new_stretches
from waybase_algorithms.turns.transitions import find_transitions

BEND = -1


class TurnLayout(NamedTuple):
    """How the nodes of a turn graph relate to the user's graph."""

    stretches: Stretches
    stretch: UInt32s  # of each state
    junction: Int32s  # for each of the user's nodes, its number among the junctions, or BEND
    user_node: UInt32s  # for each node of the turn graph, the junction at which it lies
    first_entry: int
    first_departure: int
    first_arrival: int


NO_TURNS = TurnLayout(new_stretches(0, 0), np.zeros(0, "u4"), np.zeros(0, "i4"), np.zeros(0, "u4"), 0, 0, 0)


def expand_turns(graph: SearchGraph, turns: Turns) -> tuple[NamedArrays, TurnLayout]:
    """The arrays of the turn graph as a `SearchGraph`, and its layout."""
    arcs, (turn_arc_lists, turn_cost) = graph.forward, turn_arcs(graph, turns)
    passed = arcs.head[np.delete(turn_arc_lists.values, turn_arc_lists.first[1:] - 1)]
    is_junction = find_junctions(graph, passed)
    stretches = find_stretches(graph, is_junction)
    steps = find_transitions(graph, stretches, turn_arc_lists, turn_cost)

    first_arc, last_arc = stretches.arcs[stretches.first[:-1]], stretches.arcs[stretches.first[1:] - 1]
    stretch_cost = stretches.cost_before[last_arc] + arcs.cost[last_arc]
    start_node, end_node = arcs.tail[first_arc], arcs.head[last_arc][steps.stretch]
    junctions, junction = np.flatnonzero(is_junction), np.where(is_junction, np.cumsum(is_junction) - 1, BEND)
    first_entry = len(steps.stretch)
    first_departure = first_entry + len(first_arc)
    first_arrival = first_departure + len(junctions)

    entered, every_stretch, every_junction = steps.stretch[steps.head], np.arange(len(first_arc)), junction[junctions]
    departure = first_departure + junction[start_node]
    groups = [
        (steps.tail, steps.head, steps.cost + stretch_cost[entered]),
        (steps.tail, first_entry + entered, steps.cost),
        (np.arange(first_entry), first_arrival + junction[end_node], np.zeros(first_entry)),
        (departure, every_stretch, stretch_cost),
        (departure, first_entry + every_stretch, np.zeros(len(first_arc))),
        (first_departure + every_junction, first_arrival + every_junction, np.zeros(len(junctions))),
    ]
    user_node = np.concatenate([end_node, start_node, junctions, junctions]).astype(np.uint32)
    expanded, _ = sorted_arcs(len(user_node), *map(np.concatenate, zip(*groups, strict=True)))
    bound = geometric_bound.NO_BOUND
    if len(graph.geometry.points):
        bound = geometric_bound.space_geometry(graph.geometry.points[user_node], expanded)
    arrays = arrays_from_arcs(expanded, {"ids": np.arange(len(user_node))} | geometric_bound.pack_geometry(bound))
    firsts = first_entry, first_departure, first_arrival
    return arrays, TurnLayout(stretches, steps.stretch.astype(np.uint32), junction.astype(np.int32), user_node, *firsts)


def pack_layout(layout: TurnLayout) -> NamedArrays:
    fields = layout.stretches._asdict() | layout._asdict()
    return {name: np.asarray(value) for name, value in fields.items() if name != "stretches"}


def unpack_layout(arrays: NamedArrays) -> TurnLayout:
    stretches = Stretches(*(arrays[field] for field in Stretches._fields))
    firsts = (int(arrays[field]) for field in ("first_entry", "first_departure", "first_arrival"))
    return TurnLayout(stretches, arrays["stretch"], arrays["junction"], arrays["user_node"], *firsts)
