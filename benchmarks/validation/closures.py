"""A rush at a lane closure, against queueing theory and two other simulators."""

import math

from matplotlib.axes import Axes

from benchmarks.peers.job import Job
from benchmarks.validation import references
from benchmarks.validation.figures import COLOURS, EXPECTED, panels
from benchmarks.validation.references import Reference
from benchmarks.validation.roads import MODELS, THREE_LANE_RUSH, TWO_LANE_RUSH, in_both_models
from benchmarks.validation.rows import Check, Table, near
from engine.solver.equilibrium import lane_equilibrium
from scenarios.schema.editing import changed
from scenarios.schema.scenario import Scenario
from scenarios.timeline.problem import traffic_of

RUSHES = {"Two lanes": TWO_LANE_RUSH, "Three lanes": THREE_LANE_RUSH}
_HEADINGS = ("Against", "Delay, veh-h", "Worst delay, min", "Gone at minute", "Longest queue, km")


def table() -> Table:
    rows = []
    with panels("rush", 2) as pictures:
        for (name, scenario), axes in zip(RUSHES.items(), pictures, strict=True):
            job = Job.of(scenario)
            theory = references.by_theory(job, lane_equilibrium(traffic_of(scenario)))
            uxsim, sumo = references.by_uxsim(job), references.by_sumo(job)
            zipper = changed(scenario, {"closure.0.merge": "zipper"})
            like_sumo = changed(scenario, {"closure.0.capacity_veh_h": sumo.discharge_veh_h})
            rows += [
                (f"{name}, theory", *_checks(scenario, theory)),
                ("theory, zipper merge", *_checks(zipper, theory)),
                ("UXsim", *_checks(scenario, uxsim)),
                (f"SUMO, {sumo.discharge_veh_h:,.0f} veh/h", *_checks(like_sumo, sumo)),
            ]
            _draw(axes, name, scenario, theory, uxsim, sumo)
    return Table(_HEADINGS, rows)


def _checks(scenario: Scenario, reference: Reference) -> list[Check]:
    summaries = [result.summary for result in in_both_models(scenario)]
    return [
        Check([getattr(one, measure) or math.nan for one in summaries], near(expected), digits)
        for measure, expected, digits in (
            ("delay_veh_h", reference.delay_veh_h, 0),
            ("worst_delay_min", reference.worst_delay_min, 1),
            ("queue_cleared_min", reference.cleared_min, 0),
            ("max_queue_km", reference.queue_km.max(), 1),
        )
    ]


def _draw(axes: Axes, title: str, scenario: Scenario, theory: Reference, *peers: Reference) -> None:
    axes.plot(theory.time_min, theory.queue_km, label=theory.name, **EXPECTED)
    for peer in peers:
        axes.plot(peer.time_min, peer.queue_km, color=COLOURS[peer.name], label=peer.name)
    for model, result in zip(MODELS, in_both_models(scenario), strict=True):
        axes.plot(result.time_min, result.series.queue_km, color=COLOURS[model], label=model)
    axes.set(title=title, xlabel="Minute", ylabel="Queue (km)")
    axes.legend(loc="upper right")
