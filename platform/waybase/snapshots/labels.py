"""The labels of a graph's nodes, and the labels that could be mistaken for an id or a point."""

import re
from typing import Any, TypeAlias

import numpy as np

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.jit.forking import cached_property
from waybase_loaders.files.syntax.numbers import parse_integer
from waybase_loaders.tables.cells import tuple_text

Point: TypeAlias = tuple[float, float]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
POINT_TEXT = re.compile(rf"\s*\(?{_NUMBER},{_NUMBER}\)?\s*")


def label_arrays(model: EdgeList) -> NamedArrays:
    if model.labels is None:
        return {}
    spelled = [parse_integer(label) if label else None for label in model.labels]
    own = {value for value, node in zip(spelled, model.node_ids.tolist(), strict=True) if value == node}
    misleading = [(value, number) for number, value in enumerate(spelled) if value is not None and value not in own]
    return {
        "labels": np.frombuffer("\0".join(label or "" for label in model.labels).encode(), np.uint8).copy(),
        "misleading_labels": np.array(misleading, np.int64).reshape(-1, 2),
    }


class NodeLabels:
    """Each look-up gives a node's number, or None. If nodes share a label, it names the first."""

    def __init__(self, arrays: NamedArrays) -> None:
        self._arrays = arrays

    @cached_property
    def texts(self) -> list[str] | None:
        """By node number; empty for a node that has none."""
        packed = self._arrays.get("labels")
        return None if packed is None else packed.tobytes().decode().split("\0")

    @cached_property
    def by_text(self) -> dict[str, int]:
        return {label: number for number, label in reversed(list(enumerate(self.texts or []))) if label}

    @cached_property
    def by_pair(self) -> dict[Point, int]:
        """The labels such as `(3, 4)`, which NetworkX's grids give their nodes."""
        found = ((POINT_TEXT.fullmatch(label), number) for label, number in self.by_text.items() if label[0] == "(")
        return {(float(pair[1]), float(pair[2])): number for pair, number in found if pair}

    @cached_property
    def misleading(self) -> dict[int, int]:
        """The labels that spell an integer other than their node's id, by that integer."""
        pairs = self._arrays.get("misleading_labels")
        return {} if pairs is None else dict(pairs[::-1].tolist())

    def by_tuple(self, name: Any) -> int | None:
        """A list counts as a tuple, because a queued job keeps its nodes as JSON."""
        return self.by_text.get(tuple_text(tuple(name))) if self.by_text else None
