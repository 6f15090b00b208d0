"""A schedule that loads OpenStreetMap follows its profile's file too."""

import pytest

from tests.support.osm_maps import METRES, drawn


def test_changed_profile_is_a_changed_source(db, worker, make_due, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    profile, outcomes = tmp_path / "mine.toml", []
    (tmp_path / "town.osm").write_text(drawn("ab", "ab"))
    profile.write_text("")
    db.schedules.add("nightly", "@daily", "load", "town.osm", profile="mine.toml")
    monkeypatch.chdir(tmp_path.parent)  # a worker has another working directory
    for speed in (36, 36, 18):
        profile.write_text(f"[speeds]\nprimary = {speed}\n")
        make_due()
        worker.drain()
        outcomes.append((db.jobs.list()[-1].result["loaded"], db.graph("town").route(ord("a"), ord("b")).cost))
    fast, slow = pytest.approx(METRES / 10), pytest.approx(METRES / 5)
    assert outcomes == [(True, fast), (False, fast), (True, slow)]
