"""Turn restrictions: relations that lead `from` a way, `via` a node or further ways, `to` a way."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from waybase_loaders.formats.osm.files.extract import Extract, Relation, Way
from waybase_loaders.formats.osm.network.bans import Ban
from waybase_loaders.formats.osm.network.streets import Streets
from waybase_loaders.formats.osm.profiles.profile import Profile, Tags

APPLIED = "applied"
ALWAYS_APPLIED = "applied at all hours, though limited to some"
MALFORMED = "malformed"
_CONDITIONAL = "conditional"
_FOR_OTHERS = "for other travellers"
_INCOMPLETE = "with members that the file lacks"
_CLOSED = "on closed ways"
_HOURS = ("day_on", "day_off", "hour_on", "hour_off", "time")
_MAX_VIA_WAYS = 100


class _Skipped(Exception):
    """A restriction is not applied, for the reason that is the argument."""


class _Course(NamedTuple):
    """One reading of a restriction's `via` members, in the ids of nodes."""

    start: int
    ways: list[tuple[Way, bool]]  # each with whether it is travelled backward
    end: int


def restriction_bans(streets: Streets, extract: Extract, profile: Profile) -> tuple[list[Ban], dict[str, list[int]]]:
    """The bans, and the ids of the relations by what became of them."""
    bans: list[Ban] = []
    outcomes: dict[str, list[int]] = {}
    for id, relation in sorted(extract.restrictions.items()):
        try:
            bans += _bans(streets, extract, profile, relation)
            outcome = ALWAYS_APPLIED if any(key in relation.tags for key in _HOURS) else APPLIED
        except _Skipped as skipped:
            outcome = str(skipped)
        outcomes.setdefault(outcome, []).append(id)
    return bans, outcomes


def _rule(profile: Profile, tags: Tags) -> str:
    """The value, such as `no_left_turn`, that binds this traveller."""
    # `type=restriction:hgv` is the older form of `restriction:hgv=...`. A plain restriction is for vehicles.
    addressed = tags["type"].partition(":")[2] or "vehicle"
    excepted = {mode.strip() for mode in tags.get("except", "").replace(",", ";").split(";")}
    # A ban on cars binds larger vehicles too, but an exception for cars does not free them.
    if profile.vehicle.kind in ("hgv", "bus"):
        excepted.discard("motorcar")
    keys = [f"restriction:{mode}" for mode in takewhile(lambda mode: mode not in excepted, profile.modes)]
    if addressed in profile.modes and excepted.isdisjoint(profile.modes):
        keys.append("restriction")
    rule = next((tags[key] for key in keys if key in tags), None)
    if rule is None and any(f"{key}:conditional" in tags for key in keys):
        raise _Skipped(_CONDITIONAL)
    if rule is None:
        raise _Skipped(_FOR_OTHERS if any(key.startswith("restriction") for key in tags) else MALFORMED)
    if rule.endswith("_on_red") or "@" in rule:
        raise _Skipped(_CONDITIONAL)
    if not rule.startswith(("no_", "only_")):
        raise _Skipped(_FOR_OTHERS if rule in ("none", "give_way", "stop") else MALFORMED)
    return rule


def _bans(streets: Streets, extract: Extract, profile: Profile, relation: Relation) -> list[Ban]:
    rule = _rule(profile, relation.tags)
    _check_members(rule, relation)
    sources, vias, targets = (_ways(extract, relation, role) for role in ("from", "via", "to"))
    via_nodes = [id for role, kind, id in relation.members if (role, kind) == ("via", "n")]
    courses = [_Course(node, [], node) for node in via_nodes] or list(_courses(vias))
    bans: list[Ban] = []
    for source in sources:
        for target in targets:
            fitting = [course for course in courses if _joins(source, course, target)]
            if not fitting or (source is target and not vias and rule.startswith("only_") and rule != "only_u_turn"):
                raise _Skipped(MALFORMED)
            for course in fitting:
                bans += _bans_along(streets, profile, rule, source, course, target)
    if not bans and not rule.startswith("only_"):
        raise _Skipped(_CLOSED)
    return bans


def _check_members(rule: str, relation: Relation) -> None:
    """Only `no_entry` may come from several ways, and only `no_exit` may lead to several."""
    count = Counter((role, kind) for role, kind, _ in set(relation.members) if role in ("from", "via", "to"))
    sources, targets, via_nodes, via_ways = (
        count.pop(member, 0) for member in [("from", "w"), ("to", "w"), ("via", "n"), ("via", "w")]
    )
    has_ends = (sources == 1 or (sources and rule == "no_entry")) and (targets == 1 or (targets and rule == "no_exit"))
    has_via = (via_nodes, via_ways) == (1, 0) or (not via_nodes and 0 < via_ways <= _MAX_VIA_WAYS)
    if count or not (has_ends and has_via):
        raise _Skipped(MALFORMED)


def _ways(extract: Extract, relation: Relation, role: str) -> list[Way]:
    ids = dict.fromkeys(id for member_role, kind, id in relation.members if (member_role, kind) == (role, "w"))
    ways = [extract.ways[id] for id in ids if id in extract.ways and len(extract.ways[id].nodes) > 1]
    # Each of several `from` or `to` ways is a restriction by itself.
    if len(ways) < len(ids) and (role == "via" or not ways):
        raise _Skipped(_INCOMPLETE)
    return ways


def _courses(vias: list[Way]) -> Iterator[_Course]:
    """The ways joined end to end, from either end. They are taken in the relation's order as far as that fits."""
    for start in dict.fromkeys(end for way in vias for end in (way.nodes[0], way.nodes[-1])):
        node, remaining, ways = start, list(vias), []
        while way := next((way for way in remaining if node in (way.nodes[0], way.nodes[-1])), None):
            remaining.remove(way)
            ways.append((way, way.nodes[0] != node))
            node = way.nodes[-1] if way.nodes[0] == node else way.nodes[0]
        if not remaining:
            yield _Course(start, ways, node)


def _joins(source: Way, course: _Course, target: Way) -> bool:
    """A way should end at the `via`. One that runs through it leaves the direction open, unless it is one-way."""

    def meets(way: Way, node: int) -> bool:
        return node in (way.nodes[0], way.nodes[-1]) or (node in way.nodes and not all(way.passage.speeds))

    return meets(source, course.start) and meets(target, course.end)


def _bans_along(streets: Streets, profile: Profile, rule: str, source: Way, course: _Course, target: Way) -> list[Ban]:
    start, end = streets.node(course.start), streets.node(course.end)
    through = _arcs_of(streets, course)
    if start is None or end is None or through is None:
        return []
    entries = [arc for arc in streets.entries(start) if arc // 2 in streets.edges_of(source.id)]
    exits = [arc for arc in streets.exits(end) if arc // 2 in streets.edges_of(target.id)]
    if rule.startswith("no_"):
        turns_back = source is target and not through and rule == "no_u_turn"
        return [(entry, *through, exit) for entry in entries for exit in exits if not turns_back or exit == entry ^ 1]

    # The sign binds a driver even if they cannot take the way that it prescribes: no other exit becomes legal by that.
    if not entries or not (profile.motorised or exits or _leads_away(target, course.end)):
        raise _Skipped(_CLOSED)
    # As in OSRM, a restriction through ways binds a route once it has entered the first of them.
    bans = []
    for entry in entries:
        path = (entry, *through)
        for length in range(2 if through else 1, len(path) + 1):
            allowed = path[length : length + 1] or exits
            bans += [
                (*path[:length], arc) for arc in streets.exits(streets.head[path[length - 1]]) if arc not in allowed
            ]
    return bans


def _arcs_of(streets: Streets, course: _Course) -> list[int] | None:
    """None if the course cannot be travelled, because a part of it is closed or missing."""
    arcs = []
    for way, backward in course.ways:
        edges = streets.edges_of(way.id)
        if not edges or streets.is_cut[streets.way[edges[0]]]:
            return None
        arcs += [2 * edge + backward for edge in (reversed(edges) if backward else edges)]
    return arcs if streets.is_open[arcs].all() else None


def _leads_away(way: Way, node: int) -> bool:
    forward, backward = way.passage.speeds
    return bool((forward and node in way.nodes[:-1]) or (backward and node in way.nodes[1:]))
