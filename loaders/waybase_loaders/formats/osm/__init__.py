"""OpenStreetMap: `files` reads its objects, `profiles` interprets their tags, and `network` makes edges and turns."""

from waybase_loaders.formats.osm.files.documents import recognises
from waybase_loaders.formats.osm.profiles.toml_file import profile_file
from waybase_loaders.formats.osm.reader import read

__all__ = ["profile_file", "read", "recognises"]
