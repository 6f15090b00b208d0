"""How graphs, indexes and runs are shown."""

import math
from collections.abc import Sequence
from typing import Any

from waybase import Edit, GraphInfo, IndexInfo, Node, Run
from waybase.cli.printing import print_facts, print_table, say
from waybase.text import formatting

CHANGES_SHOWN = 50


def kind_of(info: GraphInfo) -> str:
    if info.kind == "map":
        return f"{info.width} × {info.height} map, {info.moves} moves"
    return "directed network" if info.directed else "undirected network"


def name_of(node: Node, on_map: bool) -> str:
    return f"{node.x},{node.y}" if on_map else node.label or str(node.id)


def length_unit(info: GraphInfo) -> str | None:
    """Lengths and distances are in metres wherever the coordinate system is known."""
    return "m" if info.crs or info.geographic else None


def snapped_to(node: Node, info: GraphInfo) -> str | None:
    """Where a point was moved to, and how far. None for a node that was named."""
    if node.snap_distance is None:
        return None
    where = f"node {node.id}" if node.edge is None else f"edge {node.edge}"
    return f"{where}, {distance(node.snap_distance, info)} from the point"


def distance(value: float, info: GraphInfo) -> str:
    unit = length_unit(info)
    shown = value if unit is None else round(value, 1)
    return " ".join(filter(None, [f"{value:,.0f}" if value >= 1000 else f"{shown:.4g}", unit]))


def print_graph(info: GraphInfo) -> None:
    sizes = {"nodes": formatting.count(info.node_count), "edges": formatting.count(info.edge_count)}
    about = {"graph": info.graph, "kind": kind_of(info), **sizes, "revision": info.revision, "source": info.source}
    # A reader's line on the nodes says how they are named, and stands beside the line that counts them.
    understood = {f"{name} read as" if name in about else name: fact for name, fact in info.understood.items()}
    # The searches skip the columns that are kept as attributes, and one line on them is enough.
    kept = f"columns {understood.get('attributes')}"
    if kept in (skipped := understood.get("skipped", "")):
        understood["skipped"] = skipped.replace(f"; {kept}", "").removeprefix(kept).removeprefix("; ")
    print_facts(about | {name: fact for name, fact in understood.items() if fact})


def print_edit(edit: Edit) -> None:
    lists: dict[str, list[Any]] = {
        "added edges": edit.added,
        "removed turns": edit.removed_turns,
        "repaired indexes": edit.repaired,
        "stale indexes": edit.stale,
    }
    print_facts({"revision": edit.revision} | {name: ", ".join(map(str, v)) for name, v in lists.items() if v})
    rows: list[dict[str, Any]] = [
        {
            "edge": edge.id,
            "action": edge.action,
            "name": edge.name,
            "source": edge.source_label or str(edge.source),
            "target": edge.target_label or str(edge.target),
            "cost": _costs(edge.action, edge.old_cost, edge.cost),
            "reverse cost": _costs(edge.action, edge.old_reverse_cost, edge.reverse_cost),
            "from the point": edge.snap_distance,
        }
        for edge in edit.edges[:CHANGES_SHOWN]
    ]
    rows += [
        {"cell": f"{cell.x},{cell.y}", "cost": _costs("changed", cell.old_cost, cell.cost, "blocked")}
        for cell in edit.cells[:CHANGES_SHOWN]
    ]
    if not rows:
        say("Nothing changed.")
        return
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    say()
    print_table(columns, ([row[name] for name in columns] for row in rows))
    if more := len(edit.edges) + len(edit.cells) - len(rows):
        say(f"... and {more:,} more. With --json an edit lists them all.")


def _costs(action: str, old: float, new: float, closed: str = "closed") -> str:
    shown = [new] if action == "added" or old == new else [old] if action == "removed" else [old, new]
    return " → ".join(closed if math.isinf(cost) else formatting.number(cost) for cost in shown)


def print_indexes(indexes: Sequence[IndexInfo]) -> None:
    print_table(
        ["index", "kind", "state", "size", "built in", "parameters", "facts"],
        (
            [
                *(index.name, index.kind, "stale" if index.stale else "fresh"),
                *(
                    formatting.size(index.bytes),
                    formatting.duration(index.build_seconds),
                    index.parameters,
                    index.facts,
                ),
            ]
            for index in indexes
        ),
    )


def print_runs(runs: Sequence[Run]) -> None:
    """Side by side. The speed-up is over astar, or else over the first."""
    baseline = next((run for run in runs if run.method == "astar"), runs[0])
    checked = any(run.checked for run in runs)
    print_table(
        ["run", "method", "mean", "median", "p99", "expanded", "speed-up", *(["wrong"] if checked else [])],
        (
            [
                run.run,
                run.method if run.exact else f"{run.method} (inexact)",
                *map(formatting.duration, (run.mean_seconds, run.median_seconds, run.p99_seconds)),
                formatting.count(run.mean_expanded),
                formatting.ratio(baseline.mean_seconds / run.mean_seconds) if run.mean_seconds else None,
                *([run.wrong] if checked else []),
            ]
            for run in runs
        ),
    )
