"""HTML built from elements. Whatever is not already `Html` is escaped, so no text can become markup."""

import base64
import html
from collections.abc import Iterable, Sequence

from waybase.text.formatting import Amount, visible

VOID_ELEMENTS = {"img", "meta"}


class Html(str):
    """Markup that is safe as it stands."""


def join(parts: Iterable[object]) -> Html:
    """None stands for nothing."""
    return Html("".join(p if isinstance(p, Html) else html.escape(visible(str(p))) for p in parts if p is not None))


def tag(name: str, /, *children: object, **attributes: str) -> Html:
    """In the name of an attribute, an underscore stands for a dash, or at the end for nothing: `class_`."""
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{html.escape(text)}"' for key, text in attributes.items())
    return Html(f"<{name}{pairs}>" + ("" if name in VOID_ELEMENTS else f"{join(children)}</{name}>"))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """The first cell of a row names it. A wide table scrolls by itself, under that cell."""
    listed = list(rows)
    kinds = ["number" if any(isinstance(row[at], Amount) for row in listed) else "text" for at in range(len(columns))]

    def line(cells: Sequence[object], element: str) -> Html:
        rest = (tag(element, cell, class_=kind) for cell, kind in zip(cells[1:], kinds[1:], strict=True))
        return tag("tr", tag("th", tag("span", cells[0])), *rest)

    content = tag("thead", line(columns, "th")), tag("tbody", *(line(row, "td") for row in listed))
    return tag("div", tag("table", *content), class_="table", tabindex="0")


def image(content: bytes, media_type: str, description: str) -> Html:
    return tag("img", src=f"data:{media_type};base64,{base64.b64encode(content).decode()}", alt=description)


def note(*children: object) -> Html:
    return tag("p", *children, class_="note")
