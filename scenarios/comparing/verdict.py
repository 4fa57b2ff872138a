"""A comparison in one sentence, and what a reader should know beside it."""

from collections.abc import Iterator, Sequence

from scenarios.comparing.comparison import (
    TIE_SHARE,
    Comparison,
    Entry,
    advantages,
    is_tie,
)
from scenarios.schema.display import Display, rounded
from scenarios.timeline.calendar import Calendar
from scenarios.timeline.jobs import run_min
from scenarios.timeline.typical_week import TypicalWeek
from scenarios.words import joined

_MOST_REASONS = 2


def verdict(comparison: Comparison, display: Display) -> str:
    best, measure = comparison.best, comparison.measure
    first, rival = best[0], _runner_up(comparison)
    names, tie = joined([entry.quoted for entry in best]), _tie(comparison)
    if comparison.unlike_premises == ["models"] and len(comparison.tiers) == 1:
        return f"The models agree: {measure} ties {tie}."
    if len(best) < len(comparison.tiers[0]):
        who = "it" if len(best) == 1 else first.quoted
        whom = f" with {rival.quoted}" * (len(comparison.entries) > 2)
        price = _reasons(rival, first, display, 1)
        return (
            f"{_advice(comparison)}: {measure} ties{whom} {tie}, and {who}"
            f" {_reasons(first, rival, display)}{price and f', though {rival.quoted} {price}'}."
        )
    if other := next((entry for entry in best if advantages(entry, first)), None):
        return (
            f"{names} tie on {measure} {tie}, so go by what matters at your site: {first.quoted}"
            f" {_reasons(first, other, display, 1)}, and {other.quoted}"
            f" {_reasons(other, first, display, 1)}."
        )
    if len(best) == len(comparison.entries):
        return (
            f"It is a tie, so take what suits the work: {names} are level on {measure} {tie}, and"
            " on queues and exposure."
        )
    return (
        f"{_advice(comparison)}: {rounded(comparison.hours(first))} vehicle-hours of {measure},"
        f" against {rounded(comparison.hours(rival))} for {rival.quoted}."
    )


def _runner_up(comparison: Comparison) -> Entry:
    best = [entry.name for entry in comparison.best]
    return next((e for e in comparison.ranked if e.name not in best), comparison.ranked[-1])


def _advice(comparison: Comparison) -> str:
    """Nobody chooses their traffic, or a model for its answer."""
    names = " or ".join(entry.quoted for entry in comparison.best)
    if comparison.unlike_premises:
        return f"{names} comes out best"
    return f"Choose {names}"


def _tie(comparison: Comparison) -> str:
    hours = [comparison.hours(entry) for entry in comparison.tiers[0]]
    if max(hours) - min(hours) <= TIE_SHARE * max(hours):
        return f"at about {rounded(sum(hours) / len(hours))} vehicle-hours"
    return "within seconds per vehicle"


def _reasons(one: Entry, other: Entry, display: Display, most: int = _MOST_REASONS) -> str:
    return joined(
        [
            f"{why.advantage} ({why.text(one, display)} against {why.text(other, display)})"
            for why in advantages(one, other)[:most]
        ]
    )


def notes(comparison: Comparison) -> list[str]:
    return [
        *_unlike_premises(comparison),
        *dict.fromkeys(_assumed_traffic(comparison)),
        *_time_disagrees(comparison),
        *_warnings(comparison.entries),
    ]


def _unlike_premises(comparison: Comparison) -> Iterator[str]:
    if unlike := [what for what in comparison.unlike_premises if what != "models"]:
        yield (
            f"These variants have different {joined(unlike)}, so the result is not due to the"
            " closures or rules alone."
        )
    if comparison.measure != "delay" and len({run_min(e.scenario) for e in comparison.entries}) > 1:
        yield "These runs differ in length, and a longer one has more travel time for that alone."


def _assumed_traffic(comparison: Comparison) -> Iterator[str]:
    """A closure moved to other hours may meet traffic that nobody gave."""
    for scenario in (entry.scenario for entry in comparison.entries):
        week, start_min = TypicalWeek(scenario), Calendar.of(scenario).start_week_min
        is_on_the_week = scenario.demand.repeat == "weekly"
        if is_on_the_week and week.note and week.assumes(start_min, run_min(scenario)):
            yield week.note


def _time_disagrees(comparison: Comparison) -> Iterator[str]:
    """Each delay is against the variant's own open road, and those may differ in speed."""
    first, second = comparison.ranked[:2]
    own, other = first.summary, second.summary
    same_trips = abs(own.distance_veh_km - other.distance_veh_km) <= 0.01 * own.distance_veh_km
    hours = own.total_time_veh_h, other.total_time_veh_h
    if same_trips and hours[1] < hours[0] and not is_tie(*hours, own.vehicles.left):
        yield (
            f"Delay counts only what closures and speed zones add. In all, drivers spend less time"
            f" with {second.quoted}: {rounded(hours[1])} vehicle-hours against {rounded(hours[0])}."
        )


def _warnings(entries: Sequence[Entry]) -> Iterator[str]:
    """Each once, with the variants that it is about unless it is about all."""
    for warning in dict.fromkeys(w for entry in entries for w in entry.summary.warnings):
        about = [entry.name for entry in entries if warning in entry.summary.warnings]
        yield warning if len(about) == len(entries) else f"{', '.join(about)}: {warning}"
