"""Which method runs, and on which indexes."""

from collections.abc import Iterable
from dataclasses import dataclass

from waybase.results import MethodInfo
from waybase.snapshots.snapshot import Snapshot, SnapshotTracker
from waybase.store.indexes import IndexRow
from waybase.text.names import in_command
from waybase_algorithms.errors import InputError, MissingIndex, StaleIndex
from waybase_algorithms.registry.catalogue import INDEX_KINDS, PARTS
from waybase_algorithms.registry.choices import auto_method
from waybase_algorithms.registry.methods import Method, parse_method
from waybase_algorithms.search.batch_runner import BatchRunner
from waybase_algorithms.search.spec_types import MethodPart


@dataclass(frozen=True)
class Plan:
    """A method that is ready to search one revision."""

    snapshot: Snapshot
    method: Method
    indexes: list[IndexRow]

    @property
    def runner(self) -> BatchRunner:
        return self.snapshot.runner(self.method, self.indexes)


def method_names(methods: str | Iterable[str] | None) -> list[str]:
    """One method or several as a list, which is `auto` if none is given. Refuse what is wrong whatever the graph."""
    listed = isinstance(methods, Iterable) and not isinstance(methods, str)
    names = (list(methods or ()) if listed or methods is None else [str(methods)]) or ["auto"]
    for name in names:
        _parsed(name)
    return names


def _parsed(name: str) -> Method | None:
    """None stands for `auto`, which depends on the graph's indexes."""
    if not isinstance(name, str):
        raise InputError(f"A method is text, such as 'astar', not {name!r}.")
    return None if name.strip().lower() == "auto" else parse_method(name)


def plan_methods(tracker: SnapshotTracker, names: list[str]) -> list[Plan]:
    """Make these methods ready, all on the same revision."""
    plans: list[Plan] = []

    def choose(snapshot: Snapshot) -> list[IndexRow]:
        plans[:] = [_plan(snapshot, name) for name in names]
        return [index for plan in plans for index in plan.indexes]

    tracker.current(choose)
    return plans


def _plan(snapshot: Snapshot, name: str) -> Plan:
    method = _parsed(name) or auto_method(snapshot.fresh)
    if not method.indexes.keys() <= snapshot.fresh.keys():
        method.check_fits(snapshot.routing.searched)
    return Plan(snapshot, method, [fresh_index(snapshot, *wanted) for wanted in method.indexes.items()])


def fresh_index(snapshot: Snapshot, kind: str, name: str | None) -> IndexRow:
    if name is None and kind in snapshot.fresh:
        return snapshot.fresh[kind]
    graph = snapshot.graph
    index = next((index for index in snapshot.indexes if index.kind == kind and name in (None, index.name)), None)
    if index is None:
        named, wanted = f" named {name!r}" if name else "", f"{in_command(graph.name)} {kind}"
        command = f"waybase build {wanted} --name {in_command(name)}" if name else f"waybase build {wanted}"
        raise MissingIndex(f"The graph {graph.name!r} has no {kind} index{named}. Run: {command}")
    if index.revision != graph.revision:
        raise StaleIndex(
            f"The index {index.name!r} is stale: it was built from revision {index.revision} of {graph.name!r}, which "
            f"is now at revision {graph.revision}. Run: waybase build {in_command(graph.name)} --stale"
        )
    return index


def describe_methods(snapshot: Snapshot | None) -> list[MethodInfo]:
    """The catalogue, with how each part stands on a graph if there is one."""

    def describe(part: MethodPart) -> MethodInfo:
        kind, status, reason = INDEX_KINDS.get(part.index or ""), None, None
        if snapshot and kind and kind.name not in snapshot.fresh:
            reason, built = (
                kind.why_inapplicable(snapshot.routing.searched),
                any(index.kind == kind.name for index in snapshot.indexes),
            )
            status = "not applicable" if reason else "stale" if built else "missing"
        elif snapshot:
            status = "ready"
        return MethodInfo(
            name=part.name,
            role=type(part).__name__.lower(),
            summary=part.summary,
            index=part.index,
            options={option.name: option.default for option in kind.options} if kind else {},
            option_summaries={option.name: option.description for option in kind.options} if kind else {},
            status=status,
            reason=reason,
        )

    roles = ["search", "heuristic", "pruner"]
    return sorted(map(describe, PARTS.values()), key=lambda info: roles.index(info.role))
