"""A replay in words."""

from collections.abc import Iterator

import numpy as np

from scenarios.replay.bottlenecks import Bottleneck
from scenarios.replay.corridor import QUEUE_KMH, SLOT_MIN, spells
from scenarios.replay.refining import MOST_CORRECTED
from scenarios.replay.replaying import Replay
from scenarios.replay.scoring import Score
from scenarios.schema.display import Display
from scenarios.words import counted, joined

KINDS = {"blockage": "Blockage", "fixed": "Fixed bottleneck", "beyond": "Beyond the last station"}
_POOR_OVERLAP = 0.5
_SPARSE_KM = 4


def answer(replay: Replay) -> str:
    overlap, error, _ = replay.score
    trips = f"travel times are {error:.0%} off on average"
    if not (replay.corridor.speed_kmh < QUEUE_KMH).any():
        return f"No queue was measured on this day, and the simulated {trips}."
    found = counted(len({(b.station, b.kind) for b in replay.layout.bottlenecks}), "bottleneck")
    queues = f"the simulated queues overlap the measured ones by {overlap:.0%}"
    return f"With {found}, {queues}, and {trips}."


def scores(replay: Replay) -> dict[str, Score]:
    found = {"At all stations": replay.score, "Before tuning": replay.untuned}
    return found | (
        {"At stations left out": replay.left_out_score} if replay.left_out_score else {}
    )


def figures(score: Score) -> list[str]:
    """In the order of the score's fields."""
    overlap, *errors = score
    shares = ["–" if error is None else f"{error:.1%}" for error in errors]
    return ["–" if overlap is None else f"{overlap:.2f}", *shares]


def bottleneck_cells(replay: Replay, one: Bottleneck) -> list[str]:
    """Its kind, place, times and discharge."""
    first, *later = one.phases
    steps = [f"{p.discharge_veh_h:,.0f} from {replay.clock_at(p.from_min)}" for p in later]
    return [
        KINDS[one.kind],
        replay.corridor.place(replay.head_km(one)),
        f"{replay.clock_at(one.from_min)}–{replay.clock_at(one.to_min)}",
        ", ".join([f"{first.discharge_veh_h:,.0f} vehicles/h", *steps]),
    ]


def origins(replay: Replay, display: Display) -> dict[str, str]:
    """What came from where, so that no assumption reads as a finding."""
    scenario = replay.scenario
    ramps = counted(len(scenario.on_ramp) + len(scenario.off_ramp), "ramp")
    capacity = display.amount(scenario.road.lane_capacity_veh_h or 0, "veh_h")
    return {
        "From the data": (
            f"The lanes, the arriving traffic, {ramps}, each"
            " bottleneck's place, start and discharge, and each blockage's end. A lane carries"
            f" {capacity}, enough for all that was counted."
        ),
        "Tuned to this day": (
            f"The lane rules ({scenario.policy}), the free speeds, how densely vehicles queue, and"
            f" when the traffic at each entry and exit arrives, by up to {MOST_CORRECTED:.0%} of"
            " the road's flow, so that the queues are as long as measured."
        ),
        "From the model": (
            "Every simulated speed, each lane's share and the travel times. No measured speed"
            " enters the run. The match shows that the model can hold this day, not that it"
            " foresees another."
        ),
    }


def warnings(replay: Replay) -> list[str]:
    return [*replay.day.report.warnings, *_doubts(replay)]


def _doubts(replay: Replay) -> Iterator[str]:
    corridor, bottlenecks = replay.corridor, replay.layout.bottlenecks
    if not bottlenecks:
        yield (
            "No lasting queue was measured, so there is no bottleneck to find, and the road's"
            " capacity is assumed."
        )
    elif (replay.score.queue_overlap or 0) < _POOR_OVERLAP:
        yield "The queues match poorly. Check the direction of travel, the units and the stations."
    lasting = [spell for spell in spells(corridor.queueing[:, 0] > 0.5) if len(spell) > 2]
    if times := [
        f"{replay.clock_at(SLOT_MIN * spell.start)}–{replay.clock_at(SLOT_MIN * spell.stop)}"
        for spell in lasting
    ]:
        yield (
            f"The queue reached past the first station ({joined(times[:6])}). Those who then took"
            " another route were never counted, so the true demand may be higher."
        )
    if any(one.kind == "beyond" for one in bottlenecks):
        yield "A queue comes from beyond the last station. Only its flow there is known."
    if (gap_km := np.diff(corridor.along_km).max()) > _SPARSE_KM:
        yield f"Stations are up to {gap_km:.0f} km apart, so ramps and short queues may be missed."
