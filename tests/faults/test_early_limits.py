"""Input that is past a limit is refused before it takes time or memory. A child process reads it under a cap."""

import bz2
import gzip
import io
import json
import lzma
import random
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
from scipy.sparse import coo_array

from waybase_algorithms.errors import InputError
from waybase_loaders import from_object, limits, read_graph

MEGABYTE = 1 << 20
CHILD = """
import json, re, resource, sys
from pathlib import Path
from waybase_algorithms.errors import InputError
from waybase_loaders import read_graph

resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
refusals = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        read_graph(path)
    except InputError as error:
        peak = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())
        refusals[path.name] = str(error), int(peak[1]) * 1024
print(json.dumps(refusals))
"""


def png(side):
    """A square white image of one bit a pixel."""

    def chunk(kind, content):
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    pixels = zlib.compress((b"\0" + b"\xff" * (side // 8)) * side, 1)
    header = struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def npy_header(side):
    content = io.BytesIO()
    np.lib.format.write_array_header_1_0(content, {"descr": "<f8", "fortran_order": False, "shape": (side, side)})
    return content.getvalue()


def zipped(name, megabytes):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as file,
    ):
        for _ in range(megabytes):
            file.write(b" " * MEGABYTE)
    return content.getvalue()


def spaces_after_noise():
    """A megabyte that compresses about 60 times, which is less than an archive may expand."""
    return random.Random(1).randbytes(16_000) + b" " * (MEGABYTE - 16_000)


EXPANDS, TOO_LARGE, UNLISTED = "limit of 100 times its own size", "limit of 2,147,483,648 bytes", "would have none"
CASES = {  # compressed streams that are joined end to end unpack as one
    "spaces.gr.gz": (lambda: gzip.compress(b" " * MEGABYTE) * 1500, EXPANDS),
    "rows.csv.gz": (lambda: gzip.compress(b"source,target,cost\n") + gzip.compress(b"1,2,3\n" * 10**6) * 223, EXPANDS),
    "spaces.gr.bz2": (lambda: bz2.compress(b" " * MEGABYTE) * 1500, EXPANDS),
    "spaces.graphml.xz": (lambda: lzma.compress(b" " * MEGABYTE, preset=0) * 1500, EXPANDS),
    "twice.osm.gz.gz": (lambda: gzip.compress(gzip.compress(b" " * MEGABYTE) * 1500), EXPANDS),
    "noisy.gr.gz": (lambda: gzip.compress(spaces_after_noise()) * 2200, TOO_LARGE),
    "endless.gr.bz2": (lambda: bz2.compress(b" " * MEGABYTE) * 100_000, TOO_LARGE),
    "sheet.xlsx": (lambda: zipped("xl/workbook.xml", 130), EXPANDS),
    "nodes.gr": (lambda: b"p sp 50000000 1\na 1 2 3\n", UNLISTED),
    "fewer_nodes.gr": (lambda: b"p sp 5000000 1\na 1 2 3\n", UNLISTED),
    "arcs.gr": (lambda: b"p sp 2 200000000\na 1 2 3\n", "truncated"),
    "nodes.graph": (lambda: b"50000000 1\n2\n1\n", UNLISTED),
    "nodes.mtx": (lambda: b"%%MatrixMarket matrix coordinate real general\n50000000 50000000 1\n1 2 3\n", UNLISTED),
    "cells.map": (lambda: b"type octile\nheight 10000\nwidth 10000\nmap\n", "truncated"),
    "cells.pgm": (lambda: b"P5\n10000 10000\n255\n\xff", "truncated"),
    "huge.pgm": (lambda: b"P5\n100000 100000\n255\n", "limit of 100,000,000 cells"),
    "cells.npy": (lambda: npy_header(10_000), "truncated"),
    "huge.npy": (lambda: npy_header(100_000), "limit of 100,000,000"),
    "large.png": (lambda: png(12_000), "144,000,000 cells are more than the limit"),
    "huge.png": (lambda: png(20_000), "limit of 100,000,000 cells"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap and the peak are Linux's")
def test_each_is_refused_within_500_megabytes(tmp_path):
    for name, (content, _) in CASES.items():
        (tmp_path / name).write_bytes(content())
    refusals = json.loads(subprocess.check_output([sys.executable, "-c", CHILD, tmp_path]))
    assert refusals.keys() == CASES.keys()
    for name, (message, peak) in refusals.items():
        assert CASES[name][1] in message and peak < 500e6, name
    assert "damaged" not in refusals["huge.png"][0]


def test_sparse_matrix_of_empty_rows_is_refused():
    with pytest.raises(InputError, match=UNLISTED):
        from_object(coo_array(([1.0], ([0], [1])), shape=(50_000_000, 50_000_000)))


def test_large_archive_within_the_limits_is_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED", 1000)
    arcs = "".join(f"a {node} {node + 1} {node % 97}\n" for node in range(1, 2000))
    (tmp_path / "a.gr.gz").write_bytes(gzip.compress(f"p sp 2000 1999\n{arcs}".encode()))
    assert read_graph(tmp_path / "a.gr.gz").graph.cost.tolist() == [node % 97 for node in range(1, 2000)]


def test_isolated_nodes_with_coordinates_are_no_false_claim(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNLISTED_NODES", 10)
    (tmp_path / "a.gr").write_text("p sp 100 1\na 1 2 3\n")
    (tmp_path / "a.co").write_text("".join(f"v {node} 0 {node}\n" for node in range(1, 101)))
    assert len(read_graph(tmp_path / "a.gr").graph.node_ids) == 100
