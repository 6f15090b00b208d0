"""Commands that load, list, change and drop graphs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import waybase
from waybase.cli import tables
from waybase.cli.operations.jobs import Queue, print_queued
from waybase.cli.options import Decimal, Encoding, GraphName, Json, Moves, Replace, given
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database
from waybase.text import formatting

commands = Typer()
PANEL = "Graphs"


@commands.command(rich_help_panel=PANEL)
def load(
    source: Annotated[str | None, Argument(metavar="FILE", help="A file, or with --table or --query a URL.")] = None,
    name: Annotated[str | None, Option(help="By default the file's or the table's.")] = None,
    format: Annotated[str | None, Option(help="If it cannot be told from the file.")] = None,
    moves: Moves = None,
    coords: Annotated[str | None, Option(metavar="FILE", help="A DIMACS .co file, or a table of nodes.")] = None,
    planar: Annotated[bool, Option("--planar", help="The coordinates are not degrees.")] = False,
    undirected: Annotated[bool, Option("--undirected", help="Every edge runs both ways.")] = False,
    cost: Annotated[str | None, Option(metavar="COLUMN", help="Or 1 to count edges; for OSM, time or length.")] = None,
    profile: Annotated[str | None, Option(help="For OpenStreetMap: car, bike, foot or a .toml file.")] = None,
    id_column: Annotated[str | None, Option(metavar="COLUMN", help="The edges' ids; none numbers them.")] = None,
    source_column: Annotated[str | None, Option(metavar="COLUMN", help="Where each edge starts.")] = None,
    target_column: Annotated[str | None, Option(metavar="COLUMN", help="Where each edge ends.")] = None,
    directed: Annotated[bool, Option("--directed", help="Edges run from source to target only.")] = False,
    direction_column: Annotated[str | None, Option(metavar="COLUMN", help="Which way each edge runs, or none.")] = None,
    direction_codes: Annotated[str | None, Option(help="What F and T mean there: boolean or from-to.")] = None,
    reverse_cost_column: Annotated[str | None, Option(metavar="COLUMN", help="The cost backward, or none.")] = None,
    skip_missing_costs: Annotated[bool, Option("--skip-missing-costs", help="Leave out rows with no cost.")] = False,
    cost_unit: Annotated[str | None, Option(metavar="UNIT", help="What costs are in, such as s, min or m.")] = None,
    length_column: Annotated[str | None, Option(metavar="COLUMN", help="The edges' lengths in metres.")] = None,
    turns: Annotated[str | None, Option(metavar="FILE", help="A table of forbidden turns and turn costs.")] = None,
    crs: Annotated[str | None, Option(help="The coordinate system, such as EPSG:2056.")] = None,
    layer: Annotated[str | None, Option(help="The layer to read, in a GIS file that has several.")] = None,
    join: Annotated[float | None, Option(metavar="TOLERANCE", help="Join lines that come this close.")] = None,
    simplify: Annotated[bool, Option("--simplify", help="Merge the chains of edges between junctions.")] = False,
    wall: Annotated[float | None, Option(metavar="VALUE", help="The value of a blocked cell in a grid.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    table: Annotated[str | None, Option(help="Read the edges from this table in PostgreSQL.")] = None,
    query: Annotated[str | None, Option(help="Read the edges from this query in PostgreSQL.")] = None,
    replace: Replace = False,
    rebuild: Annotated[bool, Option("--rebuild", help="With --replace, renew its indexes with no gap.")] = False,
    max_loss: Annotated[
        float | None, Option(metavar="SHARE", help="Refuse a reload that loses more of the edges, such as 0.1.")
    ] = None,
    queue: Queue = False,
    json: Json = False,
) -> None:
    """Store a graph from a file or a table, and say how it was understood.

    Example: waybase load roads.csv --name roads --cost minutes
    """
    options = given(format=format, moves=moves, coords=coords, planar=planar, undirected=undirected, cost=cost)
    options |= given(profile=profile, id_column=id_column, source_column=source_column, target_column=target_column)
    options |= given(directed=directed, direction_column=direction_column, direction_codes=direction_codes)
    options |= given(reverse_cost_column=reverse_cost_column, skip_missing_costs=skip_missing_costs)
    options |= given(cost_unit=cost_unit, length_column=length_column, turns=turns)
    options |= given(crs=crs, layer=layer, join=join, simplify=simplify, wall=wall)
    options |= given(encoding=encoding, decimal=decimal, table=table, query=query, replace=replace, rebuild=rebuild)
    options |= given(max_loss=max_loss)
    if queue:
        with database() as db:
            job = db.jobs.load(source, name, **options)
        return print_queued(job, json)
    with database() as db:
        info = db.load(source, name, **options).info()
    (print_json if json else tables.print_graph)(info)


@commands.command(rich_help_panel=PANEL)
def generate(
    kind: Annotated[str, Argument(help="rooms, maze, random-grid, delaunay or random-graph.")],
    name: Annotated[str | None, Option(help="By default the kind.")] = None,
    size: Annotated[int | None, Option(help="A map's side, or a network's nodes.")] = None,
    seed: Annotated[int, Option(help="The same seed gives the same graph.")] = 0,
    moves: Moves = None,
    room: Annotated[int | None, Option(help="rooms: the side of a room.")] = None,
    doors: Annotated[float | None, Option(help="rooms: the share of walls with a door.")] = None,
    corridor: Annotated[int | None, Option(help="maze: the width of a corridor.")] = None,
    blocked: Annotated[float | None, Option(help="random-grid: the share of blocked cells.")] = None,
    max_cost: Annotated[int | None, Option(help="random-grid: cells cost from 1 to this.")] = None,
    replace: Replace = False,
    json: Json = False,
) -> None:
    """Store a random map or network.

    Example: waybase generate maze --size 401 --seed 7
    """
    options = given(kind=kind, size=size, seed=seed, moves=moves, room=room, doors=doors, corridor=corridor)
    options |= given(blocked=blocked, max_cost=max_cost)
    with database() as db:
        info = db.generate(name=name, replace=replace, **options).info()
    (print_json if json else tables.print_graph)(info)


@commands.command(rich_help_panel=PANEL)
def graphs(json: Json = False) -> None:
    """List the graphs.

    Example: waybase graphs --json
    """
    with database() as db:
        infos = db.graphs()
    if json:
        print_json(infos)
    elif infos:
        print_table(
            ["graph", "kind", "nodes", "edges", "revision"],
            (
                [
                    info.graph,
                    tables.kind_of(info),
                    *map(formatting.count, (info.node_count, info.edge_count)),
                    info.revision,
                ]
                for info in infos
            ),
        )
    else:
        say("There are no graphs yet. Try: waybase load FILE, or waybase demo")


@commands.command(rich_help_panel=PANEL)
def show(graph: GraphName, json: Json = False) -> None:
    """Describe a graph and its indexes.

    Example: waybase show roads
    """
    with database() as db:
        info, indexes = db.graph(graph).info(), db.graph(graph).indexes()
    if json:
        print_json(vars(info) | {"indexes": indexes})
        return
    tables.print_graph(info)
    if indexes:
        say()
        tables.print_indexes(indexes)


@commands.command(rich_help_panel=PANEL)
def edit(
    graph: GraphName,
    file: Annotated[Path, Argument(help="A table of changes, or JSON with the keywords of Graph.edit.")],
    crs: Annotated[str | None, Option(help="The coordinate system of the file's x and y, if not the graph's.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Change costs, close, add and remove edges, block and unblock cells.

    Example: waybase edit roads closures.csv
    """
    edits = waybase.read_edits(file, encoding, decimal)
    with database() as db:
        done = db.graph(graph).edit(**vars(edits), crs=crs)
    if json:
        print_json(done)
    else:
        tables.print_edit(done)


@commands.command(rich_help_panel=PANEL)
def export(
    graph: GraphName,
    file: Annotated[Path, Argument(help="A .csv, .parquet, .graphml, .gr or .map file, or a GIS file.")],
    format: Annotated[str | None, Option(help="If it cannot be told from the file's name.")] = None,
    json: Json = False,
) -> None:
    """Write a graph to a file.

    Example: waybase export roads copy.graphml
    """
    with database() as db:
        written = db.graph(graph).export(file, **given(format=format))
    if json:
        print_json({"files": written})
    else:
        say(f"Wrote {', '.join(map(str, written))}.")


@commands.command(rich_help_panel=PANEL)
def drop(
    graph: GraphName,
    index: Annotated[str | None, Option(help="Drop only the index with this name.")] = None,
    json: Json = False,
) -> None:
    """Delete a graph with its indexes and stored answers, or one index.

    Example: waybase drop roads --index ch
    """
    with database() as db:
        if index is None:
            db.drop(graph)
        else:
            db.graph(graph).drop_index(index)
    if json:
        print_json({"graph": graph, "index": index})
    else:
        say(f"Dropped {graph}." if index is None else f"Dropped the index {index} of {graph}.")
