"""Files of changes to a graph: a table with one action a row, or a JSON object with the keys of `Graph.edit`."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from waybase_algorithms.errors import InputError, warn
from waybase_loaders.assembly.columns.costs.choice import looks_like_reverse_cost
from waybase_loaders.assembly.columns.directions import looks_like_direction
from waybase_loaders.assembly.columns.ends import SOURCE_NAMES, TARGET_NAMES
from waybase_loaders.assembly.names import damage_to, label_in, with_whole_numbers
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.syntax.json_text import is_json, read_json
from waybase_loaders.files.syntax.numbers import cost_fault, parse_id, parse_integer, plain_spelling
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import FilePath
from waybase_loaders.results import Cell, EdgeName, Edits, Place, Point
from waybase_loaders.tables.opening import is_parquet, is_workbook, open_table

_ACTIONS = ("cost", "close", "add", "remove", "block", "unblock")
_COLUMNS = {
    "action": ("action",),
    "id": ("id", "edge_id", "edge"),
    "source": SOURCE_NAMES,
    "target": TARGET_NAMES,
    "cost": ("cost", "weight"),
    "reverse_cost": ("reverse_cost", "cost_reverse", "rev_cost", "rcost", "reverse_weight"),
    "x": ("x",),
    "y": ("y",),
    "lon": ("lon", "lng", "long", "longitude"),
    "lat": ("lat", "latitude"),
}
_ADVICE = f"Edits are a table with the column action ({', '.join(_ACTIONS)}), or a JSON object."
_JSON_SHAPE = (
    '{"costs": {"17": 9.5, "5 -> 6": [2, null], "3,4": 2}, "close": [18, [5, 7], [7.42, 43.73]], '
    '"add": [[1, 2, 9.5]], "remove": [19], "block": [[3, 4]], "unblock": [[5, 6]]}'
)


@dataclass(frozen=True)
class _Change:
    """One change as it was written. A value that was not given is absent."""

    origin: Origin
    row_number: int | None
    values: dict[str, Any]
    decimal: str = "."

    def error(self, name: str, fault: str) -> InputError:
        return self.origin.error(self.row_number, f"{name} {quoted(str(self.values[name]))} {fault}")

    def text(self, name: str) -> str:
        if name not in self.values:
            raise self.origin.error(
                self.row_number, f"{self.values.get('action', 'this row')} needs a value for {name}."
            )
        return str(self.values[name])

    def whole(self, name: str) -> int:
        if (value := parse_integer(self.text(name).strip())) is None:
            raise self.error(name, "is not a whole number of at most 64 bits. Correct it.")
        return value

    def node(self, name: str) -> int | str:
        """Text stays text, which is a label if the graph has such a label, and else an id. JSON's numbers are ids."""
        text = self.text(name)
        node = parse_id(text)
        if node is None and self.text("action").lower() == "add" and (damage := damage_to(text)):
            raise self.error(name, damage)
        return text if node is None else str(node) if isinstance(self.values[name], str) else node

    def cell(self) -> Cell:
        return self.whole("x"), self.whole("y")

    def coordinate(self, name: str) -> float:
        spelled = plain_spelling(self.text(name), self.decimal)
        if spelled is None or not math.isfinite(float(spelled)):
            raise self.error(name, "is not a coordinate. Correct it.")
        return int(float(spelled)) if float(spelled).is_integer() else float(spelled)

    def edge(self) -> EdgeName:
        """Its id if that is given, else its ends, else a point. On a map the point is a cell."""
        given = self.values.keys()
        if "id" in given:
            return self.whole("id")
        if given & {"source", "target"}:
            return self.node("source"), self.node("target")
        if given & {"lon", "lat"}:
            where = f"{self.origin.name} {self.origin.unit} {self.row_number}"
            return Place(None, self.coordinate("lon"), self.coordinate("lat"), WGS84, where)
        if given & {"x", "y"}:
            return Point(self.coordinate("x"), self.coordinate("y"))
        advice = "needs a value for id, for source and target, for x and y, or for lon and lat."
        raise self.origin.error(self.row_number, f"{self.values['action']} {advice}")

    def cost(self, name: str) -> float:
        """As in an edge table, a negative cost closes a direction only where both directions are given."""
        spelled = plain_spelling(self.text(name), self.decimal)
        cost = None if spelled is None else float(spelled) + 0.0
        if cost is not None and (cost == math.inf or (cost < 0 and "reverse_cost" in self.values)):
            return math.inf
        if cost is None or cost_fault(cost):
            raise self.error(name, f"{cost_fault(cost)}. Write zero or more, or inf to close it.")
        return cost


def read_edits(path: FilePath, encoding: str | None = None, decimal: str | None = None) -> Edits:
    """Read the changes that `waybase edit` applies. Whether they fit the graph is for `Graph.edit` to say."""
    file = TextFile(path, encoding)
    in_json = not (is_parquet(file) or is_workbook(file)) and is_json(file)
    edits = Edits()
    for change in _json_changes(file) if in_json else _table_changes(file, decimal):
        _add_change(edits, change)
    if edits == Edits():
        raise file.error(None, "the file holds no changes.")
    return edits


def _add_change(edits: Edits, change: _Change) -> None:
    both_ways = "reverse_cost" in change.values
    match change.text("action").lower():
        case "cost":
            if (key := change.edge()) in edits.costs:
                name = tuple(key) if isinstance(key, tuple) else key
                raise change.origin.error(
                    change.row_number, f"the cost of {name} was already changed. Keep one change."
                )
            edits.costs[key] = (change.cost("cost"), change.cost("reverse_cost")) if both_ways else change.cost("cost")
        case "add":
            if "id" in change.values:
                raise change.error("id", "cannot be chosen: a new edge takes the next free id. Leave it empty.")
            edge = change.node("source"), change.node("target"), change.cost("cost")
            edits.add.append((*edge, change.cost("reverse_cost")) if both_ways else edge)
        case "remove":
            edits.remove.append(change.edge())
        case "close":
            edits.close.append(change.edge())
        case "block":
            edits.block.append(change.cell())
        case "unblock":
            edits.unblock.append(change.cell())
        case _:
            raise change.error("action", f"is not one of {', '.join(_ACTIONS)}.")


def _table_changes(file: TextFile, decimal: str | None) -> Iterator[_Change]:
    roles = {"the action": _COLUMNS["action"]}
    table = open_table(file, roles)
    table.require(roles, _ADVICE)
    table.ragged = True
    positions = {name: table.find(spellings) for name, spellings in _COLUMNS.items()}
    read = table.read(positions.values())
    for at, name in enumerate(table.names):
        if at not in read and (looks_like_direction(name) or looks_like_reverse_cost(name)) and table.codes(at) - {""}:
            warn(f"{file.name}: column {quoted(name)} is not used. An edit gives the way back in reverse_cost.")
    columns = {name: read[at] for name, at in positions.items() if at is not None}
    for end in columns.keys() & {"source", "target"}:
        (columns[end],) = with_whole_numbers([columns[end]])
    numbers = [column for name, column in columns.items() if name not in ("action", "id", "source", "target")]
    mark = table.decimal_mark(numbers, decimal)
    for row_number, *cells in zip(columns["action"].row_numbers, *columns.values(), strict=True):
        values = {name: label_in(columns[name], cell) for name, cell in zip(columns, cells, strict=True) if cell}
        yield _Change(table.origin, row_number, values, mark)


def _json_changes(file: TextFile) -> Iterator[_Change]:
    document = read_json(file)
    keys = [field.name for field in fields(Edits)]
    if not isinstance(document, dict) or not document.keys() <= set(keys):
        raise file.error(None, f"expected an object with some of the keys {', '.join(keys)}, as in {_JSON_SHAPE}.")
    for key, items in document.items():
        if not isinstance(items, dict if key == "costs" else list):
            raise file.error(None, f"{key} has the wrong form. Follow {_JSON_SHAPE}.")
        origin = Origin(f"{file.name} {key}", "item")
        for row_number, item in enumerate(items.items() if isinstance(items, dict) else items, 1):
            values = _json_values(key, item)
            if values is None or any(isinstance(value, list | dict | bool) for value in values.values()):
                raise origin.error(row_number, f"it has the wrong form. Follow {_JSON_SHAPE}.")
            for value in values.values():
                file.require_known_spelling(str(value), None)
            closed = {name: "inf" for name, value in values.items() if value is None and name.endswith("cost")}
            given = {name: value for name, value in values.items() if value is not None}
            yield _Change(origin, row_number, {"action": "cost" if key == "costs" else key, **given, **closed})


def _json_values(key: str, item: Any) -> dict[str, Any] | None:
    match key, item:
        case "costs", (name, [cost, reverse_cost]):
            return _json_edge(name) | {"cost": cost, "reverse_cost": reverse_cost}
        case "costs", (name, cost):
            return _json_edge(name) | {"cost": cost}
        case "add", ([_, _, _] | [_, _, _, _]):
            return dict(zip(("source", "target", "cost", "reverse_cost"), item, strict=False))
        case (("close" | "remove"), _):
            return _json_edge(item)
        case (("block" | "unblock"), [x, y]):
            return {"x": x, "y": y}
    return None


def _json_edge(name: Any) -> dict[str, Any]:
    """An id; `[source, target]` or `"source -> target"`; or `[x, y]` with decimal points, or `"x,y"`."""
    if isinstance(name, list) and len(name) == 2:
        is_point = any(isinstance(value, float) for value in name)
        return dict(zip(("x", "y") if is_point else ("source", "target"), name, strict=True))
    if isinstance(name, str) and len(ends := name.split("->")) == 2:
        return {"source": ends[0].strip(), "target": ends[1].strip()}
    if isinstance(name, str) and (point := re.fullmatch(r"[(\[]?([^,]+),([^,)\]]+)[)\]]?", name)):
        return {"x": point[1].strip(), "y": point[2].strip()}
    return {"id": name}
