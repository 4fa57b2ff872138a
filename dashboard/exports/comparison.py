"""A comparison to take along: a report to print, and its numbers as a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

import pandas as pd

from dashboard.exports.offline import document
from dashboard.exports.tables import to_xlsx
from dashboard.markup import compare as pieces
from dashboard.markup.road import road_drawing
from scenarios.comparing.comparison import TIE_RULE, Comparison, Entry
from scenarios.comparing.contrast import differences
from scenarios.comparing.verdict import notes, verdict
from scenarios.results.result import Result
from scenarios.schema.display import Display
from scenarios.schema.links import TOO_LONG, is_too_long

_METHOD = (
    "Each variant is simulated with the multi-lane model of Helbing and Greiner (1997). Its delay"
    " is measured against its own road without closures and speed zones. A closure's capacity is an"
    " input, from the Highway Capacity Manual unless entered, and real sites vary by 10% and more."
    " The exposure measures have not been checked against real road works."
)


def report(
    comparison: Comparison,
    results: Mapping[str, Result],
    margins: Sequence[str],
    display: Display,
    link: str,
) -> bytes:
    titles = {entry.scenario.name for entry in comparison.entries}
    return document(
        "comparison",
        titles.pop() if len(titles) == 1 else "Scenarios side by side",
        link,
        today=date.today().isoformat(),
        answer=verdict(comparison, display),
        bars=pieces.bars(comparison, display),
        notes=[*margins, *notes(comparison)],
        differences=pieces.differences_table(comparison, display),
        measures=pieces.ranking_table(comparison, display, {}),
        rules=f"{TIE_RULE} {pieces.EXPOSURE_NOTE}",
        roads={name: road_drawing(result, display) for name, result in results.items()},
        method=_METHOD,
    )


def record(comparison: Comparison, entry: Entry, link: str) -> dict[str, Any]:
    """Metric, under the names that the JSON has."""
    measures = entry.summary.model_dump() | asdict(entry.exposure)
    return {"name": entry.name, "rank": comparison.rank(entry), **measures, "link": link}


def workbook(
    comparison: Comparison, margins: Sequence[str], display: Display, links: Mapping[str, str]
) -> bytes:
    entries = comparison.entries
    links = {name: TOO_LONG if is_too_long(link) else link for name, link in links.items()}
    table = pd.DataFrame(record(comparison, e, links[e.name]) for e in comparison.ranked)
    table = table.drop(columns=["vehicles", "warnings", "jobs"]).round(2)
    found = differences([entry.scenario for entry in entries], display)
    sentences = [verdict(comparison, display), *margins, *notes(comparison)]
    return to_xlsx(
        {
            "Variants": table.astype(object).where(table.notna(), None),
            "What differs": pd.DataFrame(
                [[row.setting, *row.values] for row in found],
                columns=["Setting", *(entry.name for entry in entries)],
            ),
            "Verdict": pd.DataFrame({"Verdict": sentences}),
        }
    )
