"""Cumulative counts at bottlenecks in a row: who has arrived, who has left, and the gap between.

All are in one moving time, that at which a vehicle would pass the job, so none lags the next.
"""

from typing import NamedTuple

from engine.jit import entry_kernel, kernel
from scenarios.results.result import Floats

STEP_MIN = 3
_NOBODY_VEH = 1e-3


class Bottlenecks(NamedTuple):
    """In order along the road. Arrays are [bottleneck, step], and flows are vehicles per step."""

    joining: Floats  # just before it
    open_capacity: Floats
    discharge: Floats  # of the open road, once a queue stands
    closed_capacity: Floats  # of closures other than the job; huge where there is none
    staying_share: Floats  # just after it


class Works(NamedTuple):
    bottleneck: int
    capacity: Floats  # [step]
    divert_share: float
    divert_after_steps: float
    detour_capacity: float


class Tallies(NamedTuple):
    """Room to work in. Arrays are [step + 1]."""

    flow: Floats
    arrived: Floats
    left: Floats
    waited_before: Floats


@entry_kernel
def queue_up(
    entering: Floats,
    capacity_factors: Floats,
    road: Bottlenecks,
    works: Works,
    tallies: Tallies,
    waited_steps: Floats,
    queued_veh: Floats,
) -> None:
    """Adds to the last two, [day, draw, step]: the wait of whoever gets through, and who is held.

    `entering` is [day, step], and `capacity_factors` [day, draw] scales the works' capacity.
    """
    days, draws, steps = waited_steps.shape
    for day in range(days):
        for draw in range(draws):
            for step in range(steps):
                tallies.flow[step] = entering[day, step]
            for place in range(len(road.joining)):
                if _serve(place, capacity_factors[day, draw], road, works, tallies):
                    _add_waits(tallies, waited_steps[day, draw], queued_veh[day, draw])


@kernel
def _serve(place: int, factor: float, road: Bottlenecks, works: Works, tallies: Tallies) -> bool:
    """Lets the flow through one bottleneck, and says whether anybody had to wait."""
    queue, held = 0.0, False
    for step in range(len(works.capacity)):
        coming = tallies.flow[step] + road.joining[place, step]
        usual = road.discharge[place, step] if queue > 1 else road.open_capacity[place, step]
        capacity = min(usual, road.closed_capacity[place, step])
        if place == works.bottleneck:
            capacity = min(capacity, factor * works.capacity[step])
            if queue > works.divert_after_steps * capacity:
                coming -= min(coming * works.divert_share, works.detour_capacity)
        passing = min(queue + coming, capacity)
        queue += coming - passing
        held |= queue > _NOBODY_VEH
        tallies.arrived[step + 1] = tallies.arrived[step] + coming
        tallies.left[step + 1] = tallies.left[step] + passing
        tallies.flow[step] = passing * road.staying_share[place, step]
    return held


@kernel
def _add_waits(tallies: Tallies, waited_steps: Floats, queued_veh: Floats) -> None:
    """First come, first served: a wait is the horizontal gap between the two counts."""
    arrived, left, before = tallies.arrived, tallies.left, tallies.waited_before
    for step in range(len(waited_steps)):
        before[step + 1] = waited_steps[step]
    came = 0
    for now in range(1, len(waited_steps) + 1):
        if arrived[now] - left[now] <= _NOBODY_VEH:
            continue
        while arrived[came + 1] <= left[now]:
            came += 1
        part = (left[now] - arrived[came]) / (arrived[came + 1] - arrived[came])
        upstream = before[came] + part * (before[came + 1] - before[came])
        waited_steps[now - 1] = now - (came + part) + upstream
        queued_veh[now - 1] += arrived[now] - left[now]
