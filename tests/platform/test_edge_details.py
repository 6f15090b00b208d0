"""Units, turns, attributes, lengths and shapes go into the database and come out as they were."""

import dataclasses
import datetime as dt
import decimal
import math

import numpy as np
import pyarrow as pa
import pytest

import waybase
from tests.support.sketches import sketch
from tests.support.streets import ragged, stored, streets
from waybase.store.graphs import find_graph, read_edge_shapes

EVERY_TYPE = {
    "text": pa.array(['a "b" \\ c\n', "Zürich 🚲", None]),
    "large": pa.array(["", "NaN", "null"], pa.large_string()),
    "flag": pa.array([True, None, False]),
    "small": pa.array([1, -2, None], pa.int16()),
    "big": pa.array([2**64 - 1, 2**53 + 1, None], pa.uint64()),
    "real": pa.array([0.1 + 0.2, 1e300, 5e-324]),
    "whole": pa.array([1.0, 1e22, None]),
    "infinite": pa.array([math.inf, -math.inf, 0.1], pa.float32()),
    "money": pa.array([decimal.Decimal("12345678901234567890.10"), None, decimal.Decimal("-0.01")]),
    "day": pa.array([dt.date(2024, 2, 29), None, dt.date(1, 1, 1)]),
    "moment": pa.array([1_700_000_000_123_456_789, None, 0], pa.timestamp("ns", "Europe/Zurich")),
    "local": pa.array([1_700_000_000_123, None, -1], pa.timestamp("ms")),
    "clock": pa.array([dt.time(23, 59, 1, 5000), None, dt.time(0)], pa.time32("ms")),
    "span": pa.array([90_500, None, -1], pa.duration("ms")),
    "bytes": pa.array([b"\0\xff", b"", None]),
    "list": pa.array([[1, None], [], None]),
    "pair": pa.array([[1.5, 2], None, [3, 4]], pa.list_(pa.float64(), 2)),
    "nested": pa.array([{"a": ["x"], "b": dt.date(2000, 1, 1)}, None, {"a": None, "b": None}]),
    "tags": pa.array([[("k", "v")], [], None], pa.map_(pa.string(), pa.string())),
    "kind": pa.array(["x", None, "x"]).dictionary_encode(),
    "empty": pa.nulls(3),
    "unused": pa.nulls(3, pa.int32()),
    'odd "name"': pa.array([1, 2, 3]),
}


def with_attributes(**columns):
    return dataclasses.replace(sketch("1>2:1 2>3:1 3>1:1"), attributes=pa.table(columns))


@pytest.mark.parametrize("left_out", [(), ("money", "span")])
def test_attributes_keep_their_order_types_and_values(db, put, left_out):
    table = pa.table(EVERY_TYPE).drop_columns(list(left_out))
    put(dataclasses.replace(with_attributes(), attributes=pa.concat_tables([table[:1], table[1:]])))
    again = stored(db).attributes
    assert again.schema == table.schema and again.to_pylist() == table.to_pylist()


def test_nan_is_kept_apart_from_null(db, put):
    put(with_attributes(grade=[math.nan, None, 1.0]))
    assert repr(stored(db).attributes["grade"].to_pylist()) == "[nan, None, 1.0]"


def test_what_postgresql_cannot_hold_is_changed_with_a_warning(db, put):
    with pytest.warns(waybase.WaybaseWarning, match="'name' holds NUL"):
        put(with_attributes(name=["a\0b", "\\u0000", None]))
    assert stored(db).attributes["name"].to_pylist() == ["a\ufffdb", "\\u0000", None]
    twice = pa.table([[1, 2, 3], [4, 5, 6]], names=["n", "n"])
    with pytest.warns(waybase.WaybaseWarning, match="stored as 'n_'"):
        put(dataclasses.replace(with_attributes(), attributes=twice), replace=True)
    assert stored(db).attributes.to_pydict() == {"n": [1, 2, 3], "n_": [4, 5, 6]}


def test_details_follow_their_edges_into_ascending_order(db, put):
    graph = put(streets())
    model = stored(db)
    assert model.edge_ids.tolist() == [1, 2, 3, 4]
    assert model.attributes.to_pydict() == {"name": ["High", "Low", None, "Quay"], "lanes": [2, None, None, 1]}
    np.testing.assert_array_equal(model.length, [np.nan, 7, np.nan, np.nan])
    assert ragged(model.shapes) == [[], [[3, 4], [5, 6], [6, 4]], [], []]
    assert (model.crs, model.metres_per_unit, model.cost_unit) == ("EPSG:2263", 0.5, "s")
    assert (graph.info().crs, graph.info().cost_unit) == ("EPSG:2263", "s")
    with db._session.store.reading() as connection:
        ids, length, shapes = read_edge_shapes(connection, find_graph(connection, "g"))
    assert (ids.tolist(), length.tolist(), ragged(shapes)) == ([2], [7], ragged(model.shapes)[1:2])
    assert db.sql("select id from waybase_store.edge_details order by id") == [(1,), (2,), (4,)]


def test_a_search_reads_turns_and_no_details(db, put):
    put(streets())
    model = stored(db, details=False)
    assert (model.attributes, model.length, model.shapes) == (None, None, None)
    turns = model.turns
    assert (turns.ids.tolist(), ragged(turns.edges)) == ([1, 2], [[1, 2], [1, 3, 4]])
    assert (turns.via.tolist(), turns.cost.tolist()) == ([2, 2], [math.inf, 5])


def test_a_loaded_turn_whose_edges_do_not_meet_is_refused(db, put):
    model = streets()
    with pytest.raises(waybase.InputError, match=r"1 \(from 1 to 2\), 3 \(from 2 to 4\).* do not meet"):
        put(dataclasses.replace(model, turns=dataclasses.replace(model.turns, via=np.array([1, 2]))))
    assert db.graphs() == []


def test_replace_and_drop_leave_nothing_behind(db, put):
    left = "select (select count(*) from waybase_store.turns), (select count(*) from waybase_store.edge_details)"
    put(streets())
    graph = put(sketch("1>2:1"), replace=True)
    assert db.sql(left) == [(0, 0)] and stored(db).attributes is graph.info().crs is None
    put(streets(), replace=True)
    assert db.sql(left) == [(2, 3)]
    db.drop("g")
    assert db.sql(left) == [(0, 0)]
