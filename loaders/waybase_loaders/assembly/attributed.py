"""A graph whose nodes and edges carry named attributes, as GraphML, NetworkX and igraph have them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Flags, Ids
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.attributes import list_names
from waybase_loaders.assembly.columns.costs.choice import COST_NAMES
from waybase_loaders.assembly.columns.directions import FORWARD, UNKNOWN, WAYS
from waybase_loaders.assembly.columns.edge_ids import ID_NAMES
from waybase_loaders.assembly.columns.ends import osmnx_ends
from waybase_loaders.assembly.columns.graph_attributes import (
    default_weights,
    warn_of_overruled_directions,
    warn_of_unused_numbers,
)
from waybase_loaders.assembly.edges import graph_from_table
from waybase_loaders.assembly.names import first_repeat
from waybase_loaders.coordinates.choice import stated_crs
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.syntax.numbers import parse_id
from waybase_loaders.gis.layers import crs_cells
from waybase_loaders.options import ATTRIBUTE_OPTIONS, DIRECTION_OPTIONS, ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.table import Table, column_key
from waybase_loaders.tables.typed import memory_table

_STRUCTURE = ("source", "target", "directed")  # the graph itself says these, whatever its attributes do
GRAPH_OPTIONS = (*DIRECTION_OPTIONS, *ATTRIBUTE_OPTIONS)


@dataclass(frozen=True, eq=False)
class Attributed:
    origin: Origin
    nodes: Sequence[Any]  # their keys, by which the edges name them
    node_attributes: dict[str, Any]  # columns
    sources: Sequence[Any]
    targets: Sequence[Any]
    edge_attributes: dict[str, Any]
    directed: bool
    one_way: Sequence[bool] | None = None  # for each edge, where they may differ
    crs: Any = None
    node_places: Sequence[int] | None = None
    edge_places: Sequence[int] | None = None
    keeps_orientation: bool = False  # even an undirected edge has the source and the target that its author gave it


def graph_from_attributes(given: Attributed, options: ReadOptions) -> Loaded:
    stated_direction = options.directed or options.undirected or options.direction_column
    if (options.direction_column or "").lower() == "none":  # then the structure decides, as it does by default
        options = replace(options, direction_column=None)
    one_way = np.full(len(given.sources), given.directed) if given.one_way is None else np.array(given.one_way, bool)
    columns: dict[str, Any] = {"source": given.sources, "target": given.targets}
    columns |= {} if options.direction_column else {"directed": one_way}
    for name, values in given.edge_attributes.items():
        columns[f"attr_{name}" if column_key(name) in _STRUCTURE else name] = values
    edges = memory_table(given.origin, columns, given.edge_places)
    _check_orientation(given, edges, options)
    if options.cost is None and not edges.has({"cost": COST_NAMES}):
        warn_of_unused_numbers(given.origin, given.edge_attributes)
        options = replace(options, cost="1")
    columns, unweighted = default_weights(edges, columns, options)
    edges = memory_table(given.origin, columns, given.edge_places)
    node_columns = {name: values for name, values in given.node_attributes.items() if column_key(name) != "id"}
    if given.crs is not None:
        node_columns |= crs_cells(stated_crs(given.crs, given.origin, options), len(given.nodes))
    nodes = memory_table(given.origin, {"id": given.nodes, **node_columns}, given.node_places)

    arcs = _read_arcs(edges) if one_way.all() and not options.undirected and options.id_column is None else None
    loaded = graph_from_table(edges, with_usable_ids(edges, options), nodes, declared=True)

    graph, understood = loaded.graph, loaded.understood
    assert isinstance(graph, EdgeList)
    if not len(one_way):
        graph = replace(graph, directed=given.directed and not options.undirected)
    is_oriented = given.directed or given.keeps_orientation or stated_direction
    if not is_oriented and (graph.cost != graph.reverse_cost).any():
        warn(
            f"{given.origin.name} is undirected and does not keep which end of an edge is the source, so its costs "
            f"forward and backward may be swapped. Load a directed graph, or give {option('undirected', True)}."
        )
    del understood["columns"]
    if edges.has({"way": ["osmid"]}) and understood["cost"].startswith("column length, in m"):
        understood["cost"] = "column length, which OSMnx gives in metres"
    if unweighted:
        understood["cost"] += f"; edges that have none cost 1: {unweighted:,}"
    if not options.direction_column and understood["direction"].startswith("one way or both"):
        understood["direction"] = "every edge runs one way" if one_way.all() else "one way or both ways, edge by edge"
    if arcs is not None and len(graph.cost) == len(one_way) and (folded := _fold(graph, *arcs)):
        graph = folded
        understood["direction"] = "arcs that share an edge_id are the two directions of one edge"
        _list_attributes_again(understood, graph)
    elif arcs is None and not stated_direction:
        warn_of_overruled_directions(edges, graph, one_way)
    return Loaded(graph, understood)


def _list_attributes_again(understood: dict[str, str], graph: EdgeList) -> None:
    """The columns that joined the arcs are no longer attributes, nor skipped."""
    before = f"columns {understood.pop('attributes')}"
    notes = [understood.pop("skipped").replace(before, "", 1).strip("; ")]
    if graph.attributes is not None:
        understood["attributes"] = list_names(graph.attributes.column_names)
        notes.insert(0, f"columns {understood['attributes']}")
    if any(notes):
        understood["skipped"] = "; ".join(filter(None, notes))


def _check_orientation(given: Attributed, edges: Table, options: ReadOptions) -> None:
    """An undirected graph in memory lists an edge's ends in any order, unless OSMnx has noted them in from and to."""
    if given.directed or given.keeps_orientation:
        return
    if options.directed or (options.direction_column and not osmnx_ends(edges)):
        wanted = option("directed", True) if options.directed else option("direction_column")
        raise given.origin.error(
            None, f"it is undirected and does not keep which end of an edge is the source, so {wanted} cannot apply."
        )


def integer_named(names: Sequence[Any], positions: Sequence[int]) -> bool:
    """Whether distinct names must be the nodes' keys, since one is an integer that its position would contradict."""
    texts = [str(name) for name in names if name not in (None, "")]
    if not len(set(texts)) == len(texts) == len(positions):
        return False
    return any(parse_id(text) not in (None, position) for text, position in zip(texts, positions, strict=True))


def with_usable_ids(edges: Table, options: ReadOptions) -> ReadOptions:
    """An attribute `id` is often something else, such as OSMnx's count of parallel edges. Then edges are numbered."""
    position = edges.find(ID_NAMES)
    if options.id_column is not None or position is None:
        return options
    ids = edges.read([position])[position].ids()
    return replace(options, id_column="none") if ids is None or first_repeat(ids) else options


def _read_arcs(edges: Table) -> tuple[Ids, Flags] | None:
    """Each arc's edge and direction, if the graph is one of our own exports."""
    id_at, backward_at = edges.find(["edge_id"]), edges.find(["backward"])
    if id_at is None or backward_at is None:
        return None
    columns = edges.read([id_at, backward_at])
    ids = columns[id_at].ids()
    return None if ids is None else (ids, columns[backward_at].coded(WAYS, UNKNOWN) == FORWARD)


def _fold(arcs: EdgeList, ids: Ids, backward: Flags) -> EdgeList | None:
    """Join the two arcs of each edge again. None if they no longer match."""
    edge_ids, first, edge = np.unique(ids, return_index=True, return_inverse=True)
    source, target = np.where(backward, [arcs.target, arcs.source], [arcs.source, arcs.target])
    same_ends = (source == source[first][edge]).all() and (target == target[first][edge]).all()
    if not same_ends or first_repeat(2 * edge + backward) or np.isfinite(arcs.reverse_cost).any():
        return None
    costs = np.full((2, len(edge_ids)), np.inf)
    costs[backward.astype(int), edge] = arcs.cost
    others = arcs.attributes.drop_columns(
        [name for name in ("edge_id", "backward") if name in arcs.attributes.schema.names]
    )
    return replace(
        arcs,
        edge_ids=edge_ids,
        source=source[first],
        target=target[first],
        cost=costs[0],
        reverse_cost=costs[1],
        attributes=others.take(first) if others.num_columns else None,
        length=None if arcs.length is None else arcs.length[first],
    )
