"""Sparse matrices in the MatrixMarket format, as graphs: the entry (i, j) is an edge from i to j.

The entries are read as any other table is, so that they get the same spellings and the same errors by line.
"""

import re
from dataclasses import replace

import numpy as np

from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.costs import plain_costs
from waybase_loaders.assembly.matrices import graph_from_entries, room_for_nodes
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.formats.delimited import DelimitedTable

_BANNER = re.compile(r"%+\s*matrixmarket\s+matrix\s+coordinate\s+(real|double|integer|pattern)\s+(general|symmetric)")
_SIZE = re.compile(r"([1-9][0-9]{0,17})\s+\1\s+([0-9]{1,18})")


def recognises(file: TextFile) -> bool:
    return re.match(r"\s*%+\s*matrixmarket", file.text, re.I) is not None


def read(file: TextFile, options: ReadOptions) -> Loaded:
    number, text = next(file.lines())
    if not (banner := _BANNER.fullmatch(text.lower())):
        raise file.error(
            number,
            'expected "%%MatrixMarket matrix coordinate", then real, integer or pattern, then general or symmetric; '
            f"found {quoted(text)}.",
        )
    number, text = file.first_line("%")
    if not (size := _SIZE.fullmatch(text)):
        raise file.error(number or None, f'expected the size of a square matrix, "N N ENTRIES", found {quoted(text)}.')
    node_count, entry_count = int(size[1]), int(size[2])
    limits.check_size(file, number, nodes=node_count, edges=entry_count)
    limits.check_stated_nodes(file, number, node_count, room=room_for_nodes(file, options), advice="Correct the size.")
    counting = option("cost", "1")
    if options.cost not in (None, "1"):
        raise file.error(None, f"a matrix has no columns to choose from. Only {counting} applies, to count edges.")
    if banner[2] == "symmetric":
        if options.directed:
            raise file.error(1, f"a symmetric matrix has no directions. Leave out {option('directed', True)}.")
        options = replace(options, undirected=True)

    names = ["row", "column"] if banner[1] == "pattern" else ["row", "column", "value"]
    table = DelimitedTable(file, names, " ", number + 1)
    rows, columns, *values = table.read(range(len(names))).values()
    if len(rows) != entry_count:
        raise file.error(
            number, f"it states {entry_count:,} entries and has {len(rows):,}. It is truncated, or the count is wrong."
        )
    source, target = (column.required_ids("Correct it.") for column in (rows, columns))
    for column, ids in ((rows, source), (columns, target)):
        if (outside := (ids < 1) | (ids > node_count)).any():
            raise column.error(int(outside.argmax()), f"is outside 1 to {node_count}. Correct it, or the size.")
    cost = None
    if values and options.cost is None:
        advice = f"Correct it, or count edges with {counting}."
        cost = plain_costs(values[0], table.decimal_mark(values, options.decimal), advice)
    return graph_from_entries(file, np.arange(1, node_count + 1), source, target, cost, options)
