"""Which system an input's coordinates are in: what an option says, else what the input states, else a guess."""

from typing import Any, NamedTuple

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders.coordinates.degrees import look_like_degrees
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84, describe_crs, is_geographic, parse_crs
from waybase_loaders.files.origin import Origin
from waybase_loaders.options import ReadOptions


class System(NamedTuple):
    crs: str | None
    note: str = ""  # how to override it, if it is a guess

    @property
    def geographic(self) -> bool:
        return is_geographic(self.crs)

    def describe(self, where: str = "") -> str:
        kind = "longitude and latitude" if self.geographic else "planar"
        named = "" if self.crs is None or self.crs == WGS84 else f", {describe_crs(self.crs)}"
        return f"{kind}{where}{named}{self.note}"


def stated_crs(value: Any, origin: Origin, options: ReadOptions) -> str:
    """What an input says of its system. One that is unknown counts as none, since its x and y are still of use."""
    if isinstance(value, str) and value.strip().lower() == NO_SYSTEM:
        return NO_SYSTEM
    try:
        return parse_crs(value)
    except InputError as error:
        if options.crs is None and not options.planar:
            fault = str(error).rpartition(". ")[0]
            warn(
                f"{origin.name}: {fault}, so x and y are read as planar, in an unknown unit. "
                f"Name the system with {option('crs')}, or confirm this with {option('planar', True)}."
            )
        return NO_SYSTEM


def chosen_by_options(options: ReadOptions) -> System | None:
    if options.planar and options.crs is not None:
        raise InputError(f"Give {option('crs')} or {option('planar', True)}, not both.")
    if options.crs is not None:
        return System(parse_crs(options.crs))
    return System(None) if options.planar else None


def choose_system(
    x: Costs, y: Costs, origin: Origin, options: ReadOptions, stated: str | None, usual: str | None = None
) -> System:
    """`usual` is the system that the format or the columns' names imply, where the input states none."""
    if (chosen := chosen_by_options(options)) is not None:
        if chosen.crs is not None and stated is not None and stated not in (NO_SYSTEM, chosen.crs):
            warn(
                f"{origin.name} states {describe_crs(stated)}, and is read in {describe_crs(chosen.crs)} instead. "
                f"{option('crs')} names the system that the coordinates are in, and does not transform them."
            )
        return chosen
    if known := stated or usual:
        return System(None if known == NO_SYSTEM else known)
    if look_like_degrees(x, y):
        return System(WGS84, f" (they look like degrees; {option('planar', True)} if they are not)")
    return System(None, f" ({option('crs')} names their system, such as {WGS84} for degrees)")


def advice_for_projected() -> str:
    return f"if they are projected, name their system with {option('crs')} or give {option('planar', True)}"
