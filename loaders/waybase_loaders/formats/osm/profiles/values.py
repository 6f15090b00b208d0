"""The values of tags that are speeds, sizes, weights and durations. Each parser gives None for what it cannot read."""

import re
from collections.abc import Mapping

WALKING = 5.0  # km/h, as are all speeds in profiles

_NUMBER = r"([0-9]{1,6}(?:[.,][0-9]{1,9})?)"
_WITH_UNIT = re.compile(rf"{_NUMBER}\s*([a-z/]*)")
_FEET_AND_INCHES = re.compile(rf"""{_NUMBER}\s*(?:'|\u2032|\u2019|ft)\s*(?:{_NUMBER}\s*(?:"|''|\u2033|\u201d|in)?)?""")
_ZONE = re.compile(r"[a-z-]{2,6}:(?:zone:?)?([0-9]{1,3})")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-9]{1,2})(?::([0-9]{1,2}))?")
_ISO_DURATION = re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?")

_MILE = 1.609344
_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MILE, "knots": 1.852}
_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "in": 0.0254}
_TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237, "st": 0.90718474}
_SECONDS = {"": 60.0, "min": 60.0, "minutes": 60.0, "h": 3600.0, "s": 1.0}
# A limit may be named for its kind of road, as in `FR:rural`. These hold in most countries, and the next in some.
_NAMED_LIMITS = {
    **{"walk": WALKING, "living_street": 10.0, "bicycle_road": 30.0, "urban": 50.0, "rural": 90.0},
    **{"nsl_restricted": 30 * _MILE, "nsl_single": 60 * _MILE, "nsl_dual": 70 * _MILE},
    **{"trunk": 110.0, "motorway": 130.0, "none": 140.0},
}
_NATIONAL_LIMITS = {
    **dict.fromkeys(["at:rural", "de:rural", "at:trunk", "ch:trunk", "nl:trunk"], 100.0),
    **dict.fromkeys(["ch:rural", "dk:rural", "fi:rural", "fr:rural", "nl:rural", "no:rural"], 80.0),
    **dict.fromkeys(["be:motorway", "ch:motorway", "es:motorway", "pt:motorway"], 120.0),
    **{"by:urban": 60.0, "ru:urban": 60.0, "ru:motorway": 110.0, "gb:motorway": 70 * _MILE, "uk:motorway": 70 * _MILE},
}


def listed(text: str) -> list[str]:
    """The values of a tag that has several, such as `agricultural;forestry`."""
    return [value for part in text.split(";") if (value := part.strip())]


def parse_speed(text: str) -> float | None:
    """A speed limit in km/h: the lowest, if it lists several."""
    speeds = []
    for value in listed(text):
        zone = _ZONE.fullmatch(value)
        named = _NATIONAL_LIMITS.get(value) or _NAMED_LIMITS.get(value.rpartition(":")[2])
        speeds.append(float(zone[1]) if zone else named or _measure(value, _KMH))
    return min((speed for speed in speeds if speed and speed >= 1), default=None)


def parse_metres(text: str) -> float | None:
    if imperial := _FEET_AND_INCHES.fullmatch(text):
        return (12 * _number(imperial[1]) + _number(imperial[2])) * _METRES["in"] or None
    return _lowest(text, _METRES)


def parse_tonnes(text: str) -> float | None:
    return _lowest(text, _TONNES)


def parse_duration(text: str) -> float | None:
    """Seconds, from `mm`, `hh:mm`, `hh:mm:ss` or ISO 8601's `PT1H30M`."""
    if clock := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        units = (86400, 3600, 60, 1)[-len(clock.groups()) :]
        return sum(_number(part) * unit for part, unit in zip(clock.groups(), units, strict=True)) or None
    return _measure(text, _SECONDS) or None


def _lowest(text: str, units: Mapping[str, float]) -> float | None:
    return min(filter(None, (_measure(value, units) for value in listed(text))), default=None)


def _measure(text: str, units: Mapping[str, float]) -> float | None:
    found = _WITH_UNIT.fullmatch(text)
    return _number(found[1]) * units[found[2]] if found and found[2] in units else None


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0
