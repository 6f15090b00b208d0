"""A damaged or oversized file gives InputError or a valid graph, and never another exception."""

import gzip
import io
import json
import re
import tracemalloc
from contextlib import suppress

import openpyxl
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.loaders.samples import GRAPHS, QUERIES, SAMPLES, check_valid, read_sample
from waybase_algorithms.errors import InputError
from waybase_loaders import limits, read_edits, read_nodes, write_graph

EDITS = {
    "edits.csv": "action,id,source,target,cost,reverse_cost,x,y\ncost,1,,,2,-1,,\nadd,,a,7,1.5,,,\nblock,,,,,,3,4\n",
    "edits.json": json.dumps({"costs": {"1": [2, None], "3,4": 2}, "add": [["a", 7, 1.5]], "block": [[3, 4]]}),
}
EXPORTED = ("own.parquet", "own.graphml", "own.geojson", "own.gr")
OTHERS = ("book.xlsx", "town.pbf", "room.png", "room.pgm", "robot.yaml", "packed.csv.gz", "nodes.csv", "nodes.co")
TOKENS = (
    *(b"", b"-1", b"0", b"1e999", b"nan", b"9" * 30, b"null", b"true", b"[]", b"{}", b'""', b"x", b"1,5", b'"\\ud800"'),
    *(b"\0", b"\xff", b"\n", b'"', b",", b" ", b"#", b"<", b"&", "²".encode(), b'"\\u0000"'),
)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for name, text in (SAMPLES | EDITS).items():
        (folder / name).write_text(text, "utf-8")
    for name in EXPORTED:
        write_graph(read_sample(folder / ("roads.csv" if name == "own.gr" else "pgrouting.csv")), folder / name)
    book = openpyxl.Workbook()
    for line in GRAPHS["roads.csv"].splitlines():
        book.active.append(line.split(","))
    book.save(folder / "book.xlsx")
    with osmium.SimpleWriter(osmium.io.File(str(folder / "town.pbf"), "pbf,pbf_compression=none")) as writer:
        osmium.apply(str(folder / "town.osm"), writer)
    for name in ("room.png", "room.pgm", "floor.pgm"):
        Image.new("L", (4, 3), 254).save(folder / name)
    (folder / "robot.yaml").write_text("image: floor.pgm\nresolution: 0.05\nnegate: 0\nfree_thresh: 0.2\nmode: raw\n")
    (folder / "packed.csv.gz").write_bytes(gzip.compress(GRAPHS["roads.csv"].encode()))
    (folder / "nodes.csv").write_text("id,label,lon,lat\n1,a,8.5,47\n2,b,8.6,47\n")
    (folder / "nodes.co").write_text("p aux sp co 4\nv 1 5 5\nv 2 6 5\nv 3 7 5\nv 4 8 5\n")
    return folder


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        words = [word.span() for word in re.finditer(rb'"[^"\n]*"|[\w.]+|\n[^\n]*|\[[^\[\]]*\]', content)] or [(0, 0)]
        start = draw(st.integers(0, len(content)))
        start, end = draw(st.sampled_from([(start, start), (start, start + 1), (start, len(content))]))
        start, end = draw(st.sampled_from(words)) if draw(st.booleans()) else (start, end)
        patch = draw(st.sampled_from([*TOKENS, content[start:end] * 2]) | st.binary(min_size=1, max_size=1))
        content = content[:start] + patch + content[end:]
    return content


@pytest.mark.filterwarnings("error", "ignore::waybase_algorithms.errors.WaybaseWarning")  # only ours are meant
@pytest.mark.parametrize("name", [*SAMPLES, *EDITS, *EXPORTED, *OTHERS])
@given(data=st.data())
def test_damage_is_refused_or_leaves_a_valid_graph(originals, name, data):
    path = originals / f"damaged-{name}"
    path.write_bytes(data.draw(damaged((originals / name).read_bytes())))
    with suppress(InputError):
        if name in EDITS:
            read_edits(path)
        elif name in QUERIES:
            queries = read_sample(path)
            assert len(queries.sources) == len(queries.targets) == len(queries.expected) > 0
            assert read_nodes(path)
        elif name.startswith("nodes"):
            check_valid(read_sample(originals / "roads.gr", coords=path))
        else:
            check_valid(read_sample(path))


@pytest.mark.parametrize("name", ["room.map", "roads.gr", "towns.graphml", "streets.geojson", "town.osm", "matrix.mtx"])
def test_truncation_is_noticed_where_the_format_allows(refusal, name):
    assert "truncated" in refusal(name, GRAPHS[name].rstrip().rpartition("\n")[0] + "\n")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.gr", "p sp 1000000000 1\na 1 2 3\n"),
        ("a.gr", "p sp 2 1000000000\na 1 2 3\n"),
        ("a.map", "type octile\nheight 100000\nwidth 100000\nmap\n"),
        ("a.graph", "1000000000 0\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 2 3\n"),
        ("a.pgm", b"P5\n12000 12000\n255\n"),
        ("a.pgm", b"P5\n100000 100000\n255\n"),
    ],
)
def test_huge_header_is_refused_before_anything_is_allocated(refusal, name, content):
    refusal(name, content)  # imports what it needs
    tracemalloc.start()
    message, (_, peak) = refusal(name, content), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "limit" in message and peak < 50e6


def test_decompression_stops_at_the_limit(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 3000)
    assert "limit of 3,000 bytes" in refusal("a.csv.gz", gzip.compress(b"1,2,3\n" * 1000))
    book = io.BytesIO()
    openpyxl.Workbook().save(book)
    monkeypatch.setattr(limits, "MAX_BYTES", len(book.getvalue()))
    assert "limit" in refusal("a.xlsx", book.getvalue())


def test_long_line_is_refused_in_a_table_but_not_in_minified_json(load, refusal):
    filler = "x" * limits.MAX_LINE
    assert "line 2: the line is longer" in refusal("a.csv", f"source,target,cost\n1,{filler},3\n")
    assert len(load("a.geojson", GRAPHS["streets.geojson"].replace("Seestraße", filler)).graph.cost) == 3


@pytest.mark.parametrize("name", ["towns.graphml", "town.osm"])
def test_xml_entities_are_refused(refusal, name):
    text = GRAPHS[name].replace("?>", '?><!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>')
    assert "entities" in refusal(name, text)


def test_deep_nesting_is_refused(refusal):
    assert "limit of 100" in refusal("a.graphml", "<graphml>" + "<a>" * 200)
    assert "nested too deeply" in refusal("a.geojson", "[" * 100_000)
