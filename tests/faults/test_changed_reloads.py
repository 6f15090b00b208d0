"""A reload with other options, or of a file that was cut short, does not pass unseen."""

import warnings
from pathlib import Path

import numpy as np
import pytest

from waybase import InputError, WaybaseWarning

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")
TIMED = "source,target,length,time\n1,2,100,5\n2,3,100,7\n"


@pytest.fixture(autouse=True)
def folder(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("x.csv").write_text(TIMED)


@pytest.fixture
def command(cli):
    """The command line prints warnings, whatever this module's filter says."""

    def run(line):
        with warnings.catch_warnings(action="default"):
            return cli(*line.split())

    return run


def line_of(edges):
    Path("line.csv").write_text("source,target,cost\n" + "".join(f"{n},{n + 1},1\n" for n in range(1, edges + 1)))
    return "line.csv"


def test_a_schedule_that_forgets_options_warns_when_added_and_when_it_runs(db, command, tick):
    command("load x.csv --cost time --undirected")
    added = command("schedule add s --cron @daily load x.csv")
    assert added.status == 0 and "Warning" in added.err and "--undirected --cost time" in added.err
    job = tick()
    assert job.state == "succeeded" and "--undirected --cost time" in job.warnings[0]
    assert db.sql("SELECT result -> 'warnings' FROM waybase.jobs") == [(job.warnings,)]
    assert job.warnings[0] in command("jobs").out


@pytest.mark.parametrize("options", [{}, {"cost": "length"}])
@pytest.mark.parametrize(
    "reload",
    [
        lambda db, options: db.load("x.csv", replace=True, **options),
        lambda db, options: db.jobs.load("x.csv", replace=True, **options),
        lambda db, options: db.schedules.add("s", "@daily", "load", "x.csv", **options),
    ],
)
def test_every_way_to_reload_warns_of_other_options(db, reload, options):
    db.load("x.csv", cost="time")
    with pytest.warns(WaybaseWarning, match="loaded with cost='time'"):
        reload(db, options)


def test_an_added_option_warns_only_for_a_schedule(db):
    db.load("x.csv", cost="time")
    with pytest.warns(WaybaseWarning, match="without undirected=True"):
        db.schedules.add("s", "@daily", "load", "x.csv", cost="time", undirected=True)
    assert db.load("x.csv", cost="time", undirected=True, replace=True).route(3, 1).cost == 12


def test_the_same_options_in_another_spelling_do_not_warn(db, tmp_path):
    Path("n.csv").write_text("id,x,y\n1,0,0\n2,500,0\n3,900,0\n")
    db.load("x.csv", cost="time", coords="n.csv", planar=False)
    db.schedules.add("s", "@daily", "load", tmp_path / "x.csv", cost="time", coords=tmp_path / "n.csv")
    db.load(np.ones((3, 3)), "m", moves=np.int64(8))
    assert db.load(np.ones((3, 3)), "m", replace=True).info().revision == 2


def test_a_schedule_is_compared_with_a_load_that_is_still_queued(db):
    db.jobs.load("x.csv", cost="time")
    with pytest.warns(WaybaseWarning, match="cost='time'"):
        db.schedules.add("s", "@daily", "load", "x.csv")


def test_a_graph_of_the_first_release_is_compared_by_its_outcome(db):
    db.load("x.csv", cost="time", undirected=True)
    db.sql("DELETE FROM waybase_store.sources")
    db.schedules.add("same", "@daily", "load", "x.csv", cost="time", undirected=True)
    with pytest.warns(WaybaseWarning, match="was column time and becomes column length.*was undirected"):
        db.schedules.add("other", "@daily", "load", "x.csv")


def test_an_option_that_json_lacks_survives_a_schedule(db, tick):
    np.save("m.npy", np.array([[1, np.nan, 1]]))
    db.load("m.npy", wall=np.nan)
    np.save("m.npy", np.array([[1, np.nan, 1, 1]]))
    db.schedules.add("s", "@daily", "load", "m.npy", wall=np.nan)
    assert (tick().warnings, db.graph("m").info().node_count) == ([], 3)


def test_a_schedule_reloads_for_a_changed_attribute_and_not_for_an_unchanged_file(db, tick):
    Path("x.nodes.csv").write_text("id,lon,lat\n1,8,47\n2,8.01,47\n3,8.02,47\n")
    db.load("x.csv", cost="time")
    db.schedules.add("s", "@daily", "load", "x.csv", cost="time")
    assert tick().result == {"loaded": False, "revision": 1}
    Path("x.csv").write_text(TIMED.replace("100,7", "101,7"))
    assert tick().result == {"loaded": True, "revision": 2}


def test_a_lost_table_of_nodes_warns(db, cli):
    Path("x.nodes.csv").write_text("id,lon,lat\n1,8,47\n2,8.01,47\n3,8.02,47\n")
    graph = db.load("x.csv")
    Path("x.nodes.csv").unlink()
    done = cli("load", "x.csv", "--replace")  # this module turns warnings into errors
    assert done.status == 2 and "had positions and now have none" in done.err and graph.info().revision == 1


def test_a_new_column_that_changes_the_cost_warns(db):
    Path("y.csv").write_text("source,target,length\n1,2,100\n")
    db.load("y.csv")
    Path("y.csv").write_text("source,target,length,cost\n1,2,100,3\n")
    with pytest.warns(WaybaseWarning, match="was column length and becomes column cost"):
        db.load("y.csv", replace=True)


def test_a_cut_file_is_counted_in_the_jobs_result_and_log(db, command, make_due):
    db.load(line_of(1000))
    db.schedules.add("s", "@daily", "load", line_of(2))
    make_due()
    log = command("worker --once").err
    assert "from 1,001 nodes and 1,000 edges to 3 nodes and 2 edges" in log
    assert "Warning: The reload takes 'line' from 1,000 edges to 2" in log and "--max-loss" in log
    result = db.jobs.list()[0].result
    assert (result["before"], result["after"]) == ({"nodes": 1001, "edges": 1000}, {"nodes": 3, "edges": 2})


def test_a_loss_over_the_limit_is_refused_directly_queued_and_scheduled(db, command, tick):
    graph = db.load(line_of(1000))
    with pytest.raises(InputError, match=r"1,000 edges to 899.*max_loss=0\.1"):
        db.load(line_of(899), replace=True, max_loss=0.1)
    assert command("load line.csv --replace --max-loss 0").status == 2
    command("load line.csv --replace --max-loss 0 --queue")
    command("schedule add s --cron @daily load line.csv --max-loss 0.1")
    assert "--max-loss 0.1" in tick().error
    assert [job.state for job in db.jobs.list()] == ["failed", "failed"] and graph.info().revision == 1
    line_of(900)
    assert tick().warnings == [] and graph.info().edge_count == 900


def test_only_a_large_loss_warns_without_a_limit(db):
    db.load(line_of(100))
    db.load(line_of(90), replace=True)
    with pytest.warns(WaybaseWarning, match="from 90 edges to 40"):
        db.load(line_of(40), replace=True)
    assert db.load(line_of(1), replace=True, max_loss=1).info().edge_count == 1


@pytest.mark.parametrize("options", [{"max_loss": 10, "replace": True}, {"max_loss": "x"}, {"max_loss": 0.1}])
def test_a_bad_limit_is_refused(db, options):
    for load in (db.load, db.jobs.load):
        with pytest.raises(InputError, match="max_loss="):
            load(line_of(2), **options)
