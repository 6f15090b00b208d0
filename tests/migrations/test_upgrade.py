"""A store and a program of an earlier release work in this one. `releases/record.py` made the files."""

import gzip
import subprocess
from pathlib import Path

import pytest

import waybase
from tests.migrations.releases.surface import ROADS, surface
from waybase.embedded.programs import packaged_programs
from waybase.embedded.server import EmbeddedServer

RELEASES = Path(__file__).parent / "releases"
UNCHANGED_VIEWS = ("nodes", "edges", "cells", "graphs", "indexes", "results", "matrices", "reaches", "schedules")


def each(pattern):
    return pytest.mark.parametrize("recorded", sorted(RELEASES.glob(pattern)), ids=lambda path: path.name[:4])


@each("*.txt")
def test_every_name_flag_field_and_column_of_a_release_is_still_there(db, tmp_path, monkeypatch, recorded):
    monkeypatch.chdir(tmp_path)
    assert sorted(set(recorded.read_text().splitlines()) - set(surface(db))) == []


@each("*.sql.gz")
def test_an_embedded_store_opens_whole_and_its_jobs_and_schedules_run(home, tmp_path, recorded):
    (tmp_path / "roads.csv").write_text(ROADS)
    (tmp_path / "towns.csv").write_text("source,target,minutes\nBern,Zürich,50\nZürich,Chur,75\n", "utf-8")
    server = EmbeddedServer(home)
    with server.connect() as released:
        dump = gzip.decompress(recorded.read_bytes()).replace(b"@FOLDER@", bytes(tmp_path))
        psql = [packaged_programs() / "psql", server.address.url, "--no-psqlrc", "--set=ON_ERROR_STOP=1"]
        subprocess.run(psql, input=dump, capture_output=True, check=True)
        before = {}
        for view in UNCHANGED_VIEWS:
            columns = ", ".join(column.name for column in released.execute(f"table waybase.{view}").description)
            query = f"select row({columns})::text from waybase.{view} order by 1"
            before[query] = released.execute(query).fetchall()

    with waybase.connect() as db:
        assert all(before.values()) and {query: db.sql(query) for query in before} == before
        towns = db.graph("towns")
        assert towns.route("Bern", "Chur", "labels").cost == 135
        assert db.graph("rooms").route((1, 1), (2, 2), "jps").cost == pytest.approx(2**0.5)

        db.sql("update waybase_store.schedules set next_run = now()")
        done = db.jobs.work(once=True)
        assert [(job.state, job.error) for job in done] == [("succeeded", None)] * 7
        results = "select cost from waybase.results where run = %s order by query"
        runs = [db.sql(results, job.result["runs"]) for job in done if job.action == "run"]
        assert runs == [[(10,), (20,), (10,)], [(20,)]]
        assert db.sql("select cost from waybase.matrices where name = 'queued'") == [(75,)]
        assert db.graph("ways").route(1, 2).cost == 4
        assert towns.route("Bern", "Chur", "labels").cost == 125
