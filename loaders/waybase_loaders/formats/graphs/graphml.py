"""GraphML as OSMnx, NetworkX, igraph, Gephi and yEd write it. Nested graphs are flattened."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.attributed import Attributed, graph_from_attributes, integer_named
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.xml_text import has_root, parse_xml
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.cells import inferred_values
from waybase_loaders.tables.typed import gather

_DRAWN_LABELS = ("NodeLabel", "EdgeLabel")  # yEd keeps text inside its drawings
_ARROW_TYPES = {"boolean": "bool", "int": "int64", "long": "int64", "float": "float64", "double": "float64"}
_NUMBERED = re.compile(r"n(0|[1-9][0-9]{0,17})")  # how igraph and yEd write a node's position in their lists


@dataclass
class _Items:
    """The nodes or the edges. An item's XML attributes are kept apart from its data, whose names may be the same."""

    attributes: list[dict[str, str]] = field(default_factory=list)
    data: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def column(self, attribute: str) -> list[str]:
        return [item.get(attribute, "").strip() for item in self.attributes]


class _Document:
    """What the parser has met so far."""

    def __init__(self, file: TextFile, directed: bool) -> None:
        self.file = file
        self.directed = directed  # the user's option, which overrides the default of every graph but not an edge's own
        self.states_default = True
        self.edge_types: dict[str, str] = {}
        self.items = {"graph": _Items(), "node": _Items(), "edge": _Items()}
        self.key_names: dict[str, str | None] = {}  # None for yEd's drawings
        self.defaults: dict[str, dict[str, str]] = {kind: {} for kind in self.items}
        self.last_key: dict[str, str] = {}
        self.open: list[dict[str, str]] = []  # the data of the graphs, nodes and edges that we are inside
        self.edge_defaults: list[str] = []
        self.datum: dict[str, str] | None = None  # the attributes of the <data> or <default> that we are inside
        self.text: list[str] = []
        self.depth_in_datum = 0

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if self.datum is not None:
            self.depth_in_datum += 1
            if tag in _DRAWN_LABELS:
                self.text = []
        elif tag in ("data", "default"):
            self.datum, self.text = attributes, []
        elif tag == "key":
            self.last_key = attributes
            key = attributes.get("id", "")
            self.key_names[key] = None if "yfiles.type" in attributes else attributes.get("attr.name", key).strip()
            if attributes.get("for", "all") in ("edge", "all"):
                self.edge_types[self.key_names[key] or ""] = attributes.get("attr.type", "string")
        elif tag in self.items:
            self._start_item(tag, attributes, line)
        elif tag == "hyperedge":
            raise self.file.error(line, "a hyperedge has no direction or length. Replace it with edges.")

    def characters(self, text: str) -> None:
        if self.datum is not None:
            self.text.append(text)

    def end(self, tag: str) -> None:
        if self.depth_in_datum:
            self.depth_in_datum -= 1
            if tag in _DRAWN_LABELS and self.open and (label := "".join(self.text).strip()):
                self.open[-1].setdefault("label", label)
        elif self.datum is not None:
            self._end_datum(tag, self.datum)
            self.datum = None
        elif tag in self.items:
            self.open.pop()
            if tag == "graph":
                self.edge_defaults.pop()

    def _start_item(self, tag: str, attributes: dict[str, str], line: int) -> None:
        items = self.items[tag]
        if tag == "graph":
            if items.lines and not self.open:
                raise self.file.error(line, "this is a second graph. Save each graph in a file of its own.")
            # A missing default is read as NetworkX reads it.
            self.states_default &= "edgedefault" in attributes
            default = "directed" if self.directed else attributes.get("edgedefault", "undirected")
            attributes["edgedefault"] = self._direction(default, line)
            self.edge_defaults.append(attributes["edgedefault"])
        elif not self.edge_defaults:
            raise self.file.error(line, f"the {tag} is outside any <graph>.")
        elif tag == "edge":
            attributes["directed"] = self._direction(attributes.get("directed", self.edge_defaults[-1]), line)
        self.open.append(dict(self.defaults[tag]))
        items.attributes.append(attributes)
        items.data.append(self.open[-1])
        items.lines.append(line)

    def _direction(self, word: str, line: int) -> str:
        if word.strip().lower() in ("directed", "true", "1"):
            return "true"
        if word.strip().lower() in ("undirected", "false", "0"):
            return "false"
        raise self.file.error(line, f"{quoted(word)} is not a direction. Write directed or undirected, true or false.")

    def _end_datum(self, tag: str, attributes: dict[str, str]) -> None:
        value = "".join(self.text)
        value = value if attributes.get("xml:space") == "preserve" else value.strip()
        key = attributes.get("key", "") if tag == "data" else self.last_key.get("id", "")
        if (name := self.key_names.get(key, key)) is None:
            return
        if tag == "default":
            for kind, defaults in self.defaults.items():
                if self.last_key.get("for", "all") in (kind, "all"):
                    defaults[name] = value
        elif self.open:
            self.open[-1][name] = value


def recognises(file: TextFile) -> bool:
    return has_root(file, "graphml")


def read(file: TextFile, options: ReadOptions) -> Loaded:
    document = _Document(file, options.directed)
    parse_xml(file, document.start, document.end, document.characters)
    graphs, nodes, edges = document.items.values()
    if not nodes.lines and not edges.lines:
        raise file.error(None, "there is no <graph> with nodes in it.")
    edge_attributes: dict[str, Any] = gather(edges.data)
    if any(edges.column("id")):
        edge_attributes.setdefault("id", edges.column("id"))
    given = Attributed(
        origin=file,
        nodes=nodes.column("id"),
        node_attributes=gather(nodes.data),
        sources=edges.column("source"),
        targets=edges.column("target"),
        edge_attributes=edge_attributes,
        directed=graphs.column("edgedefault")[0] == "true",
        one_way=[word == "true" for word in edges.column("directed")],
        crs=graphs.data[0].get("crs"),
        node_places=nodes.lines,
        edge_places=edges.lines,
        keeps_orientation=True,
    )
    loaded = graph_from_attributes(_by_number(given), options)
    if not document.states_default and not (options.directed or options.undirected or options.direction_column):
        loaded.understood["direction"] += f" (the file has no edgedefault; {option('directed', True)} for one way)"
    assert isinstance(loaded.graph, EdgeList)
    if loaded.graph.attributes is None:
        return loaded
    return Loaded(
        replace(loaded.graph, attributes=_typed(loaded.graph.attributes, document.edge_types)), loaded.understood
    )


def _typed(attributes: Any, declared: dict[str, str]) -> Any:
    """The attributes in their declared types. OSMnx declares everything as text, so there the values decide."""
    import pyarrow as pa

    by_osmnx = "osmid" in declared and set(declared.values()) == {"string"}
    columns = {}
    for name, column in zip(attributes.column_names, attributes.columns, strict=True):
        columns[name] = column
        if pa.types.is_string(column.type) and by_osmnx:
            columns[name] = inferred_values(column.fill_null(""), ".")
        elif kind := _ARROW_TYPES.get(declared.get(name, "")):
            with suppress(pa.ArrowInvalid):  # values that are not of their type stay text
                columns[name] = column.cast(kind)
    return pa.table(columns)


def _by_number(given: Attributed) -> Attributed:
    """`n7` becomes the id 7, so that the node's name can be its label. Without usable names, the label is `n7`.

    Where names are integers, they are the ids instead, or else a number could mean either of two nodes.
    """
    keys = given.nodes, given.sources, given.targets
    if not all(_NUMBERED.fullmatch(key) for column in keys for key in column):
        return given
    attributes = dict(given.node_attributes)
    names = list(attributes.get("label") or attributes.get("name") or ())
    if integer_named(names, [int(key[1:]) for key in given.nodes]) and {*given.nodes} >= {*keys[1], *keys[2]}:
        name_of = dict(zip(given.nodes, names, strict=True))
        others = {name: values for name, values in attributes.items() if name not in ("label", "name")}
        sources, targets = ([name_of[key] for key in column] for column in keys[1:])
        return replace(given, nodes=names, node_attributes=others, sources=sources, targets=targets)
    if len(set(filter(None, names))) < len(given.nodes):
        attributes["label"] = given.nodes
    nodes, sources, targets = ([key[1:] for key in column] for column in keys)
    return replace(given, nodes=nodes, node_attributes=attributes, sources=sources, targets=targets)
