"""Comparing a reload with the graph that it replaces, so that a forgotten option or a cut file does not pass unseen."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from waybase.results import GraphInfo
from waybase.store.connection import Store
from waybase.store.graphs import counts_of, describe_graphs
from waybase.store.sources import list_sources
from waybase_algorithms.checks import is_number
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import EdgeList, Grid
from waybase_algorithms.option_names import option
from waybase_loaders import Loaded

LARGE_LOSS = 0.25  # of the edges; a reload that loses more warns, unless the user has set a limit
_DEFAULTS = {"moves": 8, "profile": "car"}  # to state one of these is the same as to leave it out
_COST_COLUMN = re.compile(r"column [^,;]+|1 for every edge")  # how `Loaded.understood` begins its line on costs


class Previous(NamedTuple):
    """The graph that a load would replace."""

    info: GraphInfo
    options: dict[str, Any] | None  # None if they were not recorded

    @property
    def was_generated(self) -> bool:
        return self.options is None and self.info.source.startswith("generated ")


def find_previous(store: Store, name: str) -> Previous | None:
    with store.reading() as connection:
        found = zip(describe_graphs(connection, name), list_sources(connection, name), strict=True)
        return next((Previous(info, source.options) for info, source in found), None)


def check_max_loss(max_loss: object, *, replace: bool) -> None:
    if max_loss is None:
        return
    if not (is_number(max_loss) and 0 <= max_loss <= 1):  # type: ignore[operator]
        raise InputError(f"{option('max_loss')} is a share from 0 to 1, such as 0.1 for 10%, not {max_loss!r}.")
    if not replace:
        raise InputError(
            f"{option('max_loss')} guards a graph that is replaced, so it needs {option('replace', True)}."
        )


def _check_loss(previous: GraphInfo, loaded: Loaded, max_loss: float | None) -> None:
    """Refuse a reload that loses more of the edges than `max_loss`. With no such limit, warn of a large loss."""
    before, after = previous.edge_count, counts_of(loaded.graph)[1]
    if after >= before or (share := (before - after) / before) <= (LARGE_LOSS if max_loss is None else max_loss):
        return
    loss = f"from {before:,} edges to {after:,}, a loss of {share:.1%}"
    if max_loss is not None:
        raise InputError(
            f"The reload would take {previous.graph!r} {loss}, which is more than {option('max_loss', max_loss)} "
            "allows. The graph is unchanged. Check that the source is whole, or raise the limit."
        )
    warn(
        f"The reload takes {previous.graph!r} {loss}. Check that the source is whole. "
        f"{option('max_loss', 0.1)} would refuse such a reload, and {option('max_loss', 1)} accepts it silently."
    )


def warn_of_other_options(graph: str, before: Mapping[str, Any], now: Mapping[str, Any], *, scheduled: bool) -> bool:
    """Say whether they differ. Adding an option is how a load is corrected, so that warns only for a schedule."""
    then, later = _spelled_difference(before, now), _spelled_difference(now, before)
    if then or (later and scheduled):
        was, becomes = (
            f"with {then}" if then else f"without {later}",
            f"with {later}" if later else "with no such option",
        )
        warn(
            f"The graph {graph!r} was loaded {was}, but this {'schedule' if scheduled else 'load'} reads it {becomes}. "
            "A reload does not inherit options, so repeat those that still apply."
        )
    return bool(then or later)


def _spelled_difference(options: Mapping[str, Any], others: Mapping[str, Any]) -> str:
    differing = {name: value for name, value in options.items() if value != others.get(name, _DEFAULTS.get(name))}
    return " ".join(option(name, value) for name, value in differing.items())


def warn_of_other_reading(previous: Previous, loaded: Loaded, now: Mapping[str, Any]) -> None:
    """Compare the outcomes. A new column or a lost companion changes them, and old graphs have no recorded options."""
    info, graph, changes = previous.info, loaded.graph, {}
    was, becomes = (_COST_COLUMN.match(how.get("cost", "")) for how in (info.understood, loaded.understood))
    if was and becomes and was[0].lower() != becomes[0].lower():
        changes["cost"] = f"its cost was {was[0]} and becomes {becomes[0]} (see {option('cost')})"
    if previous.options is None and isinstance(graph, Grid) and info.moves not in (None, graph.moves):
        changes["moves"] = f"it had {info.moves} moves and gets {graph.moves} (see {option('moves')})"
    was_undirected = info.kind == "network" and not info.directed
    if previous.options is None and isinstance(graph, EdgeList) and was_undirected and graph.directed:
        changes["directed"] = f"it was undirected and becomes directed (see {option('undirected', True)})"
    had_positions = info.kind == "network" and info.understood.get("coordinates", "none") != "none"
    if had_positions and isinstance(graph, EdgeList) and graph.x is None:
        changes["coords"] = f"its nodes had positions and now have none (see {option('coords')})"
    if unasked := [change for name, change in changes.items() if name not in now]:
        warn(f"The reload reads {info.graph!r} in another way: {', and '.join(unasked)}.")


def compare_reload(previous: Previous, loaded: Loaded, now: Mapping[str, Any], max_loss: float | None) -> None:
    """Warn of what looks unintended, and refuse a loss above `max_loss`."""
    name, before = previous.info.graph, previous.options
    other_options = before is not None and warn_of_other_options(name, before, now, scheduled=False)
    if not (other_options or previous.was_generated):
        warn_of_other_reading(previous, loaded, now)
    _check_loss(previous.info, loaded, max_loss)
