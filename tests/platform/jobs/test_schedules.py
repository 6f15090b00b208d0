from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from waybase import InputError
from waybase.jobs.cron import next_tick
from waybase.jobs.workers.maintenance import maintain


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        ("0 3 * * *", "2027-01-10T03:00+01", "2027-01-11T03:00+01"),
        ("@daily", "2027-07-10T12:00+02", "2027-07-11T00:00+02"),
        ("30 2 * * *", "2027-03-28T00:00+01", "2027-03-28T03:30+02"),  # 02:30 is skipped that night
        ("30 2 * * *", "2027-10-31T00:00+02", "2027-10-31T02:30+02"),  # and comes twice in this one
        ("30 2 * * *", "2027-10-31T02:30+02", "2027-11-01T02:30+01"),
        ("30 2 * * *", "2027-10-31T02:10+01", "2027-11-01T02:30+01"),
        ("30 * * * *", "2027-10-31T02:30+02", "2027-10-31T02:30+01"),
        ("0 0 29 2 *", "2027-01-01T00:00+01", "2028-02-29T00:00+01"),
    ],
)
def test_ticks_follow_the_clocks_of_the_time_zone(cron, after, expected):
    assert next_tick(cron, "Europe/Berlin", datetime.fromisoformat(after)) == datetime.fromisoformat(expected)


@pytest.mark.parametrize(
    ("cron", "timezone", "message"),
    [
        ("nightly", "UTC", "five fields"),
        ("0 0 3 * * *", "UTC", "five fields"),
        ("61 * * * *", "UTC", "five fields"),
        (None, "UTC", "five fields"),
        ("0 0 31 2 *", "UTC", "never comes"),
        ("@daily", "Mars/Olympus", "time zone"),
        ("@daily", "Europe", "time zone"),
        ("@daily", "", "time zone"),
    ],
)
def test_a_bad_time_is_refused(cron, timezone, message):
    with pytest.raises(InputError, match=message):
        next_tick(cron, timezone, datetime.fromisoformat("2027-01-01T00:00Z"))


def test_a_week_of_missed_ticks_fires_once_however_many_workers_return(db, worker, roads, make_due):
    db.schedules.add("nightly", "0 0 * * *", "load", roads())
    maintain(worker.store)
    assert db.jobs.list() == []
    make_due("7 days")
    with ThreadPoolExecutor(8) as workers:
        list(workers.map(maintain, [worker.store] * 8))
    [job], [schedule] = db.jobs.list(), db.schedules.list()
    assert (job.schedule, schedule.job, schedule.state) == ("nightly", job.id, "queued")
    assert schedule.next_run > schedule.last_run


def test_ticks_do_not_pile_up_behind_a_job_that_waits(db, worker, roads, make_due):
    db.schedules.add("often", "* * * * *", "load", roads())
    for _ in range(3):
        make_due()
        maintain(worker.store)
    assert len(db.jobs.list()) == 1


def test_a_reload_happens_only_when_the_source_has_changed(db, roads, tick):
    graph = db.load(roads())
    graph.build("differential", name="mine", memory=2)
    [run] = graph.run([(1, 4)])
    db.schedules.add("nightly", "@daily", "load", roads())
    assert tick().result == {"loaded": False, "revision": 1}
    graph.edit(costs={1: 5.0})
    assert tick().result == {"loaded": False, "revision": 2}
    assert graph.route(1, 4, "astar+differential").cost == 7
    roads(2)
    assert tick().result == {"loaded": True, "revision": 3}
    assert graph.route(1, 4, "astar+differential@mine").cost == 6
    assert db.sql("SELECT cost FROM waybase.results WHERE run = %s", [run.run]) == [(3,)]
    assert db.sql("SELECT count(DISTINCT index_id) FROM waybase_store.index_arrays") == [(1,)]
    db.drop("roads")
    assert tick().result == {"loaded": True, "revision": 1}


def test_a_failed_reload_keeps_the_old_answers(db, roads, tick):
    graph = db.load(roads())
    graph.build("differential")
    db.schedules.add("nightly", "@daily", "load", roads("oops"))
    assert tick().state == "failed"
    assert "oops" in db.schedules.list()[0].error
    assert graph.route(1, 4, "astar+differential").cost == 3


def test_a_table_is_reloaded_when_its_rows_change(db, tick):
    db.sql("CREATE TABLE ways AS SELECT 1 AS id, 1 AS source, 2 AS target, 1.5::float8 AS cost")
    db.schedules.add("a", "@daily", "load", table="ways")
    db.schedules.add("b", "@daily", "run", "ways", [(1, 2)])
    for cost in (1.5, 1.5, 4):
        db.sql("UPDATE ways SET cost = %s", [cost])
        tick()
    history = db.sql("SELECT revision, cost FROM waybase.runs JOIN waybase.results USING (run) ORDER BY run")
    assert history == [(1, 1.5), (1, 1.5), (2, 4)]


def test_a_schedule_rebuilds_what_is_stale(db, roads, tick):
    graph = db.load(roads())
    graph.build("differential")
    db.schedules.add("fresh", "@hourly", "build", "roads", stale=True)
    assert tick().result == {"indexes": []}
    graph.edit(costs={1: 2.0})
    assert tick().result == {"indexes": ["differential"]}


def test_schedules_are_added_listed_and_removed_by_commands(cli, db, roads, tick):
    add = ["schedule", "add", "--cron", "0 3 * * *"]
    added = cli(*add, "a", "--timezone", "Asia/Tokyo", "load", roads(), "--name", "r", "--undirected")
    assert "03:00:00 JST" in added.out
    assert cli(*add, "b", "build", "r", "differential", "--memory", "2").status == 0
    assert cli(*add, "c", "run", "r", "--random", "3", "--method", "dijkstra", "--json").json["action"] == "run"
    for bad in (["a", "build", "r", "--stale"], ["d", "drop", "r"], ["d", "run", "r", "--what"], ["d", "run", "x"]):
        assert cli(*add, *bad).status == 2
    assert cli("schedule", "remove", "b").status == 0
    assert cli("schedule", "remove", "b").status == 2
    tick()
    assert [(s["name"], s["state"]) for s in cli("schedule", "list", "--json").json] == [
        ("a", "succeeded"),
        ("c", "succeeded"),
    ]
    assert "JST" in cli("schedule", "list").out
    assert db.graph("r").route(4, 1).cost == 3


def test_a_changed_file_of_turns_reloads_the_graph(db, roads, tick, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bans.csv").write_text("from_edge,to_edge,cost\n1,2,10\n")
    db.schedules.add("nightly", "0 3 * * *", "load", source=roads(), turns="bans.csv")
    monkeypatch.chdir("/")
    assert [tick().result["loaded"] for _ in range(2)] == [True, False]
    assert db.graph("roads").route(1, 4).cost == 13
    (tmp_path / "bans.csv").write_text("from_edge,to_edge,cost\n1,2,20\n")
    assert tick().result["loaded"] and db.graph("roads").route(1, 4).cost == 23
    with pytest.raises(InputError, match="from a file"):
        db.jobs.load(roads(), "other", turns={"path": [[1, 2]]})
