"""What the reader understood, in words for the user."""

from collections import Counter
from collections.abc import Iterable, Mapping

from waybase_algorithms.option_names import option
from waybase_loaders.formats.osm.files.documents import Document
from waybase_loaders.formats.osm.files.extract import Extract
from waybase_loaders.formats.osm.network.restrictions import ALWAYS_APPLIED, APPLIED, MALFORMED
from waybase_loaders.formats.osm.network.streets import Streets
from waybase_loaders.formats.osm.profiles.nodes import Obstacle
from waybase_loaders.formats.osm.profiles.profile import Profile
from waybase_loaders.formats.osm.profiles.toml_file import profile_file
from waybase_loaders.options import ReadOptions

_MAX_IDS_SHOWN = 3


def describe_document(document: Document, extract: Extract) -> str:
    features = {
        "a change file": document.is_change,
        "each object in its latest version": bool(extract.left_out),
        "with positions on its ways": document.positions_on_ways,
    }
    return ", ".join([document.description, *(text for text, present in features.items() if present)])


def describe_profile(profile: Profile, options: ReadOptions) -> str:
    vehicle, path = profile.vehicle, profile_file(options.profile)
    sizes = {"m high": vehicle.height, "m wide": vehicle.width, "m long": vehicle.length, "t": vehicle.weight}
    parts = [profile.name if path is None else f"{profile.name} as changed by {path.name}, for {vehicle.kind}"]
    parts += [f"{size:g} {unit}" for unit, size in sizes.items() if size]
    return ", ".join(parts) + ("" if options.profile else f" ({option('profile')} takes bike, foot or a TOML file)")


def describe_times(profile: Profile) -> str:
    parts = ["travel time in seconds"]
    if profile.motorised:
        parts.append(f"at {profile.share_of_limit:.0%} of the speed limit or else by the kind of road")
    if delays := [f"{seconds:g} s for a {cause}" for cause, seconds in vars(profile.delays).items() if seconds]:
        parts.append("with " + ", ".join(delays))
    return f"{', '.join(parts)} ({option('cost', 'length')} for metres)"


def describe_restrictions(outcomes: Mapping[str, list[int]]) -> str:
    """`outcomes` has the ids of the relations by what became of them."""
    if not outcomes:
        return "none in the file"
    parts = [f"{len(outcomes.get(APPLIED, [])) + len(outcomes.get(ALWAYS_APPLIED, [])):,} applied"]
    if ALWAYS_APPLIED in outcomes:
        parts[0] += f" ({len(outcomes[ALWAYS_APPLIED]):,} at all hours, though limited to some)"
    for reason, ids in sorted(outcomes.items()):
        if reason not in (APPLIED, ALWAYS_APPLIED):
            shown = ", ".join(map(str, ids[:_MAX_IDS_SHOWN])) + (", ..." if len(ids) > _MAX_IDS_SHOWN else "")
            parts.append(f"{len(ids):,} skipped, {reason}" + (f" (relation {shown})" if reason == MALFORMED else ""))
    return "; ".join(parts)


def describe_through_traffic(streets: Streets, areas_left_open: int) -> str:
    return _counted(
        {
            "ways open only to reach a destination": sum(any(way.passage.no_through_traffic) for way in streets.ways),
            "areas of them left open, having too many paths to ban": areas_left_open,
        }
    )


def describe_skipped(extract: Extract, streets: Streets, profile: Profile) -> str:
    return _counted(
        {
            f"ways closed to the {profile.name} profile": len(extract.closed_ways),
            "nodes that the file lacks or misplaces, where their ways are cut": streets.missing_nodes,
            **extract.left_out,
        }
    )


def describe_unapplied(extract: Extract, streets: Streets, obstacles: Iterable[Obstacle]) -> str:
    counts = Counter({f"ways with {what}": count for what, count in extract.unapplied.items()})
    counts.update(f"nodes with {what}" for obstacle in obstacles for what in obstacle.unapplied)
    counts["durations of ways that are cut"] = sum(
        bool(way.passage.duration and is_cut) for way, is_cut in zip(streets.ways, streets.is_cut, strict=True)
    )
    return _counted(dict(sorted(counts.items())))


def _counted(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{what}: {count:,}" for what, count in counts.items() if count)
