"""Who may use a way, in which directions, and how fast."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from waybase_loaders.assembly.columns.directions import BACKWARD, BOTH, FORWARD
from waybase_loaders.formats.osm.profiles.access import (
    CONDITIONAL,
    LIMIT_KEYS,
    directed,
    fits,
    permission,
    unapplied_tags,
)
from waybase_loaders.formats.osm.profiles.memo import memoised
from waybase_loaders.formats.osm.profiles.profile import KNOWN_KINDS, Access, Profile, Tags
from waybase_loaders.formats.osm.profiles.values import WALKING, parse_duration, parse_speed

_WAY_KEYS = ("highway", "route", "railway", "public_transport", "man_made")
_SIDES = {"forward": FORWARD, "backward": BACKWARD}
_CARRIERS = ("ferry", "shuttle_train")
_SURFACE_KEYS = ("surface", "smoothness", "tracktype")
_LIMIT_SOURCES = ("maxspeed:type", "source:maxspeed", "zone:maxspeed")
# The rules read no keys but these and the traveller's modes, with any ending after a colon.
_SUBJECTS = {
    *(*_WAY_KEYS, *LIMIT_KEYS, *_SURFACE_KEYS, "access", "area", "bridge", "construction", "conveying", "cycleway"),
    *("duration", "est_width", "hov", "impassable", "junction", "maxspeed", "motorroad", "oneway", "sac_scale"),
    *("service", "status", "width", *_LIMIT_SOURCES),
}
_UNBUILT = {"construction", "proposed", "planned", "abandoned", "razed", "disused", "no"}
_OPEN_DURING_WORKS = ("no", "minor", "widening")
_ALPINE = ("mountain_hiking", "alpine_hiking")  # the endings of the grades of `sac_scale` above `hiking`
_ONEWAY = {
    **dict.fromkeys(["yes", "true", "1"], FORWARD),
    **dict.fromkeys(["-1", "reverse"], BACKWARD),
    **dict.fromkeys(["no", "false", "0", "alternating"], BOTH),
}
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_RANKS = {"motorway": 6, "trunk": 5, "primary": 4, "secondary": 3, "tertiary": 2, "unclassified": 1, "residential": 1}
_ROUNDABOUT_RANK = 7


class Passage(NamedTuple):
    """How the traveller may use a way. Pairs are for travel along it and against it."""

    speeds: tuple[float, float]  # 0 where that direction is closed
    no_through_traffic: tuple[bool, bool]
    duration: float | None  # the seconds that the whole way takes, which replace its speed
    rank: int  # at a junction, ways of a lower rank give way
    unapplied: tuple[str, ...]  # descriptions of its tags that have no effect


def way_keys(profile: Profile) -> tuple[str, ...]:
    """A way with none of these keys is not travelled."""
    return _WAY_KEYS if profile.on_foot else _WAY_KEYS[:2]


def way_rules(profile: Profile) -> Callable[[Tags], Passage | None]:
    """From a way's tags to its passage. None is for what is no road, path or ferry at all, such as a railway."""
    return memoised(functools.partial(_passage, profile), {*_SUBJECTS, *profile.modes})


def tagged_direction(tags: Tags) -> int:
    """The direction for vehicles. Roundabouts and motorways are one-way unless they say otherwise."""
    implied = _is_roundabout(tags) or tags.get("highway") == "motorway"
    return _ONEWAY.get(tags.get("oneway", ""), FORWARD if implied else BOTH)


def _passage(profile: Profile, tags: Tags) -> Passage | None:
    kind = _kind(profile, tags)
    if kind is None:
        return None
    direction = _direction(profile, tags) if _is_passable(profile, tags, kind) else None
    access = {
        side: _access(profile, tags, kind, side) if direction in (along, BOTH) else "no"
        for side, along in _SIDES.items()
    }
    forward, backward = (0.0 if access[side] == "no" else _speed(profile, tags, kind, side) for side in _SIDES)
    timed = kind in _CARRIERS or tags.get("bridge") == "movable"
    duration = parse_duration(tags.get("duration", "")) if timed else None
    unapplied = unapplied_tags(profile, tags)
    if kind in _CARRIERS and duration is None:
        unapplied.add("a ferry or train but no readable duration")
    if not profile.on_foot and tags.get("oneway", "no") not in (*_ONEWAY, "reversible"):
        unapplied.add("unknown one-way values")
    if profile.motorised and "maxspeed" in tags and parse_speed(tags["maxspeed"]) is None:
        unapplied.add("variable or unreadable speed limits")
    if not (forward or backward):  # a condition might open the way, but nothing else about it matters
        unapplied &= {CONDITIONAL}
    rank = _ROUNDABOUT_RANK if _is_roundabout(tags) else _RANKS.get(kind.removesuffix("_link"), 0)
    restricted = access["forward"] == "destination", access["backward"] == "destination"
    return Passage((forward, backward), restricted, duration, rank, tuple(sorted(unapplied)))


def _kind(profile: Profile, tags: Tags) -> str | None:
    if tags.get("route") in _CARRIERS:
        return tags["route"]
    if "highway" in tags or not profile.on_foot:
        return tags.get("highway")
    if "platform" in (tags.get("railway"), tags.get("public_transport")):
        return "platform"
    return "pier" if tags.get("man_made") == "pier" else None


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _is_passable(profile: Profile, tags: Tags, kind: str) -> bool:
    """Whether the way can be used at all, whatever its access tags allow."""
    if kind in _UNBUILT or tags.get("impassable") == "yes" or tags.get("status") == "impassable":
        return False
    if profile.on_foot:
        return True
    works = tags.get("construction", "no") not in _OPEN_DURING_WORKS
    stairs = profile.motorised and kind in ("steps", "elevator")
    return not (works or stairs or tags.get("area") == "yes" or tags.get("smoothness") == "impassable")


def _access(profile: Profile, tags: Tags, kind: str, side: str) -> Access:
    if not fits(profile, tags, side):
        return "no"
    usual = kind in profile.speeds and not _is_for_others(profile, tags)
    found = permission(profile, tags, side)
    # A general permission does not put cars on a footway.
    if not usual and (found is None or (found.general and kind in KNOWN_KINDS)):
        return "no"
    access = "yes" if found is None else found.access
    lanes = directed(tags, "hov:lanes", side).split("|")
    for_car_pools = profile.motorised and (tags.get("hov") == "designated" or set(lanes) == {"designated"})
    return profile.access["hov"] if for_car_pools and access == "yes" else access


def _is_for_others(profile: Profile, tags: Tags) -> bool:
    """Whether a way of a usual kind is open only if a tag for this traveller says so."""
    if profile.motorised:
        return tags.get("service") == "emergency_access" and profile.vehicle.kind != "emergency"
    return tags.get("motorroad") == "yes" or (not profile.on_foot and tags.get("sac_scale", "").endswith(_ALPINE))


def _direction(profile: Profile, tags: Tags) -> int | None:
    for mode in profile.modes:
        if (own := tags.get(f"oneway:{mode}")) in _ONEWAY:
            return _ONEWAY[own]
    if profile.on_foot:
        # `oneway` is for vehicles, except on an escalator or a moving walkway.
        conveying = tags.get("conveying", "no")
        if conveying in ("no", "reversible") or tags.get("oneway") == "no":
            return BOTH
        return _SIDES.get(conveying, tagged_direction(tags))
    if tags.get("oneway") == "reversible":  # by the time of day, which a graph does not know
        return None
    direction = tagged_direction(tags)
    return BOTH if direction != BOTH and _allows_contraflow(profile, tags, direction) else direction


def _allows_contraflow(profile: Profile, tags: Tags, direction: int) -> bool:
    against = "backward" if direction == FORWARD else "forward"
    own_modes = (mode for mode in profile.modes if mode in ("bicycle", "bus", "taxi", "psv", "emergency"))
    if any(profile.access.get(tags.get(f"{mode}:{against}", "")) == "yes" for mode in own_modes):
        return True
    for key in () if profile.motorised else _CYCLE_LANES:
        lane, lane_direction = tags.get(key, "no"), _ONEWAY.get(tags.get(f"{key}:oneway", ""), direction)
        if lane.startswith("opposite") or (lane not in ("no", "none", "separate") and lane_direction != direction):
            return True
    return False


def _speed(profile: Profile, tags: Tags, kind: str, side: str) -> float:
    speed = profile.speeds.get(kind, profile.by_permission)
    if kind in _CARRIERS or not speed:
        return speed
    if limit := _speed_limit(profile, tags, side):
        speed = limit * profile.share_of_limit if profile.motorised else min(speed, limit)
    if profile.vehicle.kind == "bicycle" and directed(tags, "bicycle", side) == "dismount":
        speed = WALKING
    by_surface = (profile.surfaces.get(tags.get(key, ""), speed) for key in _SURFACE_KEYS)
    return min(speed, profile.vehicle.max_speed, *by_surface)


def _speed_limit(profile: Profile, tags: Tags, side: str) -> float | None:
    if profile.on_foot:
        return None
    keys = (f"maxspeed:{profile.vehicle.kind}", "maxspeed", *_LIMIT_SOURCES)
    legal = next(filter(None, (parse_speed(directed(tags, key, side)) for key in keys)), None)
    return min(filter(None, (legal, parse_speed(directed(tags, "maxspeed:advisory", side)))), default=None)
