"""Files that belong to a graph's file by their name, such as `roads.nodes.csv` beside `roads.csv`."""

from pathlib import Path

from waybase_loaders.files.compression import ENDINGS


def uncompressed(path: Path) -> Path:
    """The path without the endings of its compression."""
    while path.suffix.lower() in ENDINGS:
        path = path.with_suffix("")
    return path


def node_table_of(path: Path) -> Path:
    plain = uncompressed(path)
    return plain.with_name(f"{plain.stem}.nodes{plain.suffix}")


def turn_table_of(path: Path) -> Path:
    """`roads.turns.csv` for `roads.csv`, likewise for Parquet, and `roads.shp.turns.csv` for any other format."""
    plain = uncompressed(path)
    if plain.suffix.lower() in (".csv", ".parquet"):
        return plain.with_name(f"{plain.stem}.turns{plain.suffix}")
    return plain.with_name(f"{plain.name}.turns.csv")


def dimacs_coordinates_of(path: Path) -> Path:
    return uncompressed(path).with_suffix(".co")


def tntp_nodes_of(path: Path) -> Path:
    plain = uncompressed(path)
    return plain.with_name(f"{plain.stem.removesuffix('_net')}_node{plain.suffix}")


def existing(path: Path) -> Path | None:
    """The file at this path, plain or compressed, if there is one."""
    candidates = (path.with_name(path.name + ending) for ending in ("", *ENDINGS))
    try:
        return next((candidate for candidate in candidates if candidate.is_file()), None)
    except OSError:  # such as a name that has grown too long
        return None
