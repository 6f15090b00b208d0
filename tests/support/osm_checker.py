"""Judges a car's route by an OpenStreetMap file. It shares no code with Waybase, and knows nothing of its turns.

A route is a list of node ids. Each restriction is checked by walking along the route, and nothing is turned into bans.
"""

import re
from collections import defaultdict
from functools import cached_property
from itertools import pairwise

import osmium

ROADS = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|road|service|living.*"
)
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
REFUSALS = {"no", "private", "agricultural", "forestry", "delivery", "emergency", "psv", "bus", "permit", "military"}
PERMISSIONS = {"yes", "permissive", "designated", "destination", "customers", "official"}
PASSABLE = {"gate", "lift_gate", "swing_gate", "entrance", "toll_booth", "border_control", "cattle_grid", "sally_port"}
CAR = {"maxheight": 2.0, "maxwidth": 1.9, "maxlength": 4.8, "maxweight": 2.0}


def stated_access(tags, side=None):
    """The most specific key that decides, and its values."""
    for key in CAR_KEYS:
        values = set(tags.get(f"{key}:{side}", tags.get(key, "")).split(";"))
        if values & (REFUSALS | PERMISSIONS):
            return key, values & PERMISSIONS
    return None, {"yes"}


def too_small(tags):
    stated = {key: re.fullmatch(r"([0-9]+(\.[0-9]+)?) ?[mt]?", tags.get(key, "")) for key in CAR}
    return any(number and float(number[1]) < CAR[key] for key, number in stated.items())


def may_drive(tags, side):
    key, permissions = stated_access(tags, side)
    is_road = ROADS.fullmatch(tags.get("highway", "")) or tags.get("route") in ("ferry", "shuttle_train")
    is_opened = key in CAR_KEYS[:2] and tags.get("highway") not in (None, "construction", "proposed", "steps")
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    oneway = tags.get("oneway", "yes" if implied else "no")
    closing = ("reversible", "-1") if side == "forward" else ("reversible", "yes", "true", "1")
    is_fit = not too_small(tags) and tags.get("smoothness") != "impassable" and tags.get("area") != "yes"
    return bool((is_road or is_opened) and permissions and is_fit and oneway not in closing)


def is_barrier(tags):
    key, permissions = stated_access(tags)
    if key or too_small(tags):
        return too_small(tags) or not permissions
    is_low = tags.get("bollard") == "rising" or tags.get("kerb") in ("lowered", "flush")
    return tags.get("barrier", "gate") not in {*PASSABLE, "height_restrictor"} and not is_low


class Checker:
    def __init__(self, path):
        self.ways, self.barriers, self.restrictions = {}, set(), defaultdict(list)
        self.steps = defaultdict(dict)  # from a node, to a node, by any of these ways
        self.destination_only = set()  # steps
        present, tags_of_way = set(), {}
        for item in osmium.FileProcessor(path):
            if item.is_node():
                present.add(item.id)
                if len(item.tags) and is_barrier(dict(item.tags)):
                    self.barriers.add(item.id)
            elif item.is_way() and ("highway" in item.tags or "route" in item.tags):
                self.ways[item.id], tags_of_way[item.id] = [node.ref for node in item.nodes], dict(item.tags)
            elif item.is_relation() and item.tags.get("type") == "restriction":
                self._add_restriction(dict(item.tags), [(m.role, m.type, m.ref) for m in item.members], item.id)
        for id, nodes in self.ways.items():
            for side, ordered in (("forward", nodes), ("backward", nodes[::-1])):
                for start, end in pairwise(ordered) if may_drive(tags_of_way[id], side) else ():
                    if start in present and end in present:
                        self.steps[start].setdefault(end, set()).add(id)
                        if stated_access(tags_of_way[id], side)[1] <= {"destination", "customers"}:
                            self.destination_only.add((start, end))

    def _add_restriction(self, tags, members, id):
        rule = tags.get("restriction:motorcar", tags.get("restriction", ""))
        sources, targets = ({ref for role, _, ref in members if role == wanted} for wanted in ("from", "to"))
        via = [(kind, ref) for role, kind, ref in members if role == "via"]
        if rule.startswith(("no_", "only_")) and via and not set(tags.get("except", "").split(";")) & set(CAR_KEYS):
            for source in sources:
                self.restrictions[source].append((id, rule.startswith("only_"), via, targets))

    def _via_nodes(self, via, node):
        """The nodes that a restriction's via members pass from this one on; None if they do not start here."""
        nodes = [node]
        for kind, ref in via:
            line = [ref] if kind == "n" else self.ways.get(ref, [None])
            if nodes[-1] not in (line[0], line[-1]):
                return None
            nodes += (line if line[0] == nodes[-1] else line[::-1])[1:]
        return nodes

    def _fault_of_step(self, route, index, end):
        """What forbids going on to `end` after `route[: index + 1]`, leaving aside the rule on turning back."""
        node = route[index]
        if end not in self.steps[node]:
            return f"no open way leads from {node} to {end}"
        if index and node in self.barriers and end != route[index - 1]:
            return f"it passes the barrier {node}"
        for start in range(max(1, index - self._reach), index + 1):
            for source in self.steps[route[start - 1]].get(route[start], ()):
                for id, is_only, via, targets in self.restrictions.get(source, ()):
                    course, travelled = self._via_nodes(via, route[start]), route[start : index + 1]
                    if not course or not any(course[-1] in self.ways.get(target, ()) for target in targets):
                        continue
                    if travelled == course and is_only != bool(targets & self.steps[node][end]):
                        return f"it breaks the restriction {id} at {node}"
                    inside = 1 < len(travelled) < len(course) and travelled == course[: len(travelled)]
                    if is_only and inside and end != course[len(travelled)]:
                        return f"it leaves the restriction {id} at {node}"
        return None

    @cached_property
    def _reach(self):
        """The most steps that the via ways of any restriction take."""
        vias = [via for listed in self.restrictions.values() for _, _, via, _ in listed]
        return max((sum(len(self.ways.get(ref, ())) for kind, ref in via if kind == "w") for via in vias), default=0)

    def fault(self, route):
        """What makes a route illegal; None if nothing does."""
        for index, (node, end) in enumerate(pairwise(route)):
            if fault := self._fault_of_step(route, index, end):
                return fault
            # Two ways may join the same two nodes, and then coming back is no U-turn.
            if index and end == route[index - 1] and len(self.steps[node][end] | self.steps[end][node]) == 1:
                onward = [other for other in self.steps[node] if other != end]
                if any(self._fault_of_step(route, index, other) is None for other in onward):
                    return f"it turns back at {node}, where it could go on"
        return self._through_traffic(route)

    def _through_traffic(self, route):
        """A route may cross destination-only streets only if no public street leads round them."""
        public = [index for index, step in enumerate(pairwise(route)) if step not in self.destination_only]
        for before, after in pairwise(public):
            start, end = route[before + 1], route[after]
            if start != end and self._is_publicly_joined(start, end) and self._is_publicly_joined(end, start):
                return f"it crosses destination-only streets from {start} to {end}"
        return None

    def _is_publicly_joined(self, start, end):
        seen, queue = {start}, [start]
        for node in queue:
            fresh = {other for other in self.steps[node] if (node, other) not in self.destination_only}
            fresh = fresh - seen - self.barriers
            seen |= fresh
            queue += fresh
        return end in seen
