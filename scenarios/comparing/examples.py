"""Ready-made comparisons, each made for the scenario at hand."""

from collections.abc import Callable

import numpy as np

from scenarios.planning.counted import with_job_times
from scenarios.planning.windows import PlannedJob, day_of
from scenarios.schema import clock
from scenarios.schema.differences import changes_between
from scenarios.schema.display import Display
from scenarios.schema.editing import to_draft
from scenarios.schema.road import Closure
from scenarios.schema.scenario import Scenario
from scenarios.schema.traffic import covers_a_day, flows_at
from scenarios.schema.workspace import Variant

Pair = tuple[Variant, ...]
_TUESDAY_H = 24
_STEP_MIN = 30


def ready_made(scenario: Scenario, display: Display) -> dict[str, Callable[[], Pair]]:
    """Those that the scenario allows. The Compare page opens on the first."""
    sides = {side: f"Closing {display.side(side)}" for side in ("left", "right")}
    pairs: dict[str, Callable[[], Pair]] = {}
    if scenario.closure and scenario.closure[0].kind == "incident":  # nobody picks its hour
        pairs["Cleared sooner"] = lambda: _cleared_sooner(scenario.closure[0])
    elif scenario.has_job and not scenario.road.ring:
        pairs["Another start"] = lambda: _another_start(PlannedJob(scenario))
        pairs["Day or night"] = lambda: (_from(_TUESDAY_H + 9), _from(_TUESDAY_H + 22))
    if scenario.has_job:
        pairs["Close left or right"] = _pair("closure.0.side", sides)
        pairs["Early or zipper merge"] = _pair(
            "closure.0.merge", {"early": "Early merge", "zipper": "Zipper merge"}
        )
    return pairs | {
        "American or autobahn": _pair(
            "policy", {"american": "American rules", "autobahn": "Autobahn rules"}
        ),
        "Reduced or full model": _pair("model", {"reduced": "Reduced model", "full": "Full model"}),
    }


def _pair(path: str, labels: dict[str, str]) -> Callable[[], Pair]:
    return lambda: tuple(Variant(label=name, changes={path: to}) for to, name in labels.items())


def _from(hour: int) -> Variant:
    return Variant(label=f"From {day_of(60 * hour)} {clock.text(60 * hour)}", start_hour=hour)


def _cleared_sooner(incident: Closure) -> Pair:
    halfway = {"closure.0.to_min": (incident.from_min + incident.to_min) / 2}
    return Variant(label="As it is"), Variant(label="Cleared in half the time", changes=halfway)


def _another_start(job: PlannedJob) -> Pair:
    """Against the first other start whose busiest moment is the quietest."""
    scenario, closure = job.scenario, job.closure
    profile = scenario.demand.profile or ((0, 0),)
    last_min = min(profile[-1][0] + _STEP_MIN, closure.from_min + clock.MINUTES_PER_DAY)
    starts_min = np.arange(-scenario.start_min % _STEP_MIN, last_min + _STEP_MIN + 1, _STEP_MIN)
    starts_min = starts_min[starts_min != closure.from_min]
    # Traffic takes a while to reach the closure.
    minutes = starts_min[:, None] + np.arange(-_STEP_MIN / 2, job.length_min, 5)
    if covers_a_day(scenario):
        minutes %= max(scenario.duration_min, clock.MINUTES_PER_DAY)
    start_min = float(starts_min[flows_at(profile, minutes.clip(0)).max(axis=1).argmin()])

    if covers_a_day(scenario):
        moved = with_job_times(
            scenario, 0, (scenario.start_min + start_min) % clock.MINUTES_PER_DAY, job.length_min
        )
        changes = changes_between(to_draft(scenario), to_draft(moved))
    else:
        changes = {"duration_min": scenario.duration_min + max(start_min - closure.from_min, 0)}
        for table in ("closure", "speed_zone"):
            for number, event in enumerate(getattr(scenario, table)):
                if job.goes_with_it(event):
                    changes[f"{table}.{number}.from_min"] = start_min
                    changes[f"{table}.{number}.to_min"] = start_min + job.length_min
    return (
        Variant(label="As planned"),
        Variant(label=f"Start at {clock.text(scenario.start_min + start_min)}", changes=changes),
    )
