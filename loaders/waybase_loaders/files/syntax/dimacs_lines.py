"""The line syntax that DIMACS graphs (`a 1 2 803`) and coordinates (`v 1 -73530767 41085396`) share.

NumPy parses a block of lines at a time. A block with anything unusual in it, such as a comment, a huge id or a
fault, is read line by line instead, so only that reading has to explain itself.
"""

from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.graphs.model import MAX_COST
from waybase_loaders import limits
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault, parse_integer, parse_number
from waybase_loaders.files.text import TextFile

MICRODEGREES = 1e6
# Comments by which our own exports keep what the format has no place for.
NODE_COMMENT = "c waybase node"
PLANAR_COMMENT = "c waybase planar"
CRS_COMMENT = "c waybase crs"

_ROW = np.dtype([("tag", "U2"), ("fields", np.float64, 3)])
_EXACT_IN_FLOAT = 2**53


@dataclass(frozen=True)
class Syntax:
    problem: str  # the p line, before its counts
    counts: tuple[str, ...]  # the last one counts the records
    record: str  # as the user should write it
    id_fields: int  # node ids come first, then values
    value: str
    signed: bool


ARCS = Syntax("p sp", ("nodes", "arcs"), "a SOURCE TARGET COST", id_fields=2, value="cost", signed=False)
POINTS = Syntax("p aux sp co", ("nodes",), "v NODE X Y", id_fields=1, value="coordinate", signed=True)


@dataclass(frozen=True, eq=False)
class Records:
    node_count: int | None  # as the p line states it
    ids: Ids  # [record, field]
    values: Costs


def first_statement(file: TextFile) -> tuple[int, list[str]]:
    """The number and the words of the first line that is not a comment."""
    statements = ((number, line.lower().split()) for number, line in file.lines() if not _is_comment(line))
    return next(statements, (0, []))


def begins_as(file: TextFile, syntax: Syntax) -> bool:
    _, words = first_statement(file)
    if words[:1] == [syntax.record[0]]:
        return len(words) == 4 and parse_integer(words[1]) is not None
    return words[:2] == syntax.problem.split()[:2]


def read_records(file: TextFile, syntax: Syntax) -> Records:
    problem_line, counts = _read_problem(file, syntax)
    node_count = counts[0] if counts else None
    parts = []
    for first, lines in file.blocks():
        if first <= problem_line:
            first, lines = problem_line + 1, lines[problem_line + 1 - first :]
        comments = sum(1 for _ in takewhile(lambda line: line[:1] == "c", lines))  # they often follow the p line
        first, lines = first + comments, lines[comments:]
        parts.append(_parse_at_once(lines, syntax, node_count) or _parse_each(file, first, lines, syntax, node_count))
    # Column by column in memory, so that callers can keep the columns without copying them.
    count = sum(len(ids) for ids, _ in parts)
    ids, values = (
        np.concatenate(arrays, out=np.empty((count, arrays[0].shape[1]), arrays[0].dtype, order="F"))
        for arrays in zip(*parts, strict=True)
    )
    if counts and len(ids) != counts[-1]:
        cause = "It is truncated: download or copy it again" if len(ids) < counts[-1] else "Correct the p line"
        raise file.error(
            problem_line,
            f"the p line states {counts[-1]:,} {syntax.counts[-1]}, but the file has {len(ids):,}. {cause}.",
        )
    limits.check_size(file, None, edges=len(ids))
    if not counts and not len(ids):
        raise file.error(None, f'there are only comments. Expected lines of the form "{syntax.record}".')
    return Records(node_count, ids, values)


def line_of(file: TextFile, record: int) -> int:
    """Where a record stands. This reads the file again, so it is for messages only."""
    numbers = (number for number, line in file.lines() if not _is_comment(line) and line[0] not in "pP")
    return next(islice(numbers, record, None))


def _is_comment(line: str) -> bool:
    return line[0] in "cC#%"


def _read_problem(file: TextFile, syntax: Syntax) -> tuple[int, list[int]]:
    number, words = first_statement(file)
    if words[:1] != ["p"]:
        return 0, []
    keywords = syntax.problem.split()
    counts = [parse_integer(word) for word in words[len(keywords) :]]
    valid = [count for count in counts if count is not None and count >= 0]
    if words[: len(keywords)] != keywords or not len(counts) == len(valid) == len(syntax.counts):
        expected = f"{syntax.problem} {' '.join(syntax.counts).upper()}"
        raise file.error(number, f'expected "{expected}", found {quoted(" ".join(words))}.')
    limits.check_size(file, number, nodes=valid[0], edges=sum(valid[1:]))
    if valid[0] == 0:
        raise file.error(number, "the p line states that there are no nodes.")
    return number, valid


def _parse_at_once(lines: list[str], syntax: Syntax, node_count: int | None) -> tuple[Ids, Costs] | None:
    if not any(map(str.strip, lines)):
        return None
    try:
        rows = np.loadtxt(lines, dtype=_ROW, comments=None, ndmin=1)
    except ValueError:
        return None
    ids, values = rows["fields"][:, : syntax.id_fields], rows["fields"][:, syntax.id_fields :]
    highest = _EXACT_IN_FLOAT - 1 if node_count is None else node_count
    ordinary = (
        (rows["tag"] == syntax.record[0]).all()
        and ((ids >= 0) & (ids <= highest) & (ids == np.floor(ids))).all()
        and ((values >= (-MAX_COST if syntax.signed else 0)) & (values <= MAX_COST)).all()
    )
    return (ids.astype(np.int64), values.copy()) if ordinary else None


def _parse_each(
    file: TextFile, first: int, lines: list[str], syntax: Syntax, node_count: int | None
) -> tuple[Ids, Costs]:
    ids, values = [], []
    for number, line in enumerate(lines, first):
        words = line.split()
        if not words or _is_comment(words[0]):
            continue
        if words[0].lower() == "p":
            raise file.error(number, "a file has one p line, above all its records. Remove or move this one.")
        if len(words) != 4 or words[0].lower() != syntax.record[0]:
            raise file.error(
                number, f'expected "{syntax.record}", found {quoted(line.strip())}. The file is truncated or malformed.'
            )
        for word in words[1 : 1 + syntax.id_fields]:
            node = parse_integer(word)
            if node is None:
                raise file.error(number, f"node {quoted(word)} is not a whole number of at most 64 bits.")
            if node_count is not None and not 0 <= node <= node_count:
                raise file.error(number, f"node {node} is outside 1 to {node_count}. Correct it, or the p line.")
            ids.append(node)
        for word in words[1 + syntax.id_fields :]:
            value = parse_number(word)
            if fault := cost_fault(abs(value) if value and syntax.signed else value):
                rule = "" if syntax.signed else ", zero or more"
                raise file.error(number, f"{syntax.value} {quoted(word)} {fault}. Write a finite number{rule}.")
            values.append(value)
    return (
        np.array(ids, np.int64).reshape(-1, syntax.id_fields),
        np.array(values, np.float64).reshape(-1, 3 - syntax.id_fields),
    )
