"""XML documents, decoded like any other text and parsed within the limits."""

import re
from collections.abc import Callable
from xml.parsers import expat

from waybase_loaders import limits
from waybase_loaders.files.text import TextFile

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def has_root(file: TextFile, name: str) -> bool:
    return re.match(rf"\s*<(?:.*?<)??(?:\w+:)?{name}[\s>]", file.text[:4000], re.S) is not None


def utf8_document(file: TextFile) -> bytes:
    """The document without its declaration, which may name the encoding that it had. Lines keep their numbers."""
    file.require_known_encoding()
    text = file.text
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    return text.encode()


def parse_xml(
    file: TextFile,
    start: Callable[[str, dict[str, str], int], None],
    end: Callable[[str], None],
    characters: Callable[[str], None],
) -> None:
    """Call `start` with each element's local name, attributes and line, `characters` with its text, then `end`."""
    parser = expat.ParserCreate("utf-8")
    depth = 0

    def on_start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.MAX_NESTING:
            raise file.error(parser.CurrentLineNumber, f"elements nest deeper than the limit of {limits.MAX_NESTING}.")
        start(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)

    def on_end(name: str) -> None:
        nonlocal depth
        depth -= 1
        end(name.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise file.error(parser.CurrentLineNumber, "XML entities are not read, since they can expand without bound.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = on_start, on_end, characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(utf8_document(file), True)
    except expat.ExpatError as fault:
        raise file.error(fault.lineno, f"the XML is truncated or malformed: {expat.ErrorString(fault.code)}.") from None
