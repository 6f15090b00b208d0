"""A kind of traveller, and the three that are built in. Speeds are in km/h and delays in seconds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from waybase_loaders.formats.osm.profiles.values import WALKING

Tags: TypeAlias = Mapping[str, str]
Access: TypeAlias = Literal["yes", "destination", "no"]  # "destination" is closed to through traffic

# The keys that address each kind of traveller, the most specific first. `access` comes after them all.
MOTOR_VEHICLES = {
    "motorcar": ("motorcar", "motor_vehicle", "vehicle"),
    "motorcycle": ("motorcycle", "motor_vehicle", "vehicle"),
    "goods": ("goods", "motorcar", "motor_vehicle", "vehicle"),
    "hgv": ("hgv", "motorcar", "motor_vehicle", "vehicle"),
    "bus": ("bus", "psv", "motorcar", "motor_vehicle", "vehicle"),
    "taxi": ("taxi", "psv", "motorcar", "motor_vehicle", "vehicle"),
    "emergency": ("emergency", "motorcar", "motor_vehicle", "vehicle"),
}
_MODES = {**MOTOR_VEHICLES, "bicycle": ("bicycle", "vehicle"), "foot": ("foot",)}

_GRANTED = ("yes", "designated", "permissive", "official", "dismount", "discouraged")
_FOR_VISITORS = ("destination", "customers", "hov")
_DENIED = (
    *("no", "private", "agricultural", "forestry", "delivery", "military", "permit", "restricted", "residents"),
    *("emergency", "psv", "bus", "minibus", "taxi", "share_taxi", "foot", "use_sidepath"),
)
_ACCESS: dict[str, Access] = {**dict.fromkeys((*_GRANTED, *_FOR_VISITORS), "yes"), **dict.fromkeys(_DENIED, "no")}


@dataclass(frozen=True)
class Vehicle:
    """Sizes are in metres and the weight is in tonnes. No limit applies to a size of 0."""

    kind: str
    height: float = 0.0
    width: float = 0.0
    length: float = 0.0
    weight: float = 0.0
    max_speed: float = math.inf


@dataclass(frozen=True)
class Delays:
    signal: float = 0.0
    stop: float = 0.0
    junction: float = 0.0  # for a traveller who has to give way there
    gate: float = 0.0


@dataclass(frozen=True)
class Profile:
    name: str
    vehicle: Vehicle
    speeds: Mapping[str, float]  # on the kinds of way that are open unless tagged otherwise; 0 closes a kind
    by_permission: float  # the speed on any other kind, which a tag has to open
    share_of_limit: float = 1.0  # of a tagged speed limit, at which a motor vehicle travels
    surfaces: Mapping[str, float] = field(default_factory=dict)  # the top speed by surface, smoothness or tracktype
    delays: Delays = Delays()
    access: Mapping[str, Access] = field(default_factory=lambda: _ACCESS)  # what the values of access tags mean

    @property
    def modes(self) -> tuple[str, ...]:
        return _MODES[self.vehicle.kind]

    @property
    def motorised(self) -> bool:
        return self.vehicle.kind in MOTOR_VEHICLES

    @property
    def on_foot(self) -> bool:
        return self.vehicle.kind == "foot"


_STREETS = {
    **{"trunk": 80.0, "primary": 65.0, "secondary": 55.0, "tertiary": 42.0},
    **{"trunk_link": 45.0, "primary_link": 35.0, "secondary_link": 30.0, "tertiary_link": 25.0},
    **{"unclassified": 28.0, "residential": 25.0, "road": 25.0, "service": 15.0, "living_street": 10.0},
}
_FERRY = {"ferry": 10.0}
_CAR_SURFACES = {
    **dict.fromkeys(["compacted", "fine_gravel", "paving_stones", "grade1"], 60.0),
    **dict.fromkeys(["unpaved", "gravel", "pebblestone", "sett", "wood", "grade2", "bad"], 40.0),
    **dict.fromkeys(["cobblestone", "unhewn_cobblestone", "ground", "dirt", "grass_paver", "grade3"], 30.0),
    **dict.fromkeys(["earth", "grass", "sand", "ice", "snow", "grade4", "grade5", "very_bad"], 20.0),
    **dict.fromkeys(["mud", "horrible"], 10.0),
    "very_horrible": 5.0,
}
_WALKWAYS = ("footway", "pedestrian", "steps", "platform", "corridor", "elevator", "pier", "track", "path")

PROFILES = {
    "car": Profile(
        "car",
        Vehicle("motorcar", height=2.0, width=1.9, length=4.8, weight=2.0),
        {"motorway": 95.0, "motorway_link": 50.0, **_STREETS, **_FERRY, "shuttle_train": 40.0},
        by_permission=10.0,
        share_of_limit=0.8,
        surfaces=_CAR_SURFACES,
        delays=Delays(signal=7.0, stop=3.0, junction=2.0, gate=30.0),
        access={**_ACCESS, **dict.fromkeys(_FOR_VISITORS, "destination")},
    ),
    "bike": Profile(
        "bike",
        Vehicle("bicycle"),
        {**dict.fromkeys([*_STREETS, "cycleway"], 15.0), "living_street": 10.0, "track": 12.0, "path": 12.0, **_FERRY},
        by_permission=10.0,
    ),
    "foot": Profile(
        "foot", Vehicle("foot"), {**dict.fromkeys([*_STREETS, *_WALKWAYS], WALKING), **_FERRY}, by_permission=WALKING
    ),
}
# Every kind of way whose users are known. Only a tag for the traveller opens one that is not in their profile.
KNOWN_KINDS = {
    *(kind for profile in PROFILES.values() for kind in profile.speeds),
    *("bridleway", "busway", "bus_guideway", "raceway", "escape", "via_ferrata", "services", "rest_area"),
}
KNOWN_SURFACES = {
    *_CAR_SURFACES,
    *("asphalt", "chipseal", "concrete", "concrete:plates", "concrete:lanes", "paved", "bricks", "metal", "rock"),
    *("clay", "woodchips", "excellent", "good", "intermediate"),
}
