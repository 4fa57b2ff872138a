"""Cumulative counts at bottlenecks in a row: who has arrived, who has left, and the gap between.

All are in one moving time, that at which a vehicle would pass the job, so none lags the next.
"""

from typing import NamedTuple

from engine.compiling import kernel, maximum, minimum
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

    reaching: Floats  # the flow that gets to the job
    flow: Floats
    arrived: Floats
    left: Floats
    waited_before: Floats


@kernel(entry=True)
def queue_up(
    entering: Floats,
    capacity_factors: Floats,
    road: Bottlenecks,
    works: Works,
    tallies: Tallies,
    waited_min: Floats,
    queued_veh: Floats,
) -> None:
    """Fills the last two, [day, draw, step]: the wait of whoever gets through, and who is held.

    `entering` is [day, step], and `capacity_factors` [day, draw] scales the works' capacity.
    """
    days, draws, steps = waited_min.shape
    for day in range(days):
        # Up to the job all draws are alike, so the first stands for them, and is finished last.
        for step in range(steps):
            tallies.reaching[step] = entering[day, step]
            waited_min[day, 0, step] = queued_veh[day, 0, step] = 0
        for place in range(works.bottleneck):
            if _serve(tallies.reaching, place, 1.0, road, works, tallies.arrived, tallies.left):
                _add_waits(tallies, waited_min[day, 0], queued_veh[day, 0])
        for draw in range(draws - 1, -1, -1):
            factor = capacity_factors[day, draw]
            for step in range(steps):
                tallies.flow[step] = tallies.reaching[step]
                waited_min[day, draw, step] = waited_min[day, 0, step]
                queued_veh[day, draw, step] = queued_veh[day, 0, step]
            for place in range(works.bottleneck, len(road.joining)):
                if _serve(tallies.flow, place, factor, road, works, tallies.arrived, tallies.left):
                    _add_waits(tallies, waited_min[day, draw], queued_veh[day, draw])


@kernel
def _serve(
    flow: Floats,
    place: int,
    factor: float,
    road: Bottlenecks,
    works: Works,
    arrived: Floats,
    left: Floats,
) -> bool:
    """Lets the flow through one bottleneck, and says whether anybody had to wait."""
    queue, total, held, is_job = 0.0, 0.0, False, place == works.bottleneck
    for step in range(len(works.capacity)):
        coming, most = flow[step] + road.joining[place, step], road.closed_capacity[place, step]
        if is_job:
            most = minimum(most, factor * works.capacity[step])
        free, jammed = road.open_capacity[place, step], road.discharge[place, step]
        capacity = minimum(jammed, most) if queue > 1 else minimum(free, most)
        if is_job and works.divert_share > 0 and queue > works.divert_after_steps * capacity:
            coming -= minimum(coming * works.divert_share, works.detour_capacity)
        waiting = queue + coming
        queue, total = maximum(waiting - capacity, 0.0), total + coming
        held |= queue > _NOBODY_VEH
        arrived[step + 1], left[step + 1] = total, total - queue
        flow[step] = minimum(waiting, capacity) * road.staying_share[place, step]
    return held


@kernel
def _add_waits(tallies: Tallies, waited_min: Floats, queued_veh: Floats) -> None:
    """First come, first served: a wait is the horizontal gap between the two counts."""
    arrived, left, before = tallies.arrived, tallies.left, tallies.waited_before
    for step in range(len(waited_min)):
        before[step + 1] = waited_min[step]
    came = 0
    for now in range(1, len(waited_min) + 1):
        if arrived[now] - left[now] <= _NOBODY_VEH:
            continue
        while arrived[came + 1] <= left[now]:
            came += 1
        part = (left[now] - arrived[came]) / (arrived[came + 1] - arrived[came])
        upstream_min = before[came] + part * (before[came + 1] - before[came])
        waited_min[now - 1] = STEP_MIN * (now - (came + part)) + upstream_min
        queued_veh[now - 1] += arrived[now] - left[now]
