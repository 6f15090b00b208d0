"""`waybase demo`: the main job on two generated graphs."""

import os
from typing import Any

from typer import Typer

from waybase import InputError
from waybase.cli import tables
from waybase.cli.options import Json
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database

commands = Typer()

QUERIES = 300
PICTURED_ROUTE = ((20, 201), (230, 45))
# The name, the generator and its options, the index, and the methods to compare.
TOUR: list[tuple[str, Any, dict[str, Any], Any, list[str]]] = [
    ("demo-rooms", "rooms", {"size": 256, "moves": 4}, "portals", ["dijkstra", "astar", "pbs"]),
    ("demo-roads", "delaunay", {"size": 30_000}, "ch", ["dijkstra", "astar", "ch"]),
]
QUESTION = """\
select graph, method, round(speedup::numeric, 1) as speedup, break_even_queries
from waybase.method_comparison join waybase.graphs using (graph, revision)
where graph in ('demo-rooms', 'demo-roads') order by graph, speedup desc"""


@commands.command(rich_help_panel="Start here")
def demo(json: Json = False) -> None:
    """Generate a map and a road graph, build indexes, compare methods, ask SQL, and draw a picture.

    Example: waybase demo
    """
    tell = (lambda *_: None) if json else say
    if not os.access(os.curdir, os.W_OK):
        raise InputError("The demo draws a picture in the working folder, which cannot be written. Change to another.")
    with database() as db:
        for info in db.graphs():
            if info.graph in (stop[0] for stop in TOUR) and not info.source.startswith("generated"):
                raise InputError(f"The demo would replace your graph {info.graph!r}. Drop it, or set WAYBASE_HOME.")
    tell("The first use of each method compiles it, which takes some seconds, once.")
    runs = []
    for name, kind, options, index, methods in TOUR:
        tell(f"\n{name}: generating it, building {index}, and answering {QUERIES} random queries")
        with database() as db:
            graph = db.generate(kind, name, replace=True, seed=1, **options)
            graph.build(index)
            runs += graph.run(random=QUERIES, methods=methods, paths=True)
        if not json:
            tables.print_runs(runs[-len(methods) :])
    with database() as db:
        answer = db.sql(QUESTION)
        picture = db.graph(TOUR[0][0]).plot(route=PICTURED_ROUTE, methods=TOUR[0][-1])
    if json:
        print_json({"runs": runs, "sql": QUESTION, "rows": [dict(row) for row in answer], "picture": picture})
        return
    say(f"\nEvery answer is stored, so SQL can say which index pays:\n\n{QUESTION}\n")
    print_table(answer.columns, answer)
    say(f"\nThe nodes that each method expands are drawn in {picture}.")
    say('Next: waybase load FILE, waybase route demo-roads 1 2000, or psql "$(waybase db url)"')
