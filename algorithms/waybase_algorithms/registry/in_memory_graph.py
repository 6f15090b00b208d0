"""A graph and its indexes in memory, with no database. Builds, `advise` and the tests use it."""

from typing import Any

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.jit.clock import working_seconds
from waybase_algorithms.locations.routing_graph import RoutingGraph, routing_arrays
from waybase_algorithms.parallel import Progress, no_progress
from waybase_algorithms.registry.methods import check_kind_fits, index_kind, parse_method
from waybase_algorithms.search.batch_runner import BatchRunner
from waybase_algorithms.stored import StoredIndex


class InMemoryGraph:
    def __init__(self, graph: GraphModel | RoutingGraph) -> None:
        self.routing = graph if isinstance(graph, RoutingGraph) else RoutingGraph(routing_arrays(graph))
        self.search_graph = self.routing.searched
        self.stored: dict[str, StoredIndex] = {}
        self.indexes: dict[str, NamedArrays] = {}
        self.build_seconds: dict[str, float] = {}

    def build(self, kind_name: str, progress: Progress = no_progress, **options: Any) -> StoredIndex:
        """Build an index, in place of any other of its kind."""
        kind = index_kind(kind_name)
        check_kind_fits(kind, self.search_graph)
        parameters = kind.parameters(options)
        if kind.base:
            if kind.base not in self.indexes:
                self.build(kind.base, progress)
            parameters["base"] = self.indexes[kind.base]
        started = working_seconds()
        stored = self.stored[kind.name] = kind.build(self.search_graph, progress, **parameters)
        self.build_seconds[kind.name] = working_seconds() - started
        self.indexes[kind.name] = kind.load(self.search_graph, stored)
        return stored

    def runner(self, method_name: str) -> BatchRunner:
        """A runner for a method. Any index that it lacks is built with the default options."""
        method = parse_method(method_name)
        for kind in method.indexes.keys() - self.indexes.keys():
            self.build(kind)
        return method.runner(self.search_graph, dict(self.indexes))
