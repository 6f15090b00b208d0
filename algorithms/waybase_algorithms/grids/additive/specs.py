"""The three forms of the additive heuristic, and the index that they share."""

from functools import partial

from waybase_algorithms.grids.additive.abstraction import (
    build_additive,
    needs_a_map_with_four_moves,
    repair_additive,
)
from waybase_algorithms.grids.additive.heuristic import FULL, GUIDED, PARTIAL, additive_heuristic
from waybase_algorithms.search.spec_types import Heuristic, IndexKind, Recommendation, Spec, load_as_stored


def _form(name: str, form: int, searched: str) -> Heuristic:
    make = partial(additive_heuristic, form=form)  # a map is its own reverse
    summary = f"Vertical plus horizontal distance, {searched}"
    return Heuristic(name=name, summary=summary, index="additive", make=make, make_backward=make, consistent=True)


SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="additive",
        summary="The runs of open cells in the rows and columns of a 4-move map; it survives edits",
        build=build_additive,
        load=load_as_stored,
        why_inapplicable=needs_a_map_with_four_moves,
        repair=repair_additive,
        recommendations=(Recommendation("astar+additive", query_rank=None, build_rank=40),),
    ),
    _form("additive", GUIDED, "found on demand by A*"),
    _form("additive-partial", PARTIAL, "found on demand with no guide"),
    _form("additive-full", FULL, "found for the whole map at each query"),
)
