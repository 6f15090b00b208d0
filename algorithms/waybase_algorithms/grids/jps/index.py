"""The `jps` index. It stores each node's jump distances, the links between corners, and their goal bounds if any."""

import numpy as np

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.jps.layout import list_exits
from waybase_algorithms.grids.jps.neighbour_masks import neighbour_masks
from waybase_algorithms.grids.jps.precomputed.bounding import bound_goals
from waybase_algorithms.grids.jps.precomputed.jumps import MAX_SIDE, measure_jumps, number_corners
from waybase_algorithms.grids.jps.precomputed.links import arrange_links, find_links
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex

MAX_BOUNDING_WORK = 2e9  # the most corners × cells for which goal bounds are built by default


def why_inapplicable(search_graph: SearchGraph) -> str | None:
    if search_graph.moves != 8:
        return "it needs a map with 8 moves"
    if (search_graph.cells[np.isfinite(search_graph.cells)] != search_graph.geometry.unit_cost).any():
        return "it needs every open cell to cost the same"
    if max(search_graph.cells.shape) > MAX_SIDE:
        return f"it needs a map with no side over {MAX_SIDE:,} cells"
    return None


def build_jumps(search_graph: SearchGraph, progress: Progress, bounds: str) -> StoredIndex:
    masks = neighbour_masks(search_graph)
    corners = masks.corners()
    jumps = measure_jumps(masks, corners)
    first_link, heads = find_links(jumps, masks.cell_of[corners])
    tails = np.repeat(np.arange(len(corners)), np.diff(first_link))
    arrays: NamedArrays = {"distances": jumps.distance[masks.cell_of]}
    bounded = bounds == "always" or (bounds == "auto" and len(corners) * search_graph.cells.size <= MAX_BOUNDING_WORK)
    if bounded:
        boxes = bound_goals(masks, jumps, arrange_links(masks, corners, tails, heads, None), first_link, progress)
        useful = boxes[:, 0] <= boxes[:, 1]
        tails, heads, arrays["boxes"] = tails[useful], heads[useful], boxes[useful]
    arrays["links"] = corners[np.column_stack([tails, heads])].astype(np.uint32)
    return StoredIndex(arrays=arrays, facts={"corners": len(corners), "links": len(tails), "bounded": int(bounded)})


def load_jumps(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    masks = neighbour_masks(search_graph)
    corners = masks.corners()
    tails, heads = (np.searchsorted(corners, nodes) for nodes in stored.arrays["links"].T)
    return arrange_links(masks, corners, tails, heads, stored.arrays.get("boxes"))._asdict() | {
        "distance": masks.spread(stored.arrays["distances"]),
        "corner_at": number_corners(masks, corners),
        "exits": list_exits(search_graph, masks),
    }
