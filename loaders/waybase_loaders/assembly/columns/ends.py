"""Which two columns hold the ends of an edge or a query."""

from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.table import Roles, Table

# In order of preference. A whole pair is looked for first, because `source` beside `from` and `to` credits a survey.
_USUAL_PAIRS = (
    *(("source", "target"), ("source_id", "target_id"), ("source_node", "target_node"), ("src", "dst")),
    *(("from", "to"), ("from_id", "to_id"), ("from_node", "to_node"), ("from_node_id", "to_node_id"), ("u", "v")),
    *(("tail", "head"), ("start_vid", "end_vid"), ("start_id", "end_id"), ("start_node", "end_node"), ("start", "end")),
    *(("origin", "destination"), ("origin", "dest"), ("start", "goal"), ("init_node", "term_node")),
    *(("node1", "node2"), ("a_node", "b_node")),
)
SOURCE_NAMES, TARGET_NAMES = (tuple(dict.fromkeys(names)) for names in zip(*_USUAL_PAIRS, strict=True))

_SIDES = (("from", "to"), ("source", "target"), ("start", "end"), ("origin", "destination"), ("src", "dst"), ("a", "b"))
_NOUNS = (
    *("", "node", "vertex", "junction", "intersection", "station", "stop", "city", "town", "place", "location"),
    *("airport", "port", "point", "site", "zone", "room"),
)
# Such as `From Station` and `To Station`. The nouns are listed, since `from_time` and `to_measure` name no nodes.
_DESCRIBED_PAIRS = (
    ("f_node", "t_node"),
    *(
        (form.format(start, noun + kind), form.format(end, noun + kind))
        for kind in ("id", "", "code", "name")
        for noun in _NOUNS
        for start, end in _SIDES
        for form in ("{0}_{1}", "{1}_{0}")
        if noun or (kind and start != "a")
    ),
    *((f"{noun}_1", f"{noun}_2") for noun in _NOUNS if noun),
    ("orig", "dest"),
)
_LETTERS = ("a", "b")  # as transport models name them


def end_roles(options: ReadOptions, *, described: bool = False) -> Roles:
    """The names by which a header is recognised. `described` adds the likes of `From Station`."""
    pairs = (*_USUAL_PAIRS, _LETTERS, *(_DESCRIBED_PAIRS if described else ()))
    sources, targets = (tuple(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
    return {
        "the source": sources if options.source_column is None else [options.source_column],
        "the target": targets if options.target_column is None else [options.target_column],
    }


def choose_ends(table: Table, options: ReadOptions, advice: str) -> tuple[int, int]:
    found = find_ends(table, options, described=True)
    source, target = found or table.require(end_roles(options), advice)
    return source, target


def find_ends(table: Table, options: ReadOptions, *, described: bool = False) -> tuple[int, int] | None:
    """The positions of the source and the target."""
    wanted = options.source_column, options.target_column
    if wanted == (None, None) and (travelled := osmnx_ends(table)):
        return travelled
    for pair in (*_USUAL_PAIRS, *(_DESCRIBED_PAIRS if described else ()), _LETTERS):
        names = [usual if given is None else given for usual, given in zip(pair, wanted, strict=True)]
        if table.has({name: [name] for name in names}):
            source, target = (table.find([name]) for name in names)
            if source is not None and target is not None and source != target and _is_likeliest(table, pair, options):
                return source, target
    roles = end_roles(options)
    if not table.has(roles):
        return None
    source, target = table.require(roles, "")
    return source, target


def _is_likeliest(table: Table, pair: tuple[str, str], options: ReadOptions) -> bool:
    """Columns `a` and `b` are often something else, so they give way even to a mixed pair such as `from, target`."""
    return pair != _LETTERS or bool(options.source_column or options.target_column) or not table.has(_WORDS)


_WORDS = {"the source": SOURCE_NAMES, "the target": TARGET_NAMES}


def osmnx_ends(table: Table) -> tuple[int, int] | None:
    """OSMnx's undirected graphs list a street's ends in either order, and keep its direction in `from` and `to`."""
    if not table.has({name: [name] for name in ("from", "to", "oneway")}) or table.has({"": ["directed"]}):
        return None
    for pair in (("u", "v"), ("source", "target")):
        if table.has({name: [name] for name in pair}):
            positions = table.require({name: [name] for name in ("from", "to", *pair)}, "")
            columns = table.read(positions)
            start, end, one, other = (columns[position].ids() for position in positions)
            if start is None or end is None or one is None or other is None:
                return None
            same = ((start == one) & (end == other)) | ((start == other) & (end == one))
            return (positions[0], positions[1]) if same.all() else None
    return None
