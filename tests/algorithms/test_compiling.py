"""Kernels compile with and without numba's private parts, and an edit to the source never runs old machine code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import waybase
import waybase_algorithms
from waybase.snapshots.cache import Cache
from waybase_algorithms.jit.kernel_cache import source_digest

PROGRAM = """
from typing import NamedTuple
import numba, numpy as np
from waybase_algorithms.jit.compiler import implements, interface, kernel
from waybase_algorithms.jit.intrinsics import count_bits

class Bits(NamedTuple):
    words: np.ndarray
class Other(NamedTuple):
    words: np.ndarray

@interface
def measure(things, position): ...
@implements(measure, Bits)
def _bits(things, position):
    return count_bits(things.words[position])
@implements(measure, object)
def _other(things, position):
    return min(abs(things.words[position]), 100)
@kernel
def total(things):
    return measure(things, 0) + measure(things, np.uint32(1))

words = np.array([7, -255])
print(total(Bits(words)), total(Other(words)), sum(total.stats.cache_hits.values()))
print("compiled" if hasattr(numba.njit(lambda: 0), "py_func") else "interpreted")
"""
WITHOUT_PRIVATE_PARTS = """
from waybase_algorithms.jit import numba_patches
numba_patches.find_private = lambda name: None
"""


def run(folder, program, **environment):
    (folder / "program.py").write_text(program)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | environment
    done = subprocess.run([sys.executable, "program.py"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_kernels_compile_and_are_cached_without_any_private_part_of_numba(tmp_path):
    (tmp_path / "kernels.py").write_text(PROGRAM)
    for cache_hits in ("0", "2"):
        assert run(tmp_path, WITHOUT_PRIVATE_PARTS + "import kernels") == ["60", "107", cache_hits, "compiled"]
    assert list((tmp_path / "cache" / "waybase-kernels" / source_digest()).rglob("*.nbi"))


def test_disabling_the_jit_leaves_our_kernels_compiled_and_the_programs_own_interpreted(tmp_path):
    assert run(tmp_path, PROGRAM, NUMBA_DISABLE_JIT="1") == ["60", "107", "0", "interpreted"]


def test_editing_a_kernel_outside_the_package_misses_the_cache(tmp_path):
    assert run(tmp_path, PROGRAM) == ["60", "107", "0", "compiled"]
    assert run(tmp_path, PROGRAM) == ["60", "107", "2", "compiled"]
    assert run(tmp_path, PROGRAM.replace("100", "50")) == ["60", "57", "0", "compiled"]


def copy_of(package, folder):
    source = Path(package.__path__[0])
    return Path(shutil.copytree(source, folder / source.name, ignore=shutil.ignore_patterns("__pycache__")))


def test_editing_a_callee_in_another_subfolder_changes_what_its_caller_computes(tmp_path):
    program = """
import numpy as np
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND
from waybase_algorithms.heuristics.landmarks.placement import _straight_lines
bounds = np.zeros(1)
_straight_lines(NO_BOUND, np.zeros(1, np.int64), np.zeros(1, np.int64), bounds)
print(bounds[0])
"""
    callee = copy_of(waybase_algorithms, tmp_path) / "graphs" / "geometry" / "geometric_bound.py"
    assert run(tmp_path, program) == ["0.0"]
    callee.write_text(callee.read_text().replace("    return 0.0\n", "    return 17.5\n"))
    assert run(tmp_path, program) == ["17.5"]


@pytest.fixture
def editable(tmp_path, monkeypatch):
    """Copies of both packages, which the digest reads in place of the real ones."""
    copies = [copy_of(package, tmp_path) for package in (waybase_algorithms, waybase)]
    for package, copy in zip((waybase_algorithms, waybase), copies, strict=True):
        monkeypatch.setattr(package, "__path__", [str(copy)])
    yield copies
    source_digest.cache_clear()


def edit(path):
    path.write_text(path.read_text() + "\n# edited\n")
    source_digest.cache_clear()


def test_an_edit_in_any_subfolder_changes_the_kernel_cache_folder(editable):
    digests = [source_digest()]
    for marker in editable[0].rglob("__init__.py"):
        edit(max(marker.parent.glob("*.py")))
        digests.append(source_digest())
    assert len(set(digests)) == len(digests) > 20


def test_an_edit_to_the_code_that_shapes_cached_arrays_misses_the_array_cache(editable, tmp_path):
    algorithms, platform = editable

    def cached(value):
        return int(Cache(tmp_path / "arrays").get("key", lambda: {"made": np.array(value)}).arrays["made"])

    assert (cached(0), cached(1)) == (0, 0)
    shaping = [algorithms / "graphs/search_graph.py", platform / "snapshots/nodes.py", platform / "store/graphs.py"]
    for value, source in enumerate(shaping, start=2):
        edit(source)
        assert cached(value) == value
