"""Text in an unstated code page is read if the likely code pages agree on it, and is never misread."""

import pytest

from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, read_graph


@pytest.fixture
def towns(tmp_path):
    def towns(names, encoding):
        first, *others = names.split(",")
        rows = "".join(f"{first};{other};1,5\n" for other in others)
        (tmp_path / "towns.csv").write_bytes(f"From;To;Cost\n{rows}".encode(encoding))
        return tmp_path / "towns.csv"

    return towns


def test_load_says_which_code_page_it_read(db, cli, towns):
    path = towns("Köln,Zürich", "cp1252")
    assert "read as cp1252" in cli("load", path).out
    assert db.load(path, name="again").route("Köln", "Zürich").cost == 1.5
    assert db.sql("select label from waybase.nodes where graph = 'towns' order by 1") == [("Köln",), ("Zürich",)]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Gießen,Österreich,MÜNCHEN", "cp1252"),
        ("Orléans,Besançon", "cp1252"),
        ("Málaga,Logroño,Almería", "cp1252"),
        ("Malmö,Umeå", "cp1252"),
        ("King\u2019s Cross,Bank", "cp1252"),
        ("Białystok,Kraków,Gdańsk", "cp1250"),
    ],
)
def test_agreed_letters_are_read(towns, names, encoding):
    assert read_graph(towns(names, encoding)).graph.labels == names.split(",")


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Genève,Zürich", "cp1252"),
        ("Kočevje,Ljubljana", "cp1250"),
        ("Gdańsk,Třebíč,Warszawa", "cp1250"),
        ("Kad\u0131köy,Ankara", "cp1254"),
        ("Rīga,Jelgava", "cp1257"),
        ("Москва,Казань", "cp1251"),
        ("Αθήνα,Πάτρα", "cp1253"),
        ("東京,JR大阪", "cp932"),
        ("北京,上海", "gbk"),
        ("Köln,Zürich", "cp850"),
        ("Köln,Bonn", "mac_roman"),
    ],
)
def test_other_letters_are_asked_for(towns, names, encoding):
    with pytest.raises(InputError, match=r"does not state its code page\. Name it: encoding="):
        read_graph(towns(names, encoding))
    assert read_graph(towns(names, encoding), ReadOptions(encoding=encoding)).graph.labels == names.split(",")


def test_code_page_of_a_table_of_nodes_is_announced(tmp_path):
    (tmp_path / "a.csv").write_text("source,target,cost\n1,2,3\n")
    (tmp_path / "a.nodes.csv").write_bytes("id,label\n1,Köln\n2,Bonn\n".encode("cp1252"))
    with pytest.warns(WaybaseWarning, match=r"nodes\.csv is not UTF-8, and was read as cp1252"):
        assert read_graph(tmp_path / "a.csv").graph.labels == ["Köln", "Bonn"]
