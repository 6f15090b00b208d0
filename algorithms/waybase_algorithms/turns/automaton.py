"""Recognises turns of three or more edges while a route is being extended.

After Aho and Corasick, *Efficient String Matching: An Aid to Bibliographic Search*. A symbol is a stretch. A prefix is
the start of one or more turns, and the automaton remembers the longest prefix that the route has just completed.
"""

import collections
from collections.abc import Iterable, Sequence

EMPTY = 0  # the prefix of no symbols


class TurnAutomaton:
    def __init__(self, turns: Iterable[tuple[Sequence[int], float]]) -> None:
        self._longer: list[dict[int, int]] = [{}]  # for each prefix, by the next symbol
        self._length, self._cost = [0], [0.0]
        for symbols, cost in turns:
            prefix = EMPTY
            for symbol in symbols:
                prefix = self._longer[prefix].get(symbol) or self._add_prefix(prefix, symbol)
            self._cost[prefix] += cost
        self._suffix = [EMPTY] * len(self._longer)  # the longest shorter prefix with which each one ends
        waiting = collections.deque(self._longer[EMPTY].values())
        while waiting:
            prefix = waiting.popleft()
            self._cost[prefix] += self._cost[self._suffix[prefix]]
            for symbol, longer in self._longer[prefix].items():
                self._suffix[longer] = self._extend(self._suffix[prefix], symbol)
                waiting.append(longer)

    def _add_prefix(self, prefix: int, symbol: int) -> int:
        self._longer[prefix][symbol] = len(self._longer)
        self._longer.append({})
        self._length.append(self._length[prefix] + 1)
        self._cost.append(0.0)
        return len(self._longer) - 1

    def _extend(self, prefix: int, symbol: int) -> int:
        while prefix != EMPTY and symbol not in self._longer[prefix]:
            prefix = self._suffix[prefix]
        return self._longer[prefix].get(symbol, EMPTY)

    @property
    def first_symbols(self) -> list[int]:
        return list(self._longer[EMPTY])

    def follow(self, prefix: int, symbol: int) -> tuple[int, float]:
        """The prefix to remember after one more symbol, and the cost of the turns which that symbol completes."""
        prefix = self._extend(prefix, symbol)
        cost = self._cost[prefix]
        while prefix != EMPTY and not self._longer[prefix]:
            prefix = self._suffix[prefix]
        return prefix, cost

    def needs_memory(self, prefix: int) -> bool:
        """Whether the prefix says more than its last symbol alone would."""
        return self._length[prefix] > 1
