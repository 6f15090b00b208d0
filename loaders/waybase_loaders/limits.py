"""Sizes above which an input is refused. All lie above the DIMACS graph of the whole USA and the largest game maps."""

from typing import Protocol

from waybase_algorithms.errors import InputError

MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
MAX_CELLS = 100_000_000
MAX_BYTES = 2 << 30  # of one file, after decompression
MAX_LINE = 1_000_000  # characters
MAX_NESTING = 100  # XML elements within each other


class Located(Protocol):
    """Input that can say where in it a fault lies, as `files.origin.Origin` does."""

    def error(self, place: int | None, message: str) -> InputError: ...


def check_size(origin: Located, place: int | None, *, nodes: int = 0, edges: int = 0, cells: int = 0) -> None:
    """Call this with the counts that a header states, before allocating anything for them."""
    for noun, count, limit in (("nodes", nodes, MAX_NODES), ("edges", edges, MAX_EDGES), ("cells", cells, MAX_CELLS)):
        if count > limit:
            raise origin.error(place, f"{count:,} {noun} are more than the limit of {limit:,}. Load a part of them.")
