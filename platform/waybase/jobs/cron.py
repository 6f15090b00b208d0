"""When a cron expression next ticks."""

import re
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from croniter import CroniterBadDateError, croniter

from waybase_algorithms.errors import InputError, warn


class _Field(NamedTuple):
    unit: str
    values: range
    names: tuple[str, ...] = ()


_FIELDS = (
    _Field("minute", range(60)),
    _Field("hour", range(24)),
    _Field("day", range(1, 32)),
    _Field("month", range(1, 13), ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")),
    _Field("weekday", range(7), ("sun", "mon", "tue", "wed", "thu", "fri", "sat")),
)
_RANGE = re.compile(r"(\w+)-(\w+)(?:/0*([1-9]\d*))?(#\d)?", re.ASCII)


def next_tick(cron: str, timezone: str, after: datetime) -> datetime:
    """A set time of day ticks once on the days when the clocks change. An expression for every hour ticks in each."""
    zone = _zone(timezone)
    try:
        listed = _with_ranges_listed(cron)
        fields = croniter(listed).expanded
    except (ValueError, AttributeError, TypeError):
        fields = []
    if len(fields) != 5:
        raise InputError(
            f"{cron!r} is not a cron expression. Give five fields (minute, hour, day, month, weekday), such as "
            "'0 3 * * *' for 03:00 every day, or @hourly, @daily, @weekly or @monthly."
        )
    local, every_hour = after.astimezone(zone), fields[1] == ["*"]
    ticks = croniter(listed, local if every_hour else local.replace(tzinfo=None))
    try:
        while True:
            tick = ticks.get_next(datetime)
            if (moment := (tick if every_hour else tick.replace(tzinfo=zone)).astimezone(UTC)) > after:
                return moment
    except CroniterBadDateError:
        raise InputError(f"The cron expression {cron!r} names a day that never comes.") from None


def warn_of_surprises(cron: str) -> None:
    """Some valid expressions do not tick as they read."""
    if len(words := cron.lower().split()) != len(_FIELDS):
        return
    for field, word in zip(_FIELDS, words, strict=True):
        if any(int(step) > len(field.values) for step in re.findall(r"/(\d+)", word)):
            warn(f"In {cron!r}, the step of {word} is longer than its field, so only its first {field.unit} ticks.")
        if re.match(r"r\b", word):
            warn(
                f"In {cron!r}, the {field.unit} is drawn anew after each tick, so ticks may come more often than meant."
            )
    days = words[2], words[4]
    if not {"*", "?"} & set(days) and any(word.startswith("*") for word in days):
        warn(f"{cron!r} ticks when either the day or the weekday matches. Some other crons ask for both.")


def _with_ranges_listed(cron: str) -> str:
    """Spell each range as a list, because croniter takes one with equal ends, such as `3-3`, for the whole field."""
    if len(words := cron.lower().split()) != len(_FIELDS):
        return cron
    return " ".join(
        ",".join(_listed(part, field) for part in word.split(",")) for field, word in zip(_FIELDS, words, strict=True)
    )


def _listed(part: str, field: _Field) -> str:
    """A range may wrap round, as `22-2` and `fri-mon` do. Anything else is left for croniter to read or refuse."""
    numbers = {str(value): value for value in field.values} | dict(zip(field.names, field.values, strict=False))
    if field.unit == "weekday":
        numbers["7"] = 7  # Sunday is both 0 and 7
    match = _RANGE.fullmatch(part)
    first, last = (numbers.get(end.lstrip("0") or "0") for end in match.group(1, 2)) if match else (None, None)
    if match is None or first is None or last is None:
        return part
    size, lowest = len(field.values), field.values.start
    values = range(first, last + 1 + (size if last < first else 0), int(match[3] or 1))
    return ",".join(f"{(value - lowest) % size + lowest}{match[4] or ''}" for value in values)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError):
        raise InputError(f"Unknown time zone {name!r}. Give one such as UTC or Europe/Berlin.") from None
