"""A map saved by NumPy as a 2-D array (.npy), or as the only array of an .npz archive."""

import io
import math
import warnings

import numpy as np

from waybase_loaders.assembly.maps import check_map_shape, map_from_values
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded


def recognises(file: TextFile) -> bool:
    return file.magic.startswith(np.lib.format.MAGIC_PREFIX)


def read(file: TextFile, options: ReadOptions) -> Loaded:
    """The header is checked first, because `np.load` allocates whatever it states. Nothing is ever unpickled."""
    stream = io.BytesIO(file.data)
    with file.read_by_library("a NumPy array"), warnings.catch_warnings(action="ignore"):
        major, _ = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
    check_map_shape(file, shape, dtype)
    stated, found = math.prod(shape) * dtype.itemsize, len(file.data) - stream.tell()
    if stated != found:
        cause = "It is truncated: download or copy it again" if found < stated else "Save one array in a file"
        raise file.error(None, f"its header states {stated:,} bytes of cells, but {found:,} follow. {cause}.")
    values = np.frombuffer(file.data, dtype, offset=stream.tell()).reshape(shape, order="F" if by_column else "C")
    return map_from_values(values, file, options)
