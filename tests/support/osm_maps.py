"""Small OpenStreetMap files. Tags are written as `key=value key=value`, and a value may hold spaces."""

import re
from xml.sax.saxutils import quoteattr

METRES = 111.19508  # a thousandth of a degree along the equator, which is one step in a drawing


def tags_xml(tags):
    pairs = re.findall(r"([\w:]+)=(.*?)(?= [\w:]+=|$)", tags)
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


def node(id, x, y=0, tags="", marks=""):
    return f'<node id="{id}" {marks} lon="{x / 1000:.7f}" lat="{y / 1000:.7f}">{tags_xml(tags)}</node>'


def way(id, nodes, tags="highway=primary", marks=""):
    references = "".join(f'<nd ref="{reference}"/>' for reference in nodes)
    return f'<way id="{id}" {marks}>{references}{tags_xml(tags)}</way>'


def relation(id, members, tags, marks=""):
    """Each member is a role, a kind and an id."""
    listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for role, kind, ref in members)
    return f'<relation id="{id}" {marks}>{listed}{tags_xml(tags)}</relation>'


def document(*elements):
    return "\n".join(['<osm version="0.6">', *elements, "</osm>"])


def drawn(picture, ways, nodes=None, restrictions=()):
    """Each letter of the picture is a node, whose id is `ord(letter)`, and a way is named by its nodes' letters.

    `ways` gives each way's tags, or is a string of names. A way is a primary road unless it has a `highway` or a
    `route`. A restriction is `from via to tags`, with commas between several members; a via of one letter is a node.
    """
    ways = dict.fromkeys(ways.split(), "") if isinstance(ways, str) else ways
    way_ids = {name: id for id, name in enumerate(ways, 1)}
    elements = [
        node(ord(letter), x, -y, (nodes or {}).get(letter, ""))
        for y, row in enumerate(picture.strip("\n").split("\n"))
        for x, letter in enumerate(row)
        if letter.isalpha()
    ]
    for name, tags in ways.items():
        has_kind = re.search(r"\b(highway|route|railway|man_made|public_transport)=", tags)
        elements.append(way(way_ids[name], map(ord, name), tags if has_kind else f"highway=primary {tags}".strip()))
    for id, restriction in enumerate(restrictions, 1):
        *lists, tags = restriction.split(maxsplit=3)
        members = [
            (role, "node", ord(name)) if len(name) == 1 else (role, "way", way_ids.get(name, 999))
            for role, names in zip(("from", "via", "to"), lists, strict=True)
            for name in names.split(",")
            if name != "-"
        ]
        tags = tags if "=" in tags.split()[0] else f"restriction={tags}"
        elements.append(relation(id, members, tags if "type=" in tags else f"type=restriction {tags}"))
    return document(*elements)
