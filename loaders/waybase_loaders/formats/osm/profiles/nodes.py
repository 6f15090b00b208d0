"""Which nodes block a traveller, and which delay them."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from waybase_loaders.formats.osm.profiles.access import LIMIT_KEYS, fits, permission, unapplied_tags
from waybase_loaders.formats.osm.profiles.memo import memoised
from waybase_loaders.formats.osm.profiles.profile import Profile, Tags

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
# Any other barrier stops a motor vehicle, while only the listed ones stop a walker or a bicycle.
_OPEN_TO_MOTORS = {
    *_GATES,
    *("no", "entrance", "arch", "sally_port", "cattle_grid", "toll_booth", "border_control", "height_restrictor"),
}
_CLOSED_TO_WALKERS = {"yes", "wall", "fence", "hedge", "retaining_wall", "city_wall"}
_CLOSED_TO_BICYCLES = {*_CLOSED_TO_WALKERS, "stile", "turnstile", "full-height_turnstile"}
_LOW_KERBS = ("lowered", "flush", "rolled", "no")
# The rules read no keys but these and the traveller's modes, with any ending after a colon.
_SUBJECTS = {
    *(*LIMIT_KEYS, "access", "barrier", "bollard", "direction", "highway", "kerb", "locked", "sensory"),
    *("traffic_signals", "width"),
}


class Obstacle(NamedTuple):
    """What a node means for the traveller."""

    blocks: bool
    delays: tuple[float, float]  # the seconds lost on reaching it along its way, and against it
    unapplied: set[str]  # descriptions of its tags that have no effect


def node_keys(profile: Profile) -> tuple[str, ...]:
    """A node with none of these keys neither blocks nor delays."""
    access = [key + ending for key in (*profile.modes, "access") for ending in ("", ":conditional")]
    return ("barrier", "highway", *access, *LIMIT_KEYS)


def node_rules(profile: Profile) -> Callable[[Tags], Obstacle | None]:
    """From a node's tags to its obstacle, if it is one."""
    return memoised(functools.partial(_obstacle, profile), {*_SUBJECTS, *profile.modes})


def _obstacle(profile: Profile, tags: Tags) -> Obstacle | None:
    found = Obstacle(_blocks(profile, tags), _delays(profile, tags), unapplied_tags(profile, tags))
    return found if found.blocks or any(found.delays) or found.unapplied else None


def _blocks(profile: Profile, tags: Tags) -> bool:
    """Access tags decide before the kind of barrier does, but no permission makes a vehicle fit."""
    if not fits(profile, tags):
        return True
    if (found := permission(profile, tags)) is not None:
        # On a crossing, `bicycle=no` is about crossing the road, not about riding along it.
        return found.access == "no" and not (profile.vehicle.kind == "bicycle" and _is_open_crossing(tags))
    barrier = tags.get("barrier", "no")
    if barrier != "no" and tags.get("locked") == "yes":
        return True
    if barrier == "fence" and tags.get("sensory") in ("audible", "audio"):  # it keeps in only collared livestock
        return False
    if not profile.motorised:
        return barrier in (_CLOSED_TO_WALKERS if profile.on_foot else _CLOSED_TO_BICYCLES)
    if barrier == "kerb":  # at a crossing, the kerbs lie beside the road
        return tags.get("kerb") not in _LOW_KERBS and tags.get("highway") != "crossing"
    return barrier not in _OPEN_TO_MOTORS and tags.get("bollard") != "rising"


def _delays(profile: Profile, tags: Tags) -> tuple[float, float]:
    control = {"traffic_signals": profile.delays.signal, "stop": profile.delays.stop}.get(tags.get("highway", ""), 0.0)
    gate = profile.delays.gate if tags.get("barrier") in _GATES else 0.0
    facing = tags.get("traffic_signals:direction") or tags.get("direction")
    return gate + control * (facing != "backward"), gate + control * (facing != "forward")


def _is_open_crossing(tags: Tags) -> bool:
    return tags.get("highway") == "crossing" and tags.get("barrier", "kerb") == "kerb"
