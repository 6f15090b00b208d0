"""Which columns give an edge's costs and its directions."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.directions import (
    check_direction_options,
    choose_direction,
    is_qualified_tag,
    warn_of_skipped_direction,
)
from waybase_loaders.assembly.columns.units import is_measure, words_of
from waybase_loaders.files.origin import quoted
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.table import Table, column_key

COST_NAMES = ("cost", "weight", "length", "length_m", "distance", "dist", "travel_time", "time", "duration", "w")
# The names of a measure in each direction. The first four are pgRouting's kind, whose signs give the directions.
_SIGNED_FORMS = (("{}", "reverse_{}"), ("{}", "{}_reverse"), ("{}", "rev_{}"), ("{}", "r{}"))
_SIDES = (
    *(("ab", "ba"), ("ft", "tf"), ("forward", "backward"), ("forward", "reverse"), ("fwd", "bwd"), ("fwd", "rev")),
    *(("fw", "bw"), ("uv", "vu")),
)
_FORMS = (
    *_SIGNED_FORMS,
    *((form.format(there), form.format(back)) for there, back in _SIDES for form in ("{{}}_{}", "{}_{{}}")),
    *(("{}", form) for form in ("{}_rev", "{}_back", "{}_backward", "backward_{}", "back_{}")),
)
_BACKWARD_WORD = re.compile(
    r"(^| )(reverse\w*|rev|back|backwards?|bwd|return(?! period)|returncost|opposite|inverse|ba|tf|vu|rcost)( |$)"
)
_NUMBER_OR_DURATION = r"^(-|PT)?[0-9.,:]+S?$"


@dataclass(frozen=True)
class CostColumns:
    cost: int | None  # None: every edge costs 1
    forward: int | None = None  # a cost for each direction, in which a negative value closes it
    backward: int | None = None
    direction: int | None = None
    signs_decide: bool = False  # pgRouting's form, in which a column such as `oneway` only describes the costs

    @property
    def positions(self) -> set[int]:
        return {at for at in (self.cost, self.forward, self.backward, self.direction) if at is not None}


def choose_costs(table: Table, options: ReadOptions, taken: Collection[int | None] = ()) -> CostColumns:
    """`taken` are the columns that have another use."""
    check_direction_options(options)
    direction = choose_direction(table, options, taken)
    stated = options.reverse_cost_column
    backward = None
    if stated is not None and stated.lower() != "none":
        (backward,) = table.require({"the reverse cost": [stated]}, f"Pick one with {option('reverse_cost_column')}.")
    cost = _choose_cost(table, options, {*taken, direction, backward})
    if backward is not None:
        if backward == cost:
            raise table.error("the cost and the reverse cost must be different columns.")
        chosen = CostColumns(cost, table.find(["cost"]) if cost is None else cost, backward, direction)
    else:
        chosen = CostColumns(cost, direction=direction)
        chosen = chosen if stated is not None else _with_partner(table, chosen)
    if options.direction_column is not None:
        chosen = replace(chosen, signs_decide=False)
    _warn_of_skipped(table, options, chosen, taken)
    return chosen


def _choose_cost(table: Table, options: ReadOptions, taken: set[int | None]) -> int | None:
    wanted = options.cost
    names = COST_NAMES if wanted is None else [wanted]
    cost = table.find(names)
    if cost is None and wanted != "1":
        cost = next((pair[0] for name in names if (pair := _pair_named(table, name))), None)
    spare = [at for at, name in enumerate(table.names) if name and at not in taken]
    if cost is None and wanted is None:
        backward = {pair[1] for at in spare if (pair := _pair_of(table, at))}
        measures = [at for at in spare if is_measure(table.names[at]) and at not in backward]
        pairs = [at for at in spare if _pair_of(table, at) and _measures_one_way(table.names[at])]
        cost = found[0] if len(found := list({*measures, *pairs})) == 1 else None
    # Counting edges is assumed only when the table holds nothing that could be a cost.
    if cost is None and wanted != "1" and (wanted is not None or spare):
        subject = "no cost column" if wanted is None else f"no column {quoted(wanted)}"
        raise table.error(
            f"there is {subject} among {table.listing()}. "
            f"Pick one with {option('cost')}, or count edges with {option('cost', '1')}."
        )
    return cost


def _measures_one_way(name: str) -> bool:
    """Such as ArcGIS's `FT_Minutes`."""
    return is_measure(" ".join(word for word in words_of(name) if word not in dict(_SIDES)))


def _pair_named(table: Table, measure: str) -> tuple[int, int] | None:
    """The columns of a measure in each direction, such as `time_ab` and `time_ba` for `time`."""
    for forms in _FORMS:
        there, back = (table.find([form.format(measure)]) for form in forms)
        if there is not None and back is not None and there != back:
            return there, back
    return None


def _pair_of(table: Table, forward: int) -> tuple[int, int] | None:
    """This column, and the one that holds the same measure backward."""
    name = table.names[forward]
    for text in dict.fromkeys((name, re.split(r"[(\[]", name)[0])):
        key = column_key(text)
        for there, back in _FORMS:
            before, after = map(column_key, there.split("{}"))
            if key.startswith(before) and key.endswith(after) and len(key) > len(before + after):
                backward = table.find([back.format(key[len(before) : len(key) - len(after)])])
                if backward is not None and backward != forward:
                    return forward, backward
    return None


def _with_partner(table: Table, chosen: CostColumns) -> CostColumns:
    if chosen.cost is not None and (pair := _pair_of(table, chosen.cost)):
        signed = table.find([back.format(table.names[chosen.cost]) for _, back in _SIGNED_FORMS]) == pair[1]
        return replace(chosen, forward=pair[0], backward=pair[1], signs_decide=signed)
    # One-way streets stay one-way when they are measured by another column.
    backward, forward = table.find(["reverse_cost"]), table.find(["cost"])
    if backward is None or (forward is None and chosen.cost is None):
        return chosen
    return replace(chosen, forward=chosen.cost if forward is None else forward, backward=backward, signs_decide=True)


def looks_like_reverse_cost(name: str) -> bool:
    is_backward = _BACKWARD_WORD.search(" ".join(words_of(name))) is not None
    return is_backward and column_key(name) != "reversed" and not is_qualified_tag(name)


def _was_cut_like_the_cost(table: Table, chosen: CostColumns, name: str) -> bool:
    """A Shapefile cuts `travel_time_ab` and `travel_time_ba` to `travel_tim` and `travel_t_1`."""
    cost = "" if chosen.cost is None else table.names[chosen.cost]
    return len(cost) == 10 and name == f"{cost[:8]}_1"


def _warn_of_skipped(table: Table, options: ReadOptions, chosen: CostColumns, taken: Collection[int | None]) -> None:
    skipped = [at for at, name in enumerate(table.names) if name and at not in {*taken, *chosen.positions}]
    told = options.directed or options.undirected
    settled = chosen.direction is not None or chosen.backward is not None
    if not (told or settled or options.direction_column):
        warn_of_skipped_direction(table, skipped)
    if told or chosen.backward is not None or options.reverse_cost_column:
        return
    for position in skipped:
        name = table.names[position]
        if not (looks_like_reverse_cost(name) or _was_cut_like_the_cost(table, chosen, name)):
            continue
        partner = next((other for other in skipped if _pair_of(table, other) == (other, position)), None)
        if settled and partner is not None:
            continue  # it is the other half of a measure that is not used
        if table.column_matches(position, _NUMBER_OR_DURATION):
            warn(
                f"{table.origin.name}: column {quoted(name)} looks like a cost for the way back, and is not used. "
                f"Give {option('reverse_cost_column', name)} to use it, or {option('reverse_cost_column', 'none')}."
            )
            return
        if partner is not None and not options.direction_column and table.codes(position) - {""}:
            warn(
                f"{table.origin.name}: columns {quoted(table.names[partner])} and {quoted(name)} may say which way "
                "each edge is open, and are not used. Add a column reverse_cost that is -1 where the way back is "
                f"closed, or give {option('direction_column', 'none')}."
            )
            return
