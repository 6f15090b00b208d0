"""Running suites, and sorting what went wrong into failures and known shortfalls."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from benchmarks.figures import TIMING_NOISE, Figure
from benchmarks.inputs import Unavailable


@dataclass
class Summary:
    earlier: Mapping[str, float] = field(default_factory=dict)  # the `values` of another run
    values: dict[str, float] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    shortfalls: list[str] = field(default_factory=list)

    def run(self, suite: str, measure: Callable[[], Iterable[Figure]]) -> None:
        """Print each figure as it comes. A suite that stops is a failure, and the next ones still run."""
        try:
            for figure in measure():
                print(figure, flush=True)
                self._record(f"{suite}: {figure.name}", figure)
        except Unavailable as reason:
            print(f"skipped: {reason}")
            self.failures.append(f"{suite} was skipped: {reason}")
        except Exception as error:
            traceback.print_exc()
            self.failures.append(f"{suite} stopped with {type(error).__name__}")

    def _record(self, name: str, figure: Figure) -> None:
        self.values[name] = float(figure.value)
        stated = f"{name} is {figure.value:.4g}"
        target = figure.at_most if figure.at_least is None else figure.at_least
        if figure.verdict == "MISSED":
            self.failures.append(f"{stated}, and its target is {target:g}")
        elif figure.verdict and name in self.earlier and not figure.is_as_good_as(self.earlier[name], TIMING_NOISE):
            self.failures.append(f"{stated}, and was {self.earlier[name]:.4g}")
        elif figure.verdict == "known" and figure.known:
            self.shortfalls.append(f"{stated}, and its target is {target:g}: {figure.known.cause}")

    def __str__(self) -> str:
        sections = {"Known shortfalls": self.shortfalls, "Failures": self.failures}
        return "\n".join(
            f"\n{title}: {len(lines) or 'none'}" + "".join(f"\n  {line}" for line in lines)
            for title, lines in sections.items()
        )
