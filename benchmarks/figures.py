"""What a suite reports."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

TIMING_NOISE = 4 / 3  # the factor by which a ratio of times may move between runs on an idle machine

Verdict = Literal["", "ok", "known", "MISSED"]


class Shortfall(NamedTuple):
    """A target that we know we miss. To be worse than `worst` is a regression all the same."""

    worst: float
    cause: str


@dataclass(frozen=True)
class Figure:
    """A measured ratio or size, with its target if it has one."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""  # the two measurements behind a ratio
    differs: str = ""  # how the work on the two sides of a ratio is not the same
    known: Shortfall | None = None

    @property
    def verdict(self) -> Verdict:
        if self.at_least is None and self.at_most is None:
            return ""
        if self.is_as_good_as(self.at_most if self.at_least is None else self.at_least):
            return "ok"
        return "known" if self.known and self.is_as_good_as(self.known.worst) else "MISSED"

    def is_as_good_as(self, other: float, margin: float = 1) -> bool:
        """The side that has the target tells whether more or less is better. NaN is never good enough."""
        return self.value * margin >= other if self.at_least is not None else self.value <= other * margin

    def __str__(self) -> str:
        bounds = [
            f"{sign} {bound:g}" for sign, bound in (("≥", self.at_least), ("≤", self.at_most)) if bound is not None
        ]
        row = f"{self.verdict:6} {self.name:78} {self.value:10.4g} {' '.join(bounds):10} {self.detail}".rstrip()
        return f"{row}\n{'':9}differs: {self.differs}" if self.differs else row
