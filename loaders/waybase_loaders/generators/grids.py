"""Generated maps: rooms, mazes and random obstacles."""

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.option_names import option


def rooms(rng: np.random.Generator, *, size: int, room: int, doors: float, moves: int) -> Grid:
    """Square rooms with a wall on every `room`-th row and column, and doors of one cell.

    The share `doors` of the walls get a door, and as many more as it takes for every room to be reached.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    if room > size:
        raise InputError(
            f"{option('room', room)} does not fit a map of {option('size', size)}. Make the rooms smaller."
        )
    cells = np.ones((size, size))
    cells[::room] = cells[:, ::room] = np.inf
    across = len(range(1, size, room))
    near, far = _neighbours(across)

    # Walls are ranked at random and the lowest get doors. The minimum spanning tree of the same ranks then adds the
    # fewest doors that connect everything.
    rank = rng.permutation(len(near)) + 1
    tree = minimum_spanning_tree(coo_array((rank, (near, far)), shape=(across**2, across**2)).tocsr())
    has_door = (rank <= doors * len(rank)) | np.isin(rank, tree.data.astype(np.int64))
    near, far = near[has_door], far[has_door]

    top, left = far // across * room, far % across * room
    side_by_side = near // across == far // across
    wall_length = np.minimum(room, size - np.where(side_by_side, top, left))  # the last rooms may be cut short
    along = rng.integers(1, wall_length)
    cells[top + along * side_by_side, left + along * ~side_by_side] = 1.0
    return Grid(cells, moves)


def maze(rng: np.random.Generator, *, size: int, corridor: int, moves: int) -> Grid:
    """A maze by randomised Prim, as in Pochter et al. (2010): walls of one cell, and one way between two junctions."""
    if corridor >= size:
        raise InputError(
            f"{option('corridor', corridor)} does not fit a map of {option('size', size)}. Make it narrower."
        )
    period = corridor + 1
    across = len(range(1, size, period))
    near, far = _prim_passages(rng, across)

    # Drawn with corridors of one cell, where even rows and columns are walls; then the odd ones are stretched.
    sketch = np.full((2 * across + 1, 2 * across + 1), np.inf)
    sketch[1::2, 1::2] = 1.0
    sketch[near // across + far // across + 1, near % across + far % across + 1] = 1.0
    position = np.arange(size)
    stretch = 2 * (position // period) + (position % period > 0)
    return Grid(sketch[np.ix_(stretch, stretch)], moves)


def random_grid(rng: np.random.Generator, *, size: int, blocked: float, max_cost: int, moves: int) -> Grid:
    """Obstacles at random, as in Rios and Chaimowicz's PNBA* paper, whose queries run between the open corners."""
    walls = rng.random((size, size)) < blocked
    walls[0, 0] = walls[-1, -1] = False
    return Grid(np.where(walls, np.inf, rng.integers(1, max_cost, (size, size), endpoint=True)), moves)


def _neighbours(across: int) -> tuple[Int64s, Int64s]:
    """Every pair of adjacent sites in a square lattice, the upper or left one first."""
    site = np.arange(across**2, dtype=np.int64).reshape(across, across)
    return np.append(site[:, :-1], site[:-1]), np.append(site[:, 1:], site[1:])


def _prim_passages(rng: np.random.Generator, across: int) -> tuple[Int64s, Int64s]:
    """Grow a tree over a square lattice, each time through a wall picked at random from those around the tree."""
    count = across**2
    reached = bytearray(count)
    parent = np.empty(count, np.int64)
    root = int(rng.integers(count))
    walls = [(root, root)]
    # Each wall is listed once, from the side that is reached first, and a lattice has under two for each site.
    for draw in rng.random(2 * count):
        if not walls:
            break
        pick = int(draw * len(walls))
        walls[pick], walls[-1] = walls[-1], walls[pick]
        origin, site = walls.pop()
        if reached[site]:
            continue
        reached[site], parent[site] = True, origin
        y, x = divmod(site, across)
        for step, inside in ((-1, x > 0), (1, x + 1 < across), (-across, y > 0), (across, y + 1 < across)):
            if inside and not reached[site + step]:
                walls.append((site, site + step))
    return parent, np.arange(count, dtype=np.int64)
