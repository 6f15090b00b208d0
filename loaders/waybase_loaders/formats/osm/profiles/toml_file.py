"""The choice of a profile: a built-in one by its name, or one that a TOML file derives from it."""

import dataclasses
import os
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, get_args

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats.osm.profiles.profile import (
    KNOWN_KINDS,
    KNOWN_SURFACES,
    MOTOR_VEHICLES,
    PROFILES,
    Access,
    Profile,
)
from waybase_loaders.options import FilePath

_TABLES = ("speeds", "surfaces", "vehicle", "delays", "access")
_MIN_NUMBER = 0.01  # above 0, which keeps every cost finite
# The unit and the largest value of each setting, or of each in a table. A larger one is probably in another unit.
_RANGES = {
    **dict.fromkeys(["speeds", "surfaces", "vehicle.max_speed"], ("km/h", 500)),
    **{"vehicle": ("metres", 50), "vehicle.weight": ("tonnes", 500), "delays": ("seconds", 86_400)},
    "share_of_limit": ("times the limit", 2),
}


def profile_file(choice: FilePath | None) -> Path | None:
    """The file that the option `profile` names; None if it names a built-in profile."""
    if choice is None or os.fspath(choice).lower() in PROFILES:
        return None
    path = Path(choice)
    if path.suffix.lower() != ".toml":
        raise InputError(
            f"There is no {option('profile', str(choice))}. Choose from {', '.join(PROFILES)}, or name a .toml file."
        )
    return path


def choose_profile(choice: FilePath | None) -> Profile:
    path = profile_file(choice)
    return PROFILES[os.fspath(choice or "car").lower()] if path is None else _read_profile(TextFile(path))


def _read_profile(file: TextFile) -> Profile:
    try:
        settings = tomllib.loads(file.text)
    except (ValueError, RecursionError) as fault:
        raise file.error(None, f"it is not valid TOML: {quoted(str(fault), longest=160)}.") from None
    _check_names(file, "the file", settings, ("base", "share_of_limit", *_TABLES))
    base = PROFILES[_choice(file, "base", settings.get("base", "car"), PROFILES)]
    for name in _TABLES:
        if not isinstance(settings.setdefault(name, {}), dict):
            raise file.error(None, f"{name} must be a table. Write [{name}] on a line above its settings.")
    if "share_of_limit" in settings and not base.motorised:
        raise file.error(None, f"share_of_limit applies to motor vehicles, and the base is {base.name}.")

    vehicle = settings["vehicle"]
    _check_names(file, "[vehicle]", vehicle, vars(base.vehicle))
    _check_names(file, "[delays]", settings["delays"], vars(base.delays))
    _check_names(file, "[speeds]", settings["speeds"], sorted(KNOWN_KINDS))
    _check_names(file, "[surfaces]", settings["surfaces"], sorted(KNOWN_SURFACES))
    kinds = MOTOR_VEHICLES if base.motorised else [base.vehicle.kind]
    kind = _choice(file, "vehicle.kind", vehicle.pop("kind", base.vehicle.kind), kinds)
    numbers: dict[str, dict[str, Any]] = {
        table: {name: _number(file, f"{table}.{name}", value) for name, value in settings[table].items()}
        for table in ("speeds", "surfaces", "vehicle", "delays")
    }
    access = {
        value: _choice(file, f"access.{value}", meaning, get_args(Access))
        for value, meaning in settings["access"].items()
    }
    return dataclasses.replace(
        base,
        vehicle=dataclasses.replace(base.vehicle, kind=kind, **numbers["vehicle"]),
        speeds={**base.speeds, **numbers["speeds"]},
        share_of_limit=_number(file, "share_of_limit", settings.get("share_of_limit", base.share_of_limit)),
        surfaces={**base.surfaces, **numbers["surfaces"]},
        delays=dataclasses.replace(base.delays, **numbers["delays"]),
        access={**base.access, **access},
    )


def _check_names(file: TextFile, where: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise file.error(None, f"{where} has no setting {quoted(name)}. Choose from {', '.join(known)}.")


def _choice(file: TextFile, name: str, value: Any, choices: Collection[str]) -> Any:
    if not isinstance(value, str) or value.lower() not in choices:
        raise file.error(None, f"{name} is {quoted(str(value))}. Choose from {', '.join(choices)}.")
    return value.lower()


def _number(file: TextFile, name: str, value: Any) -> float:
    unit, most = _RANGES.get(name) or _RANGES[name.partition(".")[0]]
    least = _MIN_NUMBER if value or name in ("share_of_limit", "vehicle.max_speed") else 0
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise file.error(
            None,
            f"{name} is {quoted(str(value))}. Give a number from {_MIN_NUMBER} to {most:,} ({unit}), with no unit.",
        )
    return float(value)
