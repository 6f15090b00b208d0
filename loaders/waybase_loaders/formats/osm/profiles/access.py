"""The rules that ways and nodes share: access tags, and limits on a vehicle's size and weight."""

from collections.abc import Iterator
from typing import NamedTuple

from waybase_loaders.formats.osm.profiles.profile import Access, Profile, Tags
from waybase_loaders.formats.osm.profiles.values import listed, parse_metres, parse_tonnes

CONDITIONAL = "conditional tags"
_LIMITS = {
    "height": ("maxheight", "maxheight:physical"),
    "width": ("maxwidth", "maxwidth:physical", "width", "est_width"),
    "length": ("maxlength",),
    "weight": ("maxweight", "maxweightrating"),
}
LIMIT_KEYS = tuple(key for keys in _LIMITS.values() for key in keys if key.startswith("max"))
_NO_LIMIT = {"", "none", "no", "default", "below_default", "unsigned", "no_sign", "no-sign", "no_indications"}
_ORDER: tuple[Access, ...] = ("yes", "destination", "no")


class Permission(NamedTuple):
    access: Access
    general: bool  # it comes from `access` or `vehicle`, which do not name the traveller


def directed(tags: Tags, key: str, side: str | None) -> str:
    """A tag's value for travel `forward` or `backward` along a way; empty if it has none."""
    return (side and tags.get(f"{key}:{side}")) or tags.get(key, "")


def permission(profile: Profile, tags: Tags, side: str | None = None) -> Permission | None:
    """What the most specific access tag with a known value says. Of several values the most permissive counts."""
    for key in (*profile.modes, "access"):
        meanings = {_meaning(profile, value) for value in listed(directed(tags, key, side))}
        if access := next((access for access in _ORDER if access in meanings), None):
            return Permission(access, key in ("access", "vehicle"))
    return None


def fits(profile: Profile, tags: Tags, side: str | None = None) -> bool:
    """A vehicle may be as high, long or heavy as a limit, but must be narrower than a width."""
    for dimension, size, _, limit in _limits(profile, tags, side):
        if limit is not None and (size >= limit if dimension == "width" else size > limit):
            return False
    return True


def unapplied_tags(profile: Profile, tags: Tags) -> set[str]:
    """Descriptions of the tags that concern the traveller and have no effect on the graph."""
    found = set()
    subjects = {*profile.modes, "access", *(() if profile.on_foot else ("oneway", "maxspeed"))}
    subjects.update(LIMIT_KEYS if profile.motorised else ())
    if any(key.endswith(":conditional") and key.partition(":")[0] in subjects for key in tags):
        found.add(CONDITIONAL)
    for side in ("forward", "backward"):
        values = (listed(directed(tags, key, side)) for key in (*profile.modes, "access"))
        if any(parts and not any(_meaning(profile, part) for part in parts) for parts in values):
            found.add("unknown access values")
        if any(limit is None and text not in _NO_LIMIT for _, _, text, limit in _limits(profile, tags, side)):
            found.add("unreadable sizes or weights")
    return found


def _meaning(profile: Profile, value: str) -> Access | None:
    """A value may name who is admitted, as `access=psv` does."""
    return "yes" if value in profile.modes else profile.access.get(value)


def _limits(profile: Profile, tags: Tags, side: str | None) -> Iterator[tuple[str, float, str, float | None]]:
    """For each limit that is tagged: the dimension, the vehicle's size, the tag's text, and its value."""
    for dimension, keys in _LIMITS.items():
        size, parse = getattr(profile.vehicle, dimension), parse_tonnes if dimension == "weight" else parse_metres
        for key in keys if size else ():
            if text := directed(tags, f"{key}:{profile.vehicle.kind}", side) or directed(tags, key, side):
                yield dimension, size, text, parse(text)
