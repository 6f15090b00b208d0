"""An OpenStreetMap file as a graph. Every node of a usable way is a node, under its own id."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats.osm import summary
from waybase_loaders.formats.osm.files.documents import Document, open_document
from waybase_loaders.formats.osm.files.extract import ATTRIBUTES, Extract, read_extract
from waybase_loaders.formats.osm.network.bans import Ban, as_turns, bans_through
from waybase_loaders.formats.osm.network.restrictions import restriction_bans
from waybase_loaders.formats.osm.network.streets import Streets
from waybase_loaders.formats.osm.network.through_traffic import through_traffic_bans
from waybase_loaders.formats.osm.network.times import travel_times
from waybase_loaders.formats.osm.profiles.nodes import Obstacle
from waybase_loaders.formats.osm.profiles.profile import Profile
from waybase_loaders.formats.osm.profiles.toml_file import choose_profile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded

_UNITS = {"time": "s", "length": "m"}


def read(file: TextFile, options: ReadOptions) -> Loaded:
    profile, measure = choose_profile(options.profile), (options.cost or "time").lower()
    if measure not in _UNITS:
        raise InputError(f"For OpenStreetMap, {option('cost')} is time or length, not {quoted(measure)}.")
    with file.read_by_library("OpenStreetMap data"):
        document = open_document(file)
        extract = read_extract(file, document, profile)
    streets = Streets(extract.ways.values(), options.undirected)
    _check_coverage(file, document, streets, profile)

    obstacles = {node: found for id, found in extract.obstacles.items() if (node := streets.node(id)) is not None}
    if measure == "time":
        costs = travel_times(streets, obstacles, profile).reshape(-1, 2)
    else:
        costs = np.where(streets.is_open, streets.metres.repeat(2), np.inf).reshape(-1, 2)
    if options.undirected:
        costs[:] = costs.min(axis=1, keepdims=True)
    bans, about_bans = _bans(streets, extract, obstacles, profile, options)
    graph = EdgeList(
        node_ids=streets.node_ids,
        edge_ids=np.arange(1, len(costs) + 1),
        source=streets.node_ids[streets.tail[::2]],
        target=streets.node_ids[streets.head[::2]],
        cost=costs[:, 0].copy(),
        reverse_cost=costs[:, 1].copy(),
        directed=not options.undirected,
        x=streets.points[:, 0].copy(),
        y=streets.points[:, 1].copy(),
        geographic=True,
        crs=WGS84,
        cost_unit=_UNITS[measure],
        turns=as_turns(streets, bans),
        attributes=_attributes(streets),
        length=streets.metres,
    )
    understood = {
        "file": summary.describe_document(document, extract),
        "profile": summary.describe_profile(profile, options),
        "nodes": "OpenStreetMap's ids",
        "direction": "every way runs both ways" if options.undirected else "from the ways' tags",
        "cost": summary.describe_times(profile) if measure == "time" else "length in metres",
        "coordinates": "longitude and latitude",
        **about_bans,
        "attributes": ", ".join(graph.attributes.column_names),
        "skipped": summary.describe_skipped(extract, streets, profile),
        "not applied": summary.describe_unapplied(extract, streets, obstacles.values()),
    }
    return Loaded(graph, {topic: text for topic, text in understood.items() if text})


def _check_coverage(file: TextFile, document: Document, streets: Streets, profile: Profile) -> None:
    limits.check_size(file, None, nodes=len(streets.node_ids))
    remedy = "Load a whole extract; in an Overpass query, ask for `out geom;` or add the nodes with `(._;>;);`."
    if not len(streets.way) and (streets.missing_nodes or any(not way.nodes for way in streets.ways)):
        raise file.error(None, f"it has ways, but not the positions of their nodes. {remedy}")
    if not len(streets.way):
        raise file.error(
            None,
            f"there is no way that the {profile.name} profile can use. Try another {option('profile')} or extract.",
        )
    if document.is_change:
        warn(
            f"{file.name} is a change file, so the graph has only the ways that changed. "
            "For the whole network, apply it to its extract with `osmium apply-changes` and load the result."
        )
    elif streets.missing_nodes > len(streets.node_ids):
        warn(f"{file.name} lacks most nodes of its ways ({streets.missing_nodes:,}), so the ways are cut. {remedy}")


def _bans(
    streets: Streets, extract: Extract, obstacles: Mapping[int, Obstacle], profile: Profile, options: ReadOptions
) -> tuple[list[Ban], dict[str, str]]:
    """All that is forbidden, and a description of each kind."""
    if isinstance(options.turns, str) and options.turns == "none":
        return [], {"turn restrictions": f"not applied, nor are barriers, because of {option('turns', 'none')}"}
    barriers = {node for node, obstacle in obstacles.items() if obstacle.blocks}
    bans = [ban for node in barriers for ban in bans_through(streets, node)]
    about = {"barriers": f"nodes that no route passes: {len(barriers):,}" if barriers else "none"}
    if options.undirected:
        return bans, about | {"turn restrictions": f"not applied, because of {option('undirected', True)}"}
    restricted, outcomes = restriction_bans(streets, extract, profile)
    through, left_open = through_traffic_bans(streets, barriers)
    about["turn restrictions"] = summary.describe_restrictions(outcomes)
    about["through traffic"] = summary.describe_through_traffic(streets, left_open)
    return [*bans, *restricted, *through], about


def _attributes(streets: Streets) -> Any:
    import pyarrow as pa

    columns = zip(ATTRIBUTES, zip(*(way.attributes for way in streets.ways), strict=True), strict=True)
    of_ways = {name: pa.array(values, pa.string()) for name, values in columns}
    return pa.table({"osm_way_id": pa.array([way.id for way in streets.ways], pa.int64()), **of_ways}).take(streets.way)
