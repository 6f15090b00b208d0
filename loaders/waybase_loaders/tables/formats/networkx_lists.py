"""NetworkX's default edge list, in which each line ends with a dict: `1 2 {'weight': 3.5}`."""

import ast
import functools
import re
from typing import Any

from waybase_loaders.files.companions import uncompressed
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.typed import gather

_LINE = re.compile(r"(?P<ends>[^{]+?)(?P<delimiter>[ \t,;|])(?P<attributes>\{(['\"0-9].*)?\})")
_WEIGHTED = re.compile(r"^([^\s#,;]+ [^\s,;]+) ([-+.0-9e]+)$", re.M)
_UNWEIGHTED = re.compile(r"^[^\s#,;]+ [^\s,;]+$", re.M)
_TUPLES = re.compile(r"(\(.*\))[ \t,;|](\(.*\))")
_WRAPPERS = re.compile(r"(np|numpy)\.\w+|Decimal")  # NumPy 2 writes a number as np.float64(3.5)
_MAX_LENGTH = 100_000  # of a dict; Python's parser is not made for more


def is_networkx_list(file: TextFile) -> bool:
    """The first line cannot be a header, so a table that merely has a column of dicts does not count."""
    line = _LINE.fullmatch(file.first_line()[1])
    return line is not None and _ends(line) is not None


def is_partly_weighted(file: TextFile) -> bool:
    """`write_weighted_edgelist` leaves out a missing weight. In other files such rows may list neighbours."""
    if uncompressed(file.path).suffix.lower() != ".edgelist" or not file.text.endswith("\n"):
        return False
    if not (_WEIGHTED.search(file.text) and _UNWEIGHTED.search(file.text)):
        return False
    rows = [text for _, text in file.lines() if not text.startswith("#")]
    has_heading = all(map(_WEIGHTED.match, rows[1:])) and len(rows) > 2  # the first line may count the nodes and edges
    return not has_heading and all(_WEIGHTED.match(row) or _UNWEIGHTED.match(row) for row in rows)


def read_networkx_list(file: TextFile) -> tuple[list[str], list[str], dict[str, Any], list[int]]:
    """The sources, the targets, the attributes as columns, and the line of each edge."""
    sources, targets, records, row_numbers = [], [], [], []
    has_dicts = is_networkx_list(file)
    for number, text in file.lines():
        if text.startswith("#"):
            continue
        file.require_known_spelling(text, number)
        if not has_dicts:
            text = _WEIGHTED.sub(r"\1 {'weight': '\2'}", text) if _WEIGHTED.match(text) else f"{text} {{}}"
        line = _LINE.fullmatch(text)
        ends, record = (_ends(line), _attributes(line["attributes"])) if line else (None, None)
        if ends is None or record is None:
            raise file.error(number, f"expected two nodes and a dict, as in 1 2 {{'weight': 3.5}}, not {quoted(text)}.")
        sources.append(ends[0])
        targets.append(ends[1])
        records.append(record)
        row_numbers.append(number)
    return sources, targets, gather(records), row_numbers


def _ends(line: re.Match[str]) -> list[str] | None:
    text = line["ends"].strip()
    if tuples := _TUPLES.fullmatch(text):
        return list(tuples.groups())
    ends = text.split() if line["delimiter"] == " " else text.split(line["delimiter"])
    return [end.strip() for end in ends] if len(ends) == 2 else None


@functools.lru_cache(maxsize=1 << 12)
def _attributes(text: str) -> dict[Any, Any] | None:
    """The text is parsed, and never run."""
    try:
        node = ast.parse(text, mode="eval").body if len(text) <= _MAX_LENGTH else None
        if isinstance(node, ast.Dict):
            return {str(_value(key)): _value(value) for key, value in zip(node.keys, node.values, strict=True)}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, AttributeError):
        pass
    return None


def _value(node: Any) -> Any:
    if isinstance(node, ast.Call) and len(node.args) == 1 and _WRAPPERS.fullmatch(ast.unparse(node.func)):
        node = node.args[0]
    if isinstance(node, ast.Name) and node.id in ("inf", "nan"):
        return float(node.id)
    try:
        return ast.literal_eval(node)
    except ValueError:
        return ast.unparse(node)
