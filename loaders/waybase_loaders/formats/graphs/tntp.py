"""Networks in the TNTP format of the Transportation Networks for Research collection."""

import re
from dataclasses import replace

from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.edges import graph_from_table
from waybase_loaders.assembly.turns.zones import bans_through_zones
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import parse_integer
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.typed import memory_table

# The format fixes the order of the columns; files spell their names in many ways, or leave them out.
_COLUMNS = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)
_METADATUM = re.compile(r"<([^>]*)>(.*)")


def recognises(file: TextFile) -> bool:
    return file.first_line("~")[1].upper().startswith("<NUMBER OF")


def read(file: TextFile, options: ReadOptions) -> Loaded:
    metadata: dict[str, int | None] = {}
    rows: dict[int, list[str]] = {}
    for number, line in file.lines():
        if metadatum := _METADATUM.match(line):
            metadata[" ".join(metadatum[1].upper().split())] = parse_integer(metadatum[2].partition("~")[0].strip())
        elif not line.startswith("~") and (words := line.removesuffix(";").split()):
            rows[number] = words
    stated = metadata.get("NUMBER OF LINKS")
    if stated is None or not rows:
        raise file.error(None, "there are no links under a <NUMBER OF LINKS>. Load the file whose name ends in _net.")
    if stated != len(rows):
        raise file.error(
            None, f"it states {stated:,} links and has {len(rows):,}. It is truncated, or the count is wrong."
        )
    width = len(next(iter(rows.values())))
    for number, words in rows.items():
        if len(words) != width or width < 5 or None in map(parse_integer, words[:2]):
            raise file.error(number, f"expected a link with {max(width, 5)} values, found {quoted(' '.join(words))}.")

    columns = {name: [words[at] for words in rows.values()] for at, name in enumerate(_COLUMNS[:width])}
    table = memory_table(file, columns, list(rows))
    table.holds_text = True
    options = replace(options, cost=options.cost or "free_flow_time", source_column="init_node")
    loaded = graph_from_table(table, options)
    first_through = metadata.get("FIRST THRU NODE", 1)
    if first_through is None:
        raise file.error(None, "its <FIRST THRU NODE> is not a whole number. Correct or remove it.")
    if first_through <= 1 or not isinstance(loaded.graph, EdgeList) or _ignores_turns(options):
        return loaded
    turns = bans_through_zones(loaded.graph, first_through, file)
    note = f"no route passes through the zones below node {first_through} ({option('turns', 'none')} lets them)"
    return Loaded(replace(loaded.graph, turns=turns), loaded.understood | {"turns": note})


def _ignores_turns(options: ReadOptions) -> bool:
    return isinstance(options.turns, str) and options.turns == "none"
