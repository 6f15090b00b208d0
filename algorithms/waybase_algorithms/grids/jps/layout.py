"""Turn jumps into the graph's arcs. Each arc follows from its cell alone, so the memory reads are independent."""

import numpy as np

from waybase_algorithms.arrays import Records, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.jps.neighbour_masks import NeighbourMasks
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.jit.intrinsics import count_bits

EXITS = np.dtype([("first_arc", "u4"), ("moves", "u1")])


def list_exits(search_graph: SearchGraph, masks: NeighbourMasks) -> Records:
    exits = np.zeros(len(masks.moves), EXITS)
    exits["first_arc"], exits["moves"] = masks.spread(search_graph.forward.first_out[:-1]), masks.moves
    return exits


@inline
def write_leg(exits: Records, cell: int, direction: int, ahead: int, arcs: UInt32s) -> int:
    """Fill `arcs` with moves in one direction, each `ahead` cells on. Return the cell where they end."""
    earlier_directions = (1 << direction) - 1
    for position in range(len(arcs)):
        here = exits[np.uint64(cell)]
        arcs[position] = here.first_arc + count_bits(here.moves & earlier_directions)
        cell += ahead
    return cell
