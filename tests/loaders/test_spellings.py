"""However a file was saved, it gives the graph of the clean file, or a message that names the option to give."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pytest

from tests.loaders.samples import GRAPHS, SAMPLES, arcs, plain, read_sample
from waybase_algorithms.errors import InputError
from waybase_loaders import read_graph


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("inside", text)
        archive.writestr("__MACOSX/._inside", "")
    return packed.getvalue()


def each_cell(text, change):
    return re.sub(r"[^,\n]+", lambda cell: change(cell[0]), text)


def in_header(text, change):
    header, rest = text.split("\n", 1)
    return f"{change(header)}\n{rest}"


ANY_TEXT = {
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty lines around": lambda text: f"\n\n{text}\n\n",
    "padded lines": lambda text: text.replace("\n", "  \n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
}
TABLES = {
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "aligned with spaces": lambda text: text.replace(",", "   "),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: each_cell(text, lambda cell: f'"{cell}"').replace(".", ","),
    "quoted": lambda text: each_cell(text, lambda cell: f'"{cell}"'),
    "padded cells": lambda text: each_cell(text, lambda cell: f" {cell} "),
    "capital header": lambda text: in_header(text, str.upper),
    "header in a comment": lambda text: f"# {text}",
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "trailing delimiters": lambda text: text.replace("\n", ",\n"),
    "title": lambda text: f"Roads from here to there, 2024\n\n{text}",
    "Excel's hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "row numbers": lambda text: "".join(f"{n or ''},{line}" for n, line in enumerate(text.splitlines(True))),
    "repeated header": lambda text: text + text.splitlines(True)[0],
    "comments": lambda text: text + "# checked, and found right\n",
}
CASES = [(name, spelling) for name in SAMPLES for spelling in ANY_TEXT]
CASES += [(name, spelling) for name in SAMPLES if name.endswith(".csv") for spelling in TABLES]


@pytest.mark.parametrize(("name", "spelling"), CASES)
def test_spelling_gives_the_same_result(save, name, spelling):
    clean = plain(read_sample(save(name, SAMPLES[name])))
    assert plain(read_sample(save(name, (ANY_TEXT | TABLES)[spelling](SAMPLES[name])))) == clean


@pytest.mark.parametrize("name", [name for name in GRAPHS if name != "mesh.graph"])
def test_content_tells_the_format_when_the_name_does_not(save, name):
    assert plain(read_sample(save("download", GRAPHS[name]))) == plain(read_sample(save(name, GRAPHS[name])))


@pytest.mark.parametrize("name", ["roads.csv", "trips.csv", "towns.graphml", "town.osm"])
def test_unstated_code_page_is_asked_for_where_the_likely_ones_differ(save, name):
    text = SAMPLES[name].replace("Zürich", "Genève").replace("Seestraße", "Genève")
    clean = plain(read_sample(save(name, text)))
    path = save(name, text.encode("cp1252"))
    with pytest.raises(InputError, match=r"""line \d+: .* encoding='cp1252' reads "Genève", encoding='cp1250' reads"""):
        read_sample(path)
    assert plain(read_sample(path, encoding="cp1252")) == clean


@pytest.mark.parametrize("name", ["roads.gr", "streets.geojson"])
def test_code_page_does_not_matter_in_text_that_is_not_kept(save, name):
    clean = plain(read_sample(save(name, SAMPLES[name])))
    assert plain(read_sample(save(name, SAMPLES[name].encode("cp1252")))) == clean


def test_xml_may_declare_its_code_page(load):
    text = GRAPHS["towns.graphml"].replace('"1.0"', '"1.0" encoding="windows-1252"')
    assert load("a.graphml", text.encode("cp1252")).graph.labels == ["Zürich", "Bern", "Chur"]


@pytest.mark.parametrize(
    ("row", "cost"), [("1;2;1.234", {".": 1.234, ",": 1234}), ("1;2;1,234", {".": 1234, ",": 1.234})]
)
def test_number_that_reads_two_ways_needs_the_decimal_mark(load, refusal, row, cost):
    text = f"source;target;cost\n{row}\n"
    assert "line 2" in refusal("a.csv", text) and "decimal=" in refusal("a.csv", text)
    for mark in ".,":
        assert arcs(load("a.csv", text, decimal=mark).graph) == [(1, 2, cost[mark])]


def test_one_clear_number_settles_the_decimal_mark(load):
    assert load("a.csv", "source;target;cost\n1;2;1.234\n2;3;0,5\n").graph.cost.tolist() == [1234, 0.5]


def test_missing_file_and_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_graph(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_graph(tmp_path)


def test_stray_byte_in_utf8_is_not_blamed_on_a_code_page(refusal):
    assert "line 3: byte 0xff" in refusal("a.csv", GRAPHS["roads.csv"].encode().replace(b"Bern,G", b"B\xffrn,G"))
