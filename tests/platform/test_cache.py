"""The cache is only ever a matter of time."""

import os

import numpy as np
import pytest

import waybase
from tests.support.sketches import draw, sketch
from waybase.snapshots.cache import Cache

RECORD = np.dtype([("small", "u1"), ("large", "f8"), ("pair", "i4", 2)], align=True)


def arrays():
    return {
        "odd": np.arange(3, dtype=np.uint8),
        "empty": np.zeros((0, 2), np.int32),
        "scalar": np.array(2.5),
        "turned": np.arange(6.0).reshape(2, 3).T,
        "records": np.ones(3, RECORD),
        "long": np.arange(100_000),
    }


def never():
    raise AssertionError("it should have been cached")


def test_arrays_come_back_mapped_with_their_types(tmp_path):
    Cache(tmp_path).get("a", arrays)
    found = Cache(tmp_path).get("a", never).arrays
    np.testing.assert_equal(found, arrays())
    assert found["records"].dtype.isalignedstruct and found["long"].ctypes.data % 64 == 0
    assert np.load(next(tmp_path.iterdir())).dtype == np.uint8


@pytest.mark.parametrize("place", [0, 9, 60, 130, 140, 200, 700, 400_000, -1])
@pytest.mark.parametrize("damage", ["flip", "cut"])
def test_a_damaged_file_is_made_again(tmp_path, place, damage):
    Cache(tmp_path).get("a", arrays)
    [path] = tmp_path.iterdir()
    content = bytearray(path.read_bytes())
    content[place] ^= 0x40
    path.write_bytes(content if damage == "flip" else content[:place])
    np.testing.assert_equal(Cache(tmp_path).get("a", arrays).arrays, arrays())


def test_the_least_recently_used_entry_makes_room(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYBASE_CACHE_MB", "2")
    cache = Cache(tmp_path)
    for name, make in [("a", arrays), ("b", arrays), ("a", never), ("c", arrays), ("a", never), ("c", never)]:
        cache.get(name, make)
    assert len(list(tmp_path.iterdir())) == 2


def test_arrays_stay_in_memory_when_the_folder_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    np.testing.assert_equal(Cache(tmp_path / "file" / "cache").get("a", arrays).arrays, arrays())


def test_an_open_handle_survives_truncated_files(put, tmp_path):
    graph = put(sketch("1>2:1 2>3:1"))
    graph.build("portals")
    assert graph.route(1, 3, "pbs").cost == 2
    for path in (tmp_path / "home" / "cache").iterdir():
        os.truncate(path, 0)
    assert graph.route(1, 3, "pbs").cost == 2


def test_a_dropped_and_reloaded_name_misses(db, put):
    graph = put(sketch("1>2:1"))
    assert graph.route(1, 2).cost == 1
    db.drop("g")
    with pytest.raises(waybase.InputError, match="no graph 'g'"):
        graph.route(1, 2)
    put(sketch("1>2:7"))
    assert graph.route(1, 2).cost == 7


def test_a_copy_of_the_database_misses(db, put, server):
    assert put(sketch("1>2:1")).route(1, 2).cost == 1
    [(name,)] = db.sql("select current_database()")
    db.close()
    with server.new_database(name) as (_, url), waybase.connect(url) as copy:
        copy.sql("set session_replication_role = replica; update waybase_store.edges set cost = 9")  # keeps the token
        assert copy.graph("g").route(1, 2).cost == 9


def test_a_changed_graph_keeps_only_its_current_files_and_a_dropped_one_none(db, put, tmp_path):
    folder = tmp_path / "home" / "cache"
    assert put(sketch("1>2:1"), "other").route(1, 2).cost == 1
    others = set(folder.iterdir())
    graph = put(draw("....", "...."))
    for cost in range(1, 21):
        graph.edit(costs={(3, 1): cost})
        assert graph.route((0, 0), (2, 0)).cost == 2
    assert len(set(folder.iterdir()) - others) == 2  # the graph's arrays, and those of its edges' details
    db.drop("g")
    assert set(folder.iterdir()) == others


def test_a_graph_that_was_dropped_elsewhere_frees_its_files_when_it_is_next_asked(db, put, tmp_path):
    graph = put(sketch("1>2:1"))
    assert graph.route(1, 2).cost == 1
    db.sql("delete from waybase_store.graphs")
    with pytest.raises(waybase.InputError, match="no graph 'g'"):
        graph.route(1, 2)
    assert list((tmp_path / "home" / "cache").iterdir()) == []
