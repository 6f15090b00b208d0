"""Sizes above which an input is refused. All lie above the DIMACS graph of the whole USA and the largest game maps."""

from typing import Protocol

from waybase_algorithms.errors import InputError

MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
MAX_CELLS = 100_000_000
MAX_BYTES = 2 << 30  # of one file, after decompression
ALWAYS_UNPACKED = 128 << 20  # bytes; an archive that gives more than this must keep to MAX_EXPANSION
MAX_EXPANSION = 100  # real graphs compress 3 to 50 times
MAX_UNLISTED_NODES = 1_000_000  # that a header counts, but the rest of the file has no room to mention
MAX_LINES = MAX_EDGES + 1000  # a line for each edge, below any title
MAX_LINE = 1_000_000  # characters
MAX_NESTING = 100  # XML elements within each other


class Located(Protocol):
    """Input that can say where in it a fault lies, as `files.origin.Origin` does."""

    def error(self, row_number: int | None, message: str) -> InputError: ...


def check_size(origin: Located, row_number: int | None, *, nodes: int = 0, edges: int = 0, cells: int = 0) -> None:
    """Call this with the counts that a header states, before allocating anything for them."""
    for noun, count, limit in (("nodes", nodes, MAX_NODES), ("edges", edges, MAX_EDGES), ("cells", cells, MAX_CELLS)):
        if count > limit:
            raise origin.error(
                row_number, f"{count:,} {noun} are more than the limit of {limit:,}. Load a part of them."
            )


def check_stated_nodes(origin: Located, row_number: int | None, nodes: int, *, room: int, advice: str) -> None:
    """Refuse a count of nodes far above the `room` that the input has to mention them.

    Every node is stored, so a header of a few bytes could otherwise cost minutes and gigabytes.
    """
    if nodes - room > MAX_UNLISTED_NODES:
        raise origin.error(
            row_number,
            f"it states {nodes:,} nodes, but has so few edges that more than the limit of {MAX_UNLISTED_NODES:,} "
            f"would have none. {advice}",
        )
