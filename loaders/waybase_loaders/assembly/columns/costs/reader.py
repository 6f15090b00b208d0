"""The numbers in a table's cost columns."""

from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Flags
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import MAX_COST
from waybase_algorithms.option_names import option
from waybase_algorithms.units import SECONDS
from waybase_loaders.assembly.columns.costs.choice import CostColumns
from waybase_loaders.assembly.columns.costs.durations import holds_durations, read_durations
from waybase_loaders.assembly.columns.units import stated_unit, unit_in_header, unit_of
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import NULLS, arrow
from waybase_loaders.tables.table import Table, column_key


class CostReader:
    """Reads the cost columns of one table with one decimal mark and in one unit."""

    def __init__(
        self, table: Table, chosen: CostColumns, options: ReadOptions, name_edge: Callable[[int], str] | None
    ) -> None:
        self._table, self._chosen, self._options, self._name_edge = table, chosen, options, name_edge
        self.columns = table.read(chosen.positions)
        numeric = [self.columns[at] for at in {chosen.cost, chosen.forward, chosen.backward} if at is not None]
        self._decimal = table.decimal_mark(numeric, options.decimal)
        self._stated = stated_unit(options.cost_unit)
        self._written_in = self._stated or (None if chosen.cost is None else unit_of(table, chosen.cost))
        measures = [chosen.cost, chosen.backward] if chosen.forward == chosen.cost else [chosen.cost]
        is_timed = any(at is not None and holds_durations(self.columns[at]) for at in measures)
        self._timed = set(measures) if is_timed else set()
        self.unit = self._written_in
        if self._timed:
            if self._stated not in (None, *SECONDS):
                raise table.error(f"the costs are durations, so they cannot be in {option('cost_unit', self._stated)}.")
            self.unit = self._stated or "s"
            if options.cost is None and chosen.cost is not None:
                _warn_of_time_of_day(table, chosen.cost)
        self.missing = np.zeros(table.row_count, bool)

    def describe(self) -> str:
        if self._chosen.cost is None:
            return "1 for every edge"
        unit = f"in {self.unit}" if self.unit else "in its own unit"
        commas = ", with decimal commas" if self._decimal == "," else ""
        return f"column {self.columns[self._chosen.cost].name}, {'as durations ' if self._timed else ''}{unit}{commas}"

    def measured(self, needed: Flags) -> Costs:
        if self._chosen.cost is None:
            return np.ones(len(needed))
        advice = f"Correct it, or pick another column with {option('cost')}."
        column, values = self.columns[self._chosen.cost], self._numbers(self._chosen.cost, needed, advice)
        if (faulty := needed & ~np.isnan(values) & ~((values >= 0) & (values <= MAX_COST))).any():
            row = int(faulty.argmax())
            if values[row] < 0:
                advice = "Costs are zero or more; only beside a reverse_cost column does -1 close a direction."
            raise column.error(row, f"{cost_fault(values[row])}. {advice}")
        return np.where(needed & ~np.isnan(values), values, np.inf)

    def each_way(self, ahead: Flags, back: Flags) -> tuple[Costs, Costs]:
        """Outside text files a null reverse cost closes that direction, as in pgRouting."""
        chosen = self._chosen
        null_closes = not self._table.is_text and (chosen.signs_decide or chosen.direction is None)
        cost = self._signed(chosen.forward, ahead, null_closes=False)
        reverse_cost = self._signed(chosen.backward, back, null_closes=null_closes)
        if chosen.cost != chosen.forward or chosen.cost is None:
            closed = np.isinf([cost, reverse_cost])
            cost, reverse_cost = np.where(closed, np.inf, self.measured(~(closed[0] & closed[1])))
        return cost, reverse_cost

    def _signed(self, position: int | None, needed: Flags, *, null_closes: bool) -> Costs:
        if position is None:
            return np.where(needed, 1.0, np.inf)
        advice = "Correct it, or write -1 if the edge does not run that way."
        required = needed
        if null_closes:  # but a spreadsheet's #N/A is a formula that failed, and no null
            required = needed & np.asarray(arrow("equal", self.columns[position].cells, "#N/A"))
        values = self._numbers(position, required, advice)
        closed = ~needed | ~(values >= 0) | np.isinf(values)
        if (faulty := ~closed & (values > MAX_COST)).any():
            row = int(faulty.argmax())
            raise self.columns[position].error(row, f"{cost_fault(values[row])}. {advice}")
        return np.where(closed, np.inf, values)

    def _numbers(self, position: int, needed: Flags, advice: str) -> Costs:
        """NaN where a cell is empty, which a row that is `needed` may be only if the options allow it."""
        written = self.columns[position]
        column = written.without(NULLS)
        if position in self._timed or holds_durations(column):
            values = read_durations(column, self._decimal, self._written_in, advice) / SECONDS.get(self.unit or "", 1)
        else:
            values = column.numbers(self._decimal, advice)
        missing = np.isnan(values) & needed
        if missing.any() and not self._options.skip_missing_costs:
            row = int(missing.argmax())
            fault = "is not a number" if written[row] else "is missing"
            edge = f" for {self._name_edge(row)}" if self._name_edge else ""
            more = f", as in {missing.sum() - 1:,} more" if missing.sum() > 1 else ""
            skip = f"{option('skip_missing_costs', True)} leaves out whatever has no cost."
            raise written.error(row, f"{fault}{edge}{more}. {advice} {skip}")
        self.missing |= missing
        return values + 0.0  # turns -0 into 0


def _warn_of_time_of_day(table: Table, cost: int) -> None:
    """In a timetable, `time` is when a trip leaves, and another column says how long it takes."""
    others = [name for name in table.names if column_key(name) == "duration" or unit_in_header(name) in SECONDS]
    if column_key(table.names[cost]) == "time" and (other := next((n for n in others if n != table.names[cost]), None)):
        warn(
            f"{table.origin.name}: column {quoted(table.names[cost])} is read as durations, and may hold times of day. "
            f"Give {option('cost', other)}, or confirm it with {option('cost', table.names[cost])}."
        )
