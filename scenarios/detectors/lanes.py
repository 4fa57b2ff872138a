"""Number lanes from the slow side."""

import re

import numpy as np
import pandas as pd

from scenarios.tables.grid import Column, Ints
from scenarios.tables.labels import is_total
from scenarios.tables.report import Report

_CLEARLY_FASTER_KMH = 3


def lane_numbers(column: Column) -> Ints:
    """The file's own order of lanes as 1, 2, …, and 0 for rows that total them."""
    names = [text for text in column.texts if text and not is_total(text)]
    figures = {name: re.search(r"\d{1,9}", name) for name in names}
    numbers = {name: int(figure[0]) for name, figure in figures.items() if figure}
    if len(set(numbers.values())) < len(names):
        numbers = {name: place for place, name in enumerate(_slow_to_fast(names), 1)}
    elif numbers and not 1 <= min(numbers.values()) <= 8:
        numbers = {name: n for n, name in enumerate(sorted(names, key=lambda x: numbers[x]), 1)}
    return column.convert(lambda text: numbers.get(text, 0), np.int64)


def _slow_to_fast(names: list[str]) -> list[str]:
    """A first guess, which the speeds then confirm or turn round."""
    return sorted(names, key=lambda name: (_side(name.lower()), name))


def _side(name: str) -> int:
    if re.search("slow|right|recht|droite|nearside", name):
        return 0
    return 2 if re.search("fast|left|link|gauche|offside", name) else 1


def from_the_slow_side(
    points: pd.DataFrame, last_lane: int, lane_one: str | None, report: Report
) -> pd.DataFrame:
    speeds = points.groupby("lane").speed_kmh.quantile(0.75)
    if last_lane < 2:
        return points
    if lane_one is None:
        is_faster = speeds.iloc[0] > speeds.iloc[-1] + _CLEARLY_FASTER_KMH
        lane_one = "fast" if is_faster else "slow"
    if lane_one == "slow":
        report.say("The file's lane 1 is taken as the slow lane.")
        return points
    report.say(f"The file counts lanes from the fast side, so its lane 1 is lane {last_lane} here.")
    return points.assign(lane=last_lane + 1 - points.lane)
