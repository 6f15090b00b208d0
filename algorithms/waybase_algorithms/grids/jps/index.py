"""The `jps` index. It stores each node's jump distances, the links between corners, and their goal bounds if any."""

import numpy as np

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.jps.bounding import bound_goals
from waybase_algorithms.grids.jps.jumps import LONGEST_SIDE, measure_jumps, number_corners
from waybase_algorithms.grids.jps.layout import list_exits
from waybase_algorithms.grids.jps.links import arrange_links, find_links
from waybase_algorithms.grids.jps.neighbour_masks import survey
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex

MAX_FLOODED_CELLS = 2e9  # corners × cells, up to which goals are bounded unasked


def why_inapplicable(search_graph: SearchGraph) -> str | None:
    if search_graph.moves != 8:
        return "it needs a map with 8 moves"
    if (search_graph.cells[np.isfinite(search_graph.cells)] != search_graph.geometry.straight).any():
        return "it needs every open cell to cost the same"
    if max(search_graph.cells.shape) > LONGEST_SIDE:
        return f"it needs a map with no side over {LONGEST_SIDE:,} cells"
    return None


def build_jumps(search_graph: SearchGraph, progress: Progress, bounds: str) -> StoredIndex:
    terrain = survey(search_graph)
    corners = terrain.corners()
    jumps = measure_jumps(terrain, corners)
    first_link, heads = find_links(jumps, terrain.cell_of[corners])
    tails = np.repeat(np.arange(len(corners)), np.diff(first_link))
    arrays: NamedArrays = {"distances": jumps.distance[terrain.cell_of]}
    bounded = bounds == "always" or (bounds == "auto" and len(corners) * search_graph.cells.size <= MAX_FLOODED_CELLS)
    if bounded:
        boxes = bound_goals(terrain, jumps, arrange_links(terrain, corners, tails, heads, None), first_link, progress)
        useful = boxes[:, 0] <= boxes[:, 1]
        tails, heads, arrays["boxes"] = tails[useful], heads[useful], boxes[useful]
    arrays["links"] = corners[np.column_stack([tails, heads])].astype(np.uint32)
    return StoredIndex(arrays=arrays, facts={"corners": len(corners), "links": len(tails), "bounded": int(bounded)})


def restore_jumps(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    terrain = survey(search_graph)
    corners = terrain.corners()
    tails, heads = (np.searchsorted(corners, nodes) for nodes in stored.arrays["links"].T)
    return arrange_links(terrain, corners, tails, heads, stored.arrays.get("boxes"))._asdict() | {
        "distance": terrain.spread(stored.arrays["distances"]),
        "corner_at": number_corners(terrain, corners),
        "exits": list_exits(search_graph, terrain),
    }
