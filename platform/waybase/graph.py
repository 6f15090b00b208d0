"""A stored graph. Each method checks its arguments and hands over to the module that does the job."""

import functools
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, Unpack

import numpy as np

import waybase_loaders
from waybase.evaluation import runner
from waybase.evaluation.query_sets import make_query_set
from waybase.indexing import building
from waybase.ingest.editing import checked_edits, edit_graph
from waybase.options import BuildOptions, ExportFormat, IndexKind, Snap
from waybase.outputs.destination import export_destination, features_destination, table_output
from waybase.query import many_to_many, routing
from waybase.query.planner import describe_methods, method_names, plan_methods
from waybase.results import Advice, Edit, GraphInfo, IndexInfo, MethodInfo, Node, Reach, Route, Routes, Run
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.points.snapping import Snapping
from waybase.snapshots.session import Session
from waybase.store import graphs, indexes
from waybase_algorithms.arrays import Costs
from waybase_algorithms.checks import is_number, thread_count
from waybase_algorithms.graphs.model import GraphModel
from waybase_loaders.results import EdgeName, NewEdge


class Graph:
    """A handle on whichever graph has this name. Every call sees the latest revision, and threads may share it.

    A node is named by its id, its label, `(x, y)` on a map, or a point, which may be shapely's. A point snaps to the
    nearest open node, or with `snap="edge"` to the nearest point on an open edge, and passes over small islands.
    `crs` names the coordinate system of a call's points and lines, if that is not the graph's.
    """

    def __init__(self, session: Session, name: str) -> None:
        self.name = name
        self._session, self._tracker = session, session.tracker(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self._session, self.name)

    def __repr__(self) -> str:
        return f"<Graph {self.name!r}>"

    def info(self) -> GraphInfo:
        """Its size, its revision, and how its source was understood."""
        with self._session.store.reading() as connection:
            return graphs.describe_graphs(connection, graphs.find_graph(connection, self.name).name)[0]

    def nodes(
        self,
        names: Iterable[NodeName],
        *,
        within: float | None = None,
        snap: Snap | None = None,
        crs: str | None = None,
    ) -> list[Node]:
        """Look nodes up. A point snaps up to `within`: by default 5 km, or a tenth of a planar graph's diagonal.

        It snaps to strictly the nearest node. With `snap`, it goes where a route with that `snap` would start.
        """
        nodes, snapping = self._tracker.current().nodes, Snapping.checked(snap, crs, within)
        return nodes.describe(nodes.locate(names, snapping, quiet=True), snapping.crs)

    def methods(self) -> list[MethodInfo]:
        """Every search, heuristic and pruner, with whether it is ready on this graph."""
        return describe_methods(self._tracker.current())

    def route(
        self,
        source: NodeName,
        target: NodeName,
        method: str = "auto",
        *,
        waypoints: bool = False,
        snap: Snap = "node",
        crs: str | None = None,
        output: str | os.PathLike[str] | None = None,
    ) -> Route:
        """A shortest path. With `waypoints`, transit search gives only the nodes at which it changes rectangle.

        `output` writes it as one line to a GIS file, such as a GeoPackage or GeoJSON.
        """
        snapping = Snapping.checked(snap, crs)
        destination = None if output is None else features_destination(self._session.store, self.name, output)
        [plan] = plan_methods(self._tracker, [method])
        route = routing.find_route(plan, source, target, waypoints, snapping)
        if destination is not None:
            system = snapping.crs or plan.snapshot.graph.crs
            destination.write_with(functools.partial(routing.write_route, route, self.name, system))
        return route

    def routes(
        self,
        sources: Iterable[NodeName],
        targets: Iterable[NodeName],
        method: str = "auto",
        *,
        paths: bool = False,
        threads: int | None = None,
        snap: Snap = "node",
        crs: str | None = None,
    ) -> Routes:
        """From each source to the target at the same index in its list, on all cores unless `threads` is given."""
        plan = plan_methods(self._tracker, [method])[0]
        return routing.find_routes(
            plan,
            sources,
            targets,
            Snapping.checked(snap, crs),
            paths=paths,
            threads=thread_count(threads),
            progress=self._session.progress,
        )

    def matrix(
        self,
        sources: Iterable[NodeName],
        targets: Iterable[NodeName] | None = None,
        *,
        threads: int | None = None,
        store: str | None = None,
        output: str | os.PathLike[str] | None = None,
        snap: Snap = "node",
        crs: str | None = None,
    ) -> Costs:
        """The cost from every source to every target, which are the sources by default.

        `store` keeps it in the view `waybase.matrices` under that name, in place of any earlier one. `output` writes
        it to a CSV, JSON, Parquet or GIS file.
        """
        with table_output(self._session.store, output, graph=self.name, inputs=[sources, targets]):
            return many_to_many.find_matrix(
                self._session,
                self.name,
                sources,
                targets,
                Snapping.checked(snap, crs),
                threads=thread_count(threads),
                store=store,
                output=output,
            )

    def reach(
        self,
        sources: NodeName | Iterable[NodeName],
        budget: float | str | timedelta,
        *,
        store: str | None = None,
        output: str | os.PathLike[str] | None = None,
        snap: Snap = "node",
        crs: str | None = None,
    ) -> Reach:
        """Every node that costs at most `budget` from a node, or from the nearest of a list. A tuple of two is a point.

        The budget may have a unit, as in `"10min"` or `"2km"`. `store` and `output` are as for `matrix`; the view is
        `waybase.reaches`.
        """
        names = _one_or_many(sources)
        with table_output(self._session.store, output, graph=self.name, inputs=[sources]):
            return many_to_many.find_reach(
                self._session, self.name, names, budget, Snapping.checked(snap, crs), store=store, output=output
            )

    def run(
        self,
        queries: str | os.PathLike[str] | Iterable[tuple[NodeName, NodeName]] | None = None,
        *,
        random: int | None = None,
        seed: int = 0,
        methods: str | Iterable[str] = "auto",
        paths: bool = False,
        threads: int | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        source_column: str | None = None,
        target_column: str | None = None,
        crs: str | None = None,
    ) -> list[Run]:
        """Answer a file of queries, a list of pairs or `random` pairs with each method, and store every answer.

        Costs that the file states are checked: see `Run.wrong`. `paths` stores each path's edges too.
        `source_column` and `target_column` each name the file's column of nodes, or its two columns as `"x,y"`.
        `crs` is the coordinate system of its positions, if that is not the graph's.
        """
        plans = plan_methods(self._tracker, method_names(methods))
        columns = {"source_column": source_column, "target_column": target_column, "crs": crs}
        query_set = make_query_set(
            plans[0].snapshot, queries, random, seed, encoding=encoding, decimal=decimal, **columns
        )
        return runner.run_methods(self._session, plans, query_set, paths=paths, threads=thread_count(threads))

    def indexes(self) -> list[IndexInfo]:
        """Describe its indexes, oldest first."""
        with self._session.store.reading() as connection:
            return indexes.describe_indexes(connection, graphs.find_graph(connection, self.name).name)

    def build(self, kind: IndexKind, name: str | None = None, **options: Unpack[BuildOptions]) -> IndexInfo:
        """Build an index and store it, in place of any with its name, which is its kind by default.

        The kind `auto` builds what suits the graph, and gives the index that the method `auto` will then use.
        """
        name = building.build_index(self._session, self.name, kind, name, options)
        return next(index for index in self.indexes() if index.name == name)

    def advise(self, *, queries: int = 10_000, memory: float | None = None, seconds: float = 60) -> Advice:
        """Try the methods that fit for about `seconds`, storing nothing, and say which would answer `queries` soonest.

        The time to build counts. `memory` limits a method's indexes to that many stored numbers for each node.
        """
        from waybase.evaluation.advice import advise

        return advise(self._tracker.current(), queries, memory, seconds, self._session.progress)

    def rebuild(self) -> list[IndexInfo]:
        """Build every stale index again, each with its own parameters."""
        names = building.rebuild_stale(self._session, self.name)
        return [index for index in self.indexes() if index.name in names]

    def drop_index(self, name: str) -> None:
        """Delete the index with this name."""
        with self._session.store.writing() as connection:
            indexes.drop_index(connection, graphs.find_graph(connection, self.name, lock=True), name)

    def edit(
        self,
        *,
        costs: Mapping[Any, float | tuple[float, float]] | None = None,
        close: Iterable[EdgeName] = (),
        add: Iterable[NewEdge] = (),
        remove: Iterable[EdgeName] = (),
        block: Iterable[tuple[int, int]] = (),
        unblock: Iterable[tuple[int, int]] = (),
        crs: str | None = None,
    ) -> Edit:
        """Change the graph, as one transaction and one revision, and say what changed.

        On a network, `costs` maps edges to a cost or to (cost, reverse_cost), where inf closes a direction; `close`
        closes both directions; `add` takes (source, target, cost) or (source, target, cost, reverse_cost). An edge is
        named by its id, by (source, target) as integers or labels, or by a point (x, y) as floats, in `crs` if that is
        given. On a map, `costs`, `block` and `unblock` take (x, y) cells.
        """
        edits = checked_edits(costs, add, remove, block, unblock, close)
        return edit_graph(self._session, self.name, edits, Snapping.checked("edge", crs).crs)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        route: tuple[NodeName, NodeName] | None = None,
        methods: str | Iterable[str] | None = None,
        index: str | None = None,
        reach: NodeName | Iterable[NodeName] | None = None,
        budget: float | str | timedelta | None = None,
        snap: Snap = "node",
        crs: str | None = None,
    ) -> Path:
        """Draw the graph to a PNG or SVG file, by default `NAME.png`, alone or with one of these on it.

        `route` is a source and a target: each of `methods` gets a panel, with its path over the nodes that it expanded.
        `index` names a portals, swamps or transit index. `reach` and `budget` are as for the method `reach`.
        """
        from waybase.plots import plot_graph

        sources = None if reach is None else _one_or_many(reach)
        return plot_graph(
            self._session,
            self.name,
            path,
            route=route,
            methods=methods,
            index=index,
            reach=sources,
            budget=budget,
            snapping=Snapping.checked(snap, crs),
        )

    def report(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write one self-contained HTML page about the graph and its runs, by default `NAME.html`."""
        from waybase.report import write_report

        return write_report(self._session, self.name, path)

    def export(self, path: str | os.PathLike[str], format: ExportFormat | None = None) -> list[Path]:
        """Write the graph as CSV, Parquet, a GIS file, GraphML, DIMACS or a map. Give the files written."""
        return export_destination(self._session.store, self.name, path, format).export(self._model(), format)

    def to_networkx(self) -> Any:
        """Copy the graph into a NetworkX graph."""
        return waybase_loaders.to_networkx(self._model())

    def to_igraph(self) -> Any:
        """Copy the graph into an igraph graph."""
        return waybase_loaders.to_igraph(self._model())

    def _model(self) -> GraphModel:
        with self._session.store.reading() as connection:
            return graphs.read_graph(connection, graphs.find_graph(connection, self.name), details=True)


def _one_or_many(nodes: Any) -> Iterable[NodeName]:
    """A list of two numbers is two ids, unless one has a fraction."""
    is_pair = isinstance(nodes, tuple | list | np.ndarray) and len(nodes) == 2 and all(map(is_number, nodes))
    is_point = is_pair and (isinstance(nodes, tuple) or any(value % 1 for value in nodes))
    return [nodes] if is_point or isinstance(nodes, str) or not isinstance(nodes, Iterable) else nodes
