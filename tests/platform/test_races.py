"""Builds that race each other and edits, and disks that fail."""

import contextlib
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import waybase
from tests.support.sketches import sketch
from waybase.embedded.server import EmbeddedServer


def before_storing(action):
    """A connection whose builds call `action` when their work is done and not yet stored."""
    return waybase.connect(progress=lambda stage, done, _: (stage, done) == ("Storing the index", 0) and action())


def test_two_builds_of_one_index_at_once_leave_one(db, put):
    graph, together = put(sketch("1-2:1 2-3:1")), threading.Barrier(2, timeout=120)

    def build(_):
        with before_storing(together.wait) as own:
            return own.graph("g").build("differential").name

    with ThreadPoolExecutor(2) as builders:
        assert list(builders.map(build, range(2))) == ["differential"] * 2
    assert len(graph.indexes()) == len(db.sql("SELECT DISTINCT index_id FROM waybase_store.index_arrays")) == 1
    assert graph.route(1, 3, "astar+differential").cost == 2


def test_an_edit_during_a_build_leaves_the_index_stale(put):
    graph = put(sketch("1-2:5 2-3:5"))
    with before_storing(lambda: graph.edit(costs={1: 1.0})) as builder:
        assert builder.graph("g").build("differential").stale
    with pytest.raises(waybase.StaleIndex):
        graph.route(1, 3, "astar+differential")
    assert graph.route(1, 3).cost == 6


@pytest.mark.parametrize(
    "damage", [lambda old: old[:100], lambda old: old[:-64] + b"\x55" * 64], ids=["cut", "changed"]
)
def test_a_damaged_cache_heals_itself(put, tmp_path, damage):
    graph = put(sketch("1-2:1 2-3:1"))
    graph.build("differential")
    assert graph.route(1, 3, "astar+differential").cost == 2
    files = {file: file.read_bytes() for file in (tmp_path / "home/cache").iterdir()}
    for file, content in files.items():
        file.write_bytes(damage(content))
    assert graph.route(1, 3, "astar+differential").cost == 2
    assert {file: file.read_bytes() for file in files} == files


@pytest.fixture
def small_disk(home):
    """A home on a disk of its own, and a block during which that disk is full."""
    if subprocess.run(
        ["sh", "-c", 'mount -t tmpfs -o size=200m,mode=711 tmpfs "$0"', home], capture_output=True
    ).returncode:
        pytest.skip("this account may not mount a file system")

    @contextlib.contextmanager
    def full():
        with pytest.raises(OSError, match="No space"), (home / "ballast").open("wb", buffering=0) as ballast:
            while True:
                ballast.write(bytes(1 << 20))
        yield
        (home / "ballast").unlink()

    yield full
    EmbeddedServer(home).stop(immediately=True)
    subprocess.run(["umount", "--lazy", home], check=True)


def test_a_full_disk_is_a_clear_error_and_loses_nothing(small_disk, home, cli):
    assert cli("generate", "maze", "--size", 20).status == 0
    route = ["route", "maze", "1,1", "1,1", "--json"]
    assert cli("db", "backup", home / "backup").status == 0
    backup = (home / "backup").read_bytes()
    with small_disk():
        assert cli(*route).json["cost"] == 0
        for command in (["db", "backup", home / "backup"], ["generate", "random-graph", "--size", 20_000]):
            failed = cli(*command)
            assert (failed.status, "No space left" in failed.err) == (1, True), failed.err
    assert (home / "backup").read_bytes() == backup
    assert [graph["graph"] for graph in cli("graphs", "--json").json] == ["maze"]
    assert cli("generate", "random-graph", "--size", 100).status == 0
