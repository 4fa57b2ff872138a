"""A row of the table: what is expected, on whose word, and how near Laneflow comes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Near(NamedTuple):
    """A value, to within a share of itself."""

    value: float
    share: float

    def error(self, ours: float) -> float:
        return ours / self.value - 1

    def holds(self, ours: float) -> bool:
        return abs(self.error(ours)) <= self.share

    def text(self, digits: int) -> str:
        return f"{self.value:,.{digits}f} ± {self.share:.0%}"

    def error_text(self, ours: float, digits: int) -> str:
        return f"{self.error(ours):+z.1%}"


class Between(NamedTuple):
    """A range. The error is the distance from it."""

    low: float
    high: float

    def error(self, ours: float) -> float:
        return ours - min(max(ours, self.low), self.high)

    def holds(self, ours: float) -> bool:
        return self.low <= ours <= self.high

    def text(self, digits: int) -> str:
        return f"{self.low:,g} to {self.high:,g}"

    def error_text(self, ours: float, digits: int) -> str:
        return "in range" if self.holds(ours) else f"{self.error(ours):+,.{digits}f}"


class Within(NamedTuple):
    """A value, to within a margin in its own unit."""

    value: float
    margin: float

    def error(self, ours: float) -> float:
        return ours - self.value

    def holds(self, ours: float) -> bool:
        return abs(self.error(ours)) <= self.margin

    def text(self, digits: int) -> str:
        return f"{self.value:,g} ± {self.margin:g}"

    def error_text(self, ours: float, digits: int) -> str:
        return f"{self.error(ours):+z,.{digits}f}"


@dataclass(frozen=True)
class Row:
    """Several values of ours stand for as many models, and must all hold."""

    check: str
    expected: Near | Between | Within
    source: str
    ours: Sequence[float]
    digits: int = 1

    @property
    def holds(self) -> bool:
        return all(self.expected.holds(value) for value in self.ours)

    def cells(self) -> list[str]:
        errors = [self.expected.error_text(value, self.digits) for value in self.ours]
        return [
            self.check,
            self.expected.text(self.digits),
            self.source,
            " / ".join(f"{value:z,.{self.digits}f}" for value in self.ours),
            "in range" if set(errors) == {"in range"} else " / ".join(errors),
        ]


@dataclass(frozen=True)
class Table:
    name: str  # of its markers on the page
    rows: Sequence[Row]
    ours: str = "Ours"
    mark: str = "miss"

    def markdown(self) -> str:
        lines = [["Check", "Expected", "Source", self.ours, "Error", ""], ["---"] * 6]
        lines += [[*row.cells(), "" if row.holds else f"**{self.mark}**"] for row in self.rows]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)
