"""What makes `make bench` fail. The suites themselves are too slow to run here."""

import importlib
import math
import pkgutil

import pytest

from benchmarks import suites
from benchmarks.figures import Figure, Shortfall
from benchmarks.inputs import data_file
from benchmarks.summary import Summary

KNOWN = Shortfall(7, "a second file")


@pytest.mark.parametrize(
    ("figure", "failures", "shortfalls"),
    [
        (Figure("load", 4, at_most=5), 0, 0),
        (Figure("load", 6), 0, 0),
        (Figure("load", 6, at_most=5), 1, 0),
        (Figure("load", 6, at_least=7), 1, 0),
        (Figure("load", math.nan, at_least=7), 1, 0),
        (Figure("load", 4, at_most=5, known=KNOWN), 0, 0),
        (Figure("load", 6, at_most=5, known=KNOWN), 0, 1),
        (Figure("load", 8, at_most=5, known=KNOWN), 1, 0),
    ],
)
def test_known_shortfall_fails_only_if_it_grows(figure, failures, shortfalls):
    summary = Summary()
    summary.run("database", lambda: [figure])
    assert (len(summary.failures), len(summary.shortfalls)) == (failures, shortfalls)


@pytest.mark.parametrize(("value", "failures"), [(9, []), (5, ["search: speed-up is 5, and was 10"])])
def test_figure_that_meets_its_target_may_still_have_regressed(value, failures):
    summary = Summary({"search: speed-up": 10})
    summary.run("search", lambda: [Figure("speed-up", value, at_least=2)])
    assert summary.failures == failures


def test_skipped_or_broken_suite_fails(monkeypatch):
    monkeypatch.delenv("WAYBASE_DATA", raising=False)
    summary = Summary()
    summary.run("search", lambda: [data_file("roads")])
    summary.run("scale", lambda: [Figure("growth", 1 / 0)])
    assert [failure.split()[:3] for failure in summary.failures] == [
        ["search", "was", "skipped:"],
        ["scale", "stopped", "with"],
    ]


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(suites.__path__)])
def test_suite_still_imports(name):
    assert callable(importlib.import_module(f"benchmarks.suites.{name}").measure)
