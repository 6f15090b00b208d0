"""Tables and queries of a PostGIS server, which is the system's own PostgreSQL with its PostGIS package."""

from pathlib import Path

import psycopg
import pytest

from tests.support.databases import temporary_home
from tests.support.requirements import missing
from tests.support.streets import ragged, stored
from waybase.embedded.account import Account

TABLES = """
CREATE EXTENSION postgis;
CREATE TABLE streets (gid int, name text, source int, target int, centre geometry, path geometry(LineString, 2056));
INSERT INTO streets (gid, name, path) VALUES
    (7, 'High', 'LINESTRING(2600000 1200000, 2600030 1200040, 2600060 1200000)'),
    (8, 'Low', 'LINESTRING(2600060 1200000, 2600160 1200000)');
UPDATE streets SET centre = ST_Centroid(path);
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (990001, '+proj=tmerc +lon_0=9 +ellps=GRS80 +units=ft');
"""


@pytest.fixture(scope="module")
def postgis():
    versions = [path.parts[-3] for path in Path("/usr/share/postgresql").glob("*/extension/postgis.control")]
    if not versions:
        missing("PostGIS is not installed")
    programs = Path("/usr/lib/postgresql", max(versions), "bin")
    with temporary_home() as home:
        account = Account.for_folder(folder := home / "postgis")
        account.claim(folder)
        control = (programs / "pg_ctl", "--pgdata", folder / "data", "--log", folder / "log")
        for action in (
            ("initdb", "-o", "--no-sync --auth trust --username gis --encoding UTF8"),
            ("start", "-o", f"-c listen_addresses='' -c fsync=off -k {folder}"),
        ):
            assert (done := account.run(*control, *action)).returncode == 0, done.stdout
        try:
            with psycopg.connect(address := f"postgresql://gis@/postgres?host={folder}") as connection:
                connection.execute(TABLES)
            yield address
        finally:
            account.run(*control, "stop", "--mode", "immediate")


def test_table_with_no_topology_is_joined_by_its_lines(db, postgis):
    assert db.load(postgis, table="streets", name="g").route(1, 3).cost == 200
    graph = stored(db)
    assert (graph.crs, graph.edge_ids.tolist(), ragged(graph.shapes)[0][1]) == ("EPSG:2056", [7, 8], [2600030, 1200040])
    assert graph.attributes["name"].to_pylist() == ["High", "Low"] and "centre" not in graph.attributes.column_names


def test_query_in_the_form_of_pgrouting_keeps_its_directions_and_gains_shapes(db, postgis):
    query = "SELECT gid, gid AS source, gid + 1 AS target, 5 AS cost, ST_Transform(path, 4326)::geography FROM streets"
    graph = db.load(postgis, query=query, name="g")
    assert (graph.route(7, 9).cost, graph.route(9, 7).cost) == (10, float("inf"))
    assert stored(db).crs == "EPSG:4326" and stored(db).length == pytest.approx([100, 100], rel=0.005)


def test_system_that_only_the_server_knows_is_asked_for(db, postgis):
    query = "SELECT 'SRID=990001;LINESTRING(0 0, 100 0)'::geometry"
    assert db.load(postgis, query=query, name="g").route(1, 2).cost == pytest.approx(30.48)
