"""Messages name options with `option()`, so that Python's users see keywords and the command line's see flags."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ["algorithms/waybase_algorithms", "loaders/waybase_loaders", "platform/waybase"]
EXEMPT = ("platform/waybase/cli/", "platform/waybase/embedded/server.py")  # the second passes flags to PostgreSQL
FLAG = re.compile(r"(?<![\w-])--[a-z]")
COMMAND = re.compile(r"\b(waybase|useradd) [^`\n]*")


def texts(node):
    """Every string but for docstrings, with an f-string as one piece."""
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        children = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, node.value
        children = []
    else:
        children = (
            [] if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) else ast.iter_child_nodes(node)
        )
    for child in children:
        yield from texts(child)


def literal_flags(source):
    return [line for line, text in texts(ast.parse(source)) if FLAG.search(COMMAND.sub("", text))]


def test_a_flag_is_found_unless_it_is_part_of_a_whole_command():
    assert literal_flags('fail(f"{x}: give --cost.")\nfail(f"Run: waybase build {x} --stale")') == [1]


def test_no_message_outside_the_command_line_holds_a_flag():
    files = [path.relative_to(ROOT) for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]
    checked = [file for file in files if not str(file).startswith(EXEMPT)]
    assert [f"{file}:{line}" for file in checked for line in literal_flags((ROOT / file).read_text("utf-8"))] == []
