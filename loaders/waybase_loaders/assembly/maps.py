"""A map from the costs of its cells, or from an array whose values have yet to be read as costs and walls."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Flags
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import MAX_COST, Grid
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.syntax.numbers import cost_fault
from waybase_loaders.options import ReadOptions, checked_moves
from waybase_loaders.results import Loaded


def map_of(cells: Costs, options: ReadOptions, cost: str) -> Loaded:
    """`cost` tells the user where the cells' costs came from."""
    moves = checked_moves(options.moves)
    understood = {
        "size": f"{cells.shape[1]} wide, {cells.shape[0]} high",
        "moves": "4" if moves == 4 else "8, without cutting corners",
        "cost": cost,
    }
    return Loaded(Grid(cells, moves), understood)


def check_map_shape(origin: Origin, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if len(shape) != 2 or min(shape) < 1 or dtype.kind not in "biuf":
        raise origin.error(None, f"a map is a 2-D array of numbers, and this is {shape} of {dtype}.")
    limits.check_size(origin, None, cells=math.prod(shape))


def map_from_values(values: Any, origin: Origin, options: ReadOptions) -> Loaded:
    """A map from a 2-D array of costs or booleans. The masked cells of a masked array are blocked."""
    check_map_shape(origin, values.shape, values.dtype)
    masked, values = np.ma.getmaskarray(values), np.asarray(values)
    blocked = masked | walls_in(values, options.wall)
    note = "; masked cells are blocked" if masked.any() else ""
    if values.dtype == bool:
        is_open = bool(options.wall != 1)
        cells = np.where(masked | (values != is_open), np.inf, 1.0)
        return map_of(cells, options, f"1 where the array is {is_open}; {not is_open} is blocked{note}")

    zeros = (values == 0) & ~blocked
    walls = "inf is blocked" if options.wall in (None, math.inf) else f"{options.wall:g} and inf are blocked"
    if options.wall is None and zeros.any() and (zeros | blocked | (values == 1)).all():
        raise origin.error(
            None,
            "it holds only 0 and 1, and either could be the wall. "
            f"Say which with {option('wall', 0)} or {option('wall', 1)}.",
        )
    if options.wall not in (None, math.inf) and zeros.any() and (zeros | blocked).all():
        return map_of(np.where(blocked, np.inf, 1.0), options, f"1 where the value is 0; {walls}{note}")

    width = values.shape[1]
    advice = f"Give zero or more, or name the value of a blocked cell with {option('wall')}."
    costs = np.where(blocked, np.inf, values.astype(np.float64, copy=False))
    costs = checked_costs(costs, origin, lambda at: f"the cell x = {at % width}, y = {at // width}", advice)
    if zeros.any() and options.wall != math.inf:
        warn(
            f"{origin.name}: cells of 0 are open and cost nothing, and it has {zeros.sum():,}. If they are walls, give "
            f"{option('wall', 0)}. If they are free, make the walls inf and give {option('wall', math.inf)}."
        )
    elif options.wall not in (None, math.inf) and not blocked.any():
        warn(f"{origin.name}: no cell is {options.wall:g}, so {option('wall')} blocks nothing.")
    return map_of(costs, options, f"each cell's value; {walls}{note}")


def walls_in(values: Any, wall: float | None) -> Flags:
    """Where the values equal the option `wall`, which may be NaN."""
    if wall is None:
        return np.zeros(values.shape, bool)
    if not isinstance(wall, Real | np.bool_):
        raise InputError(f"{option('wall')} must be a number, not {wall!r}.")
    with np.errstate(over="ignore"):
        return np.isnan(values) if math.isnan(wall) else np.asarray(values == wall)


def checked_costs(values: Any, origin: Origin, name: Callable[[int], str], advice: str) -> Costs:
    """The values as costs, among which inf is allowed. `name` describes a value by its flat index."""
    costs = np.add(values, 0.0, dtype=np.float64, order="C")  # turns -0 into 0
    if (faulty := ~((costs >= 0) & ((costs <= MAX_COST) | np.isinf(costs)))).any():
        at = int(faulty.argmax())
        raise origin.error(None, f"{name(at)} {cost_fault(costs.flat[at])}. {advice}")
    return costs
