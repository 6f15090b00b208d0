"""The `jps` index. It stores each node's jump distances, the links between corners, and their goal bounds if any."""

import numpy as np

from waybase_algorithms.arrays import Bundle
from waybase_algorithms.graphs.search_graph import Network
from waybase_algorithms.grids.jps.bounding import bound_goals
from waybase_algorithms.grids.jps.jumps import LONGEST_SIDE, measure_jumps, number_corners
from waybase_algorithms.grids.jps.layout import list_exits
from waybase_algorithms.grids.jps.links import arrange_links, find_links
from waybase_algorithms.grids.jps.neighbour_masks import survey
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex

MOST_FLOODED_CELLS = 2e9  # corners × cells, up to which goals are bounded unasked


def objection(network: Network) -> str | None:
    if network.moves != 8:
        return "it needs a map with 8 moves"
    if (network.cells[np.isfinite(network.cells)] != network.geometry.straight).any():
        return "it needs every open cell to cost the same"
    if max(network.cells.shape) > LONGEST_SIDE:
        return f"it needs a map with no side over {LONGEST_SIDE:,} cells"
    return None


def build_jumps(network: Network, progress: Progress, bounds: str) -> StoredIndex:
    terrain = survey(network)
    corners = terrain.corners()
    jumps = measure_jumps(terrain, corners)
    first_link, heads = find_links(jumps, terrain.cell_of[corners])
    tails = np.repeat(np.arange(len(corners)), np.diff(first_link))
    arrays: Bundle = {"distances": jumps.distance[terrain.cell_of]}
    bounded = bounds == "always" or (bounds == "auto" and len(corners) * network.cells.size <= MOST_FLOODED_CELLS)
    if bounded:
        boxes = bound_goals(terrain, jumps, arrange_links(terrain, corners, tails, heads, None), first_link, progress)
        useful = boxes[:, 0] <= boxes[:, 1]
        tails, heads, arrays["boxes"] = tails[useful], heads[useful], boxes[useful]
    arrays["links"] = corners[np.column_stack([tails, heads])].astype(np.uint32)
    return StoredIndex(arrays=arrays, facts={"corners": len(corners), "links": len(tails), "bounded": int(bounded)})


def restore_jumps(network: Network, stored: StoredIndex) -> Bundle:
    terrain = survey(network)
    corners = terrain.corners()
    tails, heads = (np.searchsorted(corners, nodes) for nodes in stored.arrays["links"].T)
    return arrange_links(terrain, corners, tails, heads, stored.arrays.get("boxes"))._asdict() | {
        "distance": terrain.spread(stored.arrays["distances"]),
        "corner_at": number_corners(terrain, corners),
        "exits": list_exits(network, terrain),
    }
