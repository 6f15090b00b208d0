"""Checks on graphs that are in the database."""

import contextlib
import subprocess
import sys

import numpy as np

import waybase
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.methods import every_method


def build_all(graph, memory=64):
    """Build every kind of index that fits, and give every exact method that can then run."""
    for kind in sorted(INDEX_KINDS.values(), key=lambda kind: kind.base is not None):
        roomy = {"memory": memory} if any(option.name == "memory" for option in kind.options) else {}
        with contextlib.suppress(waybase.NotApplicable):
            graph.build(kind.name, **roomy)
    built = {index.kind for index in graph.indexes()}
    return ["auto", *(method.name for method in every_method() if method.exact and method.indexes.keys() <= built)]


def check_routes(oracle, routes, truth=None):
    """Each path is real and shortest."""
    truth = oracle.costs(routes.source, routes.target) if truth is None else truth
    np.testing.assert_allclose(routes.cost, truth, rtol=1e-11, err_msg=routes.method)
    for query in zip(routes.source, routes.target, routes.cost, routes.nodes, routes.edges, strict=True):
        oracle.validate_path(*query)


def contents(db):
    """All that the views show of graphs and indexes, to tell whether anything changed."""
    return [
        db.sql(f"select * from waybase.{view} v order by v::text") for view in ("graphs", "edges", "indexes", "runs")
    ]


def in_new_process(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
