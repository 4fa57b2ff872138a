"""Where and when traffic queues, and how long trips take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.closures import APPROACH_KM
from engine.inputs import Closure, Problem
from engine.lanes import desired_speeds_kmh
from engine.layout import zone_limits_kmh
from engine.probes import arrival_times_min, queue_lengths_km, road_speed_kmh
from engine.run import Solution, flow_at
from scenarios.results.result import Field, Floats

QUEUE_KMH = 60.0
QUEUE_SHARE_OF_LIMIT = 0.6
SLOWER_THAN_USUAL = 0.8  # below this share of its usual speed, a queue is the closure's doing
# Beyond the road's start, waiting vehicles are turned into a length. Part of a queue's density
# is traffic that would have been there anyway, so they pack less tightly than the queue itself.
_NET_PACKING = 0.75
_LEAST_PACKING_VEH_KM = 45.0  # per lane


@dataclass(frozen=True)
class Run:
    """A solution with its problem."""

    problem: Problem
    solution: Solution

    @cached_property
    def speed_kmh(self) -> Field:
        return road_speed_kmh(self.solution.density_veh_km, self.solution.speed_kmh)

    @cached_property
    def queue_below_kmh(self) -> Field:
        """By cell: the speed under which traffic counts as queueing."""
        traffic = self.problem.traffic
        free_kmh = desired_speeds_kmh(traffic, traffic.policy.dense)[0].min()
        limit_kmh = np.minimum(zone_limits_kmh(self.problem), free_kmh)
        return np.minimum(QUEUE_SHARE_OF_LIMIT * limit_kmh, QUEUE_KMH).astype(np.float32)

    @cached_property
    def occupied(self) -> NDArray[np.bool_]:
        return self.solution.density_veh_km.sum(axis=1) > 1

    @cached_property
    def queueing(self) -> NDArray[np.bool_]:
        return (self.speed_kmh < self.queue_below_kmh) & self.occupied


def extra_waiting_veh(run: Run, usual: Run) -> Floats:
    """[time, queue]: those who wait at the entry and on each ramp, beyond the usual ones."""
    waiting = run.solution.waiting_veh - (0 if usual is run else usual.solution.waiting_veh)
    return np.where(waiting >= 1, waiting, 0)


def queue_km(run: Run, usual: Run) -> Floats:
    """The longest queue at each time, with the part that no longer fits on the road."""
    threshold_kmh = run.queue_below_kmh
    if usual is not run:
        threshold_kmh = np.minimum(threshold_kmh, np.float32(SLOWER_THAN_USUAL) * usual.speed_kmh)
    shortfall_kmh = threshold_kmh - run.speed_kmh
    shortfall_kmh[~run.occupied] = -QUEUE_KMH
    on_road_km = queue_lengths_km(shortfall_kmh, run.problem.cell_km, run.problem.ring)

    first_cell_veh_km = float(run.solution.density_veh_km[:, :, 0].sum(axis=1).max())
    packing = max(
        _NET_PACKING * first_cell_veh_km, _LEAST_PACKING_VEH_KM * run.problem.traffic.lanes
    )
    return on_road_km + extra_waiting_veh(run, usual)[:, 0] / packing


def discharge_veh_h(run: Run) -> float | None:
    """The mean flow into the first closure while a queue stands before it."""
    if not run.problem.closures:
        return None
    closure, solution = run.problem.closures[0], run.solution
    taper = run.problem.cells_between(closure.from_km, closure.to_km).start
    reach = round((closure.merge_km + APPROACH_KM) / run.problem.cell_km)
    before = np.arange(taper - max(reach, 1), taper)
    before = before % run.problem.cells if run.problem.ring else before[before >= 0]
    stands = run.queueing[:, before].any(axis=1) if len(before) else solution.waiting_veh[:, 0] >= 1
    stands &= (solution.time_min >= closure.from_min) & (solution.time_min <= closure.to_min)
    stands &= _emptied(run, closure)
    throughout = stands[:-1] & stands[1:]
    if not throughout.any():
        return None
    passed = solution.passed_veh[1:, :, taper].sum(axis=1, dtype=float)
    return float(passed[throughout].sum() / np.diff(solution.time_min)[throughout].sum() * 60)


def _emptied(run: Run, closure: Closure) -> NDArray[np.bool_]:
    """By time: whether those who were inside when the closure began have driven out of it."""
    solution, cells = run.solution, run.problem.cells_between(closure.from_km, closure.to_km)
    start = int(np.searchsorted(solution.time_min[:-1], closure.from_min))
    inside = solution.density_veh_km[start, :, cells.start : cells.stop].sum() * run.problem.cell_km
    left = np.cumsum(solution.passed_veh[:, :, cells.stop].sum(axis=1, dtype=float))
    return left - left[start] >= 0.999 * inside


def trips_min(run: Run, usual: Run, departure_min: Floats) -> Floats:
    """How long the whole road takes. What is left of it when the run ends goes at usual speed."""
    solution = run.solution
    time_min, waiting = solution.time_min, solution.waiting_veh[:, 0]
    entered = np.cumsum(solution.passed_veh[:, :, 0].sum(axis=1, dtype=float))
    # First come, first served: one enters once all who were waiting have entered.
    ahead = np.interp(departure_min, time_min, waiting)
    turn = np.interp(np.interp(departure_min, time_min, entered) + ahead, entered, time_min)
    entry_min = np.maximum.accumulate(np.where(ahead > 1e-3, turn, departure_min))
    later_kmh = usual.speed_kmh[-1]
    arrival_min = arrival_times_min(
        entry_min, time_min, run.speed_kmh, later_kmh, run.problem.cell_km
    )
    return arrival_min - departure_min


def anyone_departs(problem: Problem, departure_min: Floats) -> NDArray[np.bool_]:
    if problem.density_veh_km:
        return np.full(len(departure_min), max(problem.density_veh_km) > 0)
    just_before = flow_at(problem.demand, np.maximum(departure_min - 1e-6, 0))
    return (just_before > 0) | (flow_at(problem.demand, np.maximum(departure_min, 0)) > 0)
