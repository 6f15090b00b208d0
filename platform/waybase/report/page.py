"""The page, section by section."""

from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from sqlalchemy import Row

from waybase.options import FilePath
from waybase.outputs.destination import picture_destination
from waybase.report.charts import length_charts
from waybase.report.findings import Comparison, read_comparisons
from waybase.report.gallery import pictures
from waybase.report.markup import Html, note, table, tag
from waybase.results import GraphInfo, IndexInfo
from waybase.snapshots.session import Session
from waybase.store.graphs import describe_graphs, find_graph
from waybase.store.indexes import describe_indexes
from waybase.text import formatting
from waybase.text.names import in_command

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"  # a browser runs and fetches nothing


def write_report(session: Session, graph: str, path: FilePath | None = None) -> Path:
    destination = picture_destination(session.store, graph, path, ".html", ".htm")
    with session.store.reading() as connection:
        [info] = describe_graphs(connection, find_graph(connection, graph).name)
        indexes = describe_indexes(connection, graph)
        comparisons, older = read_comparisons(connection, graph)
    session.progress("Drawing", 0, 1)
    current = [comparison for comparison in comparisons if comparison.revision == info.revision]
    widest = max(current, key=lambda comparison: len(comparison.methods), default=None)
    body = [
        _heading(info),
        *([_comparison(comparison, info) for comparison in comparisons] or [_no_runs(info)]),
        note(f"waybase.method_comparison holds {formatting.counted(older, 'older comparison')}.") if older else None,
        tag("section", tag("h2", "Pictures"), *pictures(session, graph, widest)),
        _indexes(indexes),
        _source(info),
        tag("footer", f"Written by Waybase on {_moment(datetime.now(UTC))}."),
    ]
    return destination.write(_document(f"{info.graph} · Waybase", tag("main", *body)).encode())


def _document(title: str, body: Html) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Html(files(__package__).joinpath("style.css").read_text("utf-8"))),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', body), lang='en')}\n"


def _moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d at %H:%M} UTC"


def _terms(facts: dict[str, Any], look: str) -> Html:
    return tag("dl", *(tag("div", tag("dt", name), tag("dd", fact)) for name, fact in facts.items()), class_=look)


def _heading(info: GraphInfo) -> Html:
    if info.kind == "map":
        shape = {"map": f"{info.width} × {info.height}", "moves": info.moves}
    else:
        shape = {"network": "directed" if info.directed else "undirected"}
    sizes = {"nodes": formatting.count(info.node_count), "edges": formatting.count(info.edge_count)}
    return tag("header", tag("h1", info.graph), _terms(shape | sizes | {"revision": info.revision}, "figures"))


def _no_runs(info: GraphInfo) -> Html:
    command = f"waybase run {in_command(info.graph)} --random 1000 --method dijkstra --method astar"
    advice = tag("p", "Answer some queries with the methods to compare, and then write this report again:")
    return tag("section", tag("h2", "No runs yet"), advice, tag("pre", command))


def _comparison(comparison: Comparison, info: GraphInfo) -> Html:
    methods, first = comparison.methods, comparison.methods[0]
    age = "" if comparison.revision == info.revision else ", which is no longer the latest"
    queries = "1 query" if first.queries == 1 else f"{first.queries:,} queries"
    last_run = _moment(max(row.started_at for row in methods))
    rows = [_method_cells(row, methods[-1].mean_seconds) for row in methods]
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return tag(
        "section",
        tag("h2", f"Queries: {first.query_set}"),
        note(f"{queries} on revision {comparison.revision}{age}. Last run on {last_run}."),
        table(columns, ([row[name] for name in columns] for row in rows)),
        note(
            "The speed-up is over astar. An index breaks even after so many queries have saved the time of its build."
            if any(row.method == "astar" for row in methods)
            else "Run astar on the same queries to see speed-ups, and when each index repays its build."
        ),
        *length_charts(comparison),
    )


def _method_cells(row: Row[Any], slowest: float) -> dict[str, object]:
    share = row.mean_seconds / slowest if slowest else 0
    bar = tag("span", tag("span", style=f"width: {100 * share:.1f}%"), class_="bar")
    return {
        "method": row.method if row.exact else f"{row.method} (inexact)",
        "wrong": tag("strong", formatting.count(row.wrong), class_="wrong") if row.wrong else None,
        "speed-up": None if row.speedup is None else formatting.ratio(row.speedup),
        "mean": formatting.duration(row.mean_seconds),
        "": bar,
        "median": formatting.duration(row.median_seconds),
        "p99": formatting.duration(row.p99_seconds),
        "expanded": formatting.count(row.mean_expanded),
        "index": formatting.size(row.index_bytes) if row.index_bytes else None,
        "built in": formatting.duration(row.build_seconds) if row.index_bytes else None,
        "breaks even": formatting.count(row.break_even_queries) if row.break_even_queries else None,
    }


def _indexes(indexes: list[IndexInfo]) -> Html:
    rows = (
        [
            *(index.name, index.kind, "stale" if index.stale else "fresh"),
            *(formatting.size(index.bytes), formatting.duration(index.build_seconds)),
            *(tag("span", _listed(values), class_="list") for values in (index.parameters, index.facts)),
        ]
        for index in indexes
    )
    content = table(["index", "kind", "state", "size", "built in", "parameters", "facts"], rows)
    return tag("section", tag("h2", "Indexes"), content if indexes else note("This graph has none."))


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}" for name, value in values.items()
    )


def _source(info: GraphInfo) -> Html:
    return tag("section", tag("h2", "Source"), _terms({"source": info.source} | info.understood, "facts"))
