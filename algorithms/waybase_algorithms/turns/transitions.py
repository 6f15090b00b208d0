"""The states of a search with turns, and the permitted transitions between them.

A state says that the route has just reached the end of a stretch. State `s` belongs to stretch `s`. A stretch in the
middle of a longer turn gets a further state for each start of such a turn that can lead to it.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, ranges
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.edge_table import CLOSED, opposite_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.stored import Ragged
from waybase_algorithms.turns.automaton import EMPTY, TurnAutomaton
from waybase_algorithms.turns.stretches import Stretches

MAX_TRANSITIONS = 500_000_000


class Transitions(NamedTuple):
    stretch: Int64s  # of each state
    # The other arrays have one item for each transition.
    tail: Int64s
    head: Int64s
    cost: Costs  # of the turns that it completes


class _Exits(NamedTuple):
    """The stretches that leave the end of stretch `s` are `start[s]` up to `stop[s]`."""

    start: Int64s
    stop: Int64s


def find_transitions(graph: SearchGraph, stretches: Stretches, turn_arcs: Ragged, turn_cost: Costs) -> Transitions:
    first_arc, last_arc = stretches.arcs[stretches.first[:-1]], stretches.arcs[stretches.first[1:] - 1]
    start_node, end_node = graph.forward.tail[first_arc], graph.forward.head[last_arc]
    exits = _Exits(np.searchsorted(start_node, end_node), np.searchsorted(start_node, end_node, side="right"))
    if (count := int((exits.stop - exits.start).sum())) > MAX_TRANSITIONS:
        raise NotApplicable(
            f"With turns, this graph has {count:,} ways through its junctions, and the limit is {MAX_TRANSITIONS:,}."
        )
    symbol = _symbols(graph, stretches)
    turns = Ragged(turn_arcs.first, symbol[stretches.of_arc[turn_arcs.values]])
    found = _with_long_turns(exits, symbol, turns, turn_cost)
    before, after = found.stretch[found.tail], found.stretch[found.head]
    cost = found.cost + _short_turn_costs(turns, turn_cost, symbol[before], symbol[after], len(symbol))

    is_u_turn = opposite_arcs(graph.edges, last_arc)[before] == first_arc[after]
    has_way_on = np.zeros(len(found.stretch), bool)
    has_way_on[found.tail[np.isfinite(cost) & ~is_u_turn]] = True
    kept = np.isfinite(cost) & ~(is_u_turn & has_way_on[found.tail])
    return Transitions(found.stretch, found.tail[kept], found.head[kept], cost[kept])


def _symbols(graph: SearchGraph, stretches: Stretches) -> Int64s:
    """What turns know each stretch by: its own number, except that the two directions of a loop share one."""
    symbol = np.arange(len(stretches.first) - 1)
    loops = np.flatnonzero(graph.forward.tail == graph.forward.head)
    opposite = opposite_arcs(graph.edges, loops)
    loops, opposite = loops[opposite != CLOSED], opposite[opposite != CLOSED]
    symbol[stretches.of_arc[loops]] = stretches.of_arc[np.minimum(loops, opposite)]
    return symbol


def _short_turn_costs(turns: Ragged, turn_cost: Costs, before: Int64s, after: Int64s, symbol_count: int) -> Costs:
    """What the turns of two edges add to each step from one symbol to another."""
    is_short = np.diff(turns.first) == 2
    first = turns.first[:-1][is_short]
    pairs, pair_of_turn = np.unique(turns.values[first] * symbol_count + turns.values[first + 1], return_inverse=True)
    total = np.bincount(pair_of_turn, turn_cost[is_short], minlength=len(pairs) + 1)
    wanted = before * symbol_count + after
    found = np.searchsorted(pairs, wanted)
    return np.where(np.append(pairs, -1)[found] == wanted, total[found], 0.0)


def _with_long_turns(exits: _Exits, symbol: Int64s, turns: Ragged, turn_cost: Costs) -> Transitions:
    """Every transition, permitted or not, with the costs of the turns of three or more edges.

    Few stretches take part in such turns. Those are followed one by one, and all others are handled as arrays.
    """
    long_turns = np.flatnonzero(np.diff(turns.first) > 2)
    automaton = TurnAutomaton(
        (turns.values[turns.first[turn] : turns.first[turn + 1]].tolist(), float(turn_cost[turn]))
        for turn in long_turns
    )
    starts_turn = np.isin(symbol, automaton.first_symbols)
    waiting = [
        (stretch, stretch, automaton.follow(EMPTY, int(symbol[stretch]))[0])
        for stretch in np.flatnonzero(starts_turn).tolist()
    ]
    further: dict[tuple[int, int], int] = {}  # states by their stretch and prefix
    tail, head, cost = [], [], []
    for state, stretch, prefix in waiting:  # the list grows as states are found
        for onward in range(exits.start[stretch], exits.stop[stretch]):
            onward_prefix, turns_cost = automaton.follow(prefix, int(symbol[onward]))
            key = onward, onward_prefix
            if automaton.needs_memory(onward_prefix) and key not in further:
                further[key] = len(symbol) + len(further)
                waiting.append((further[key], *key))
            tail.append(state)
            head.append(further.get(key, onward))
            cost.append(turns_cost)

    others = np.flatnonzero(~starts_turn)
    other_heads = ranges(exits.start[others], exits.stop[others])
    return Transitions(
        np.append(np.arange(len(symbol)), np.array([stretch for stretch, _ in further], np.int64)),
        np.append(np.repeat(others, (exits.stop - exits.start)[others]), np.array(tail, np.int64)),
        np.append(other_heads, np.array(head, np.int64)),
        np.append(np.zeros(len(other_heads)), cost),
    )
