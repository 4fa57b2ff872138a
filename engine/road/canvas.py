"""A painter for each feature of a road. Nothing after them knows what a closure is."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats, Mask
from engine.inputs import Closure, OffRamp, Problem, SpeedZone, TruckRule

_LANE_END_MERGE_KM = 0.5
_SIGN_SEEN_KM = 0.3  # ahead of a rule for trucks, where they start to move over
# Ahead of an exit that may fill up, those who will take it first move over, and then keep in lane.
_SORTING_KM, _KEEPING_KM = 0.3, 0.3
_MOST_IN_SLOW_LANE = 0.7  # an exit that takes more than this is served by all lanes


@dataclass
class Canvas:
    """The road while one set of closures and zones stands, by [lane, cell] or by cell."""

    exists: Mask
    is_open: Mask
    is_shut: Mask  # nobody may enter; the lanes stay open for those who are caught inside
    capacity_veh_h: Floats  # of all lanes together
    limit_kmh: Floats
    by_choice: Mask  # lines may be crossed by choice
    merge_km: Floats  # how far ahead drivers leave a lane that ends at this cell
    in_slow_lane: Floats  # the least share of the traffic that wants to be there
    overtaking_ban: Mask  # for trucks
    is_barred: Mask  # [lane, cell]: to trucks


@lru_cache(maxsize=32)
def paint(problem: Problem) -> Canvas:
    """Of a problem `at` one time."""
    exists = _paint_sections(problem)
    canvas = Canvas(
        exists=exists,
        is_open=exists.copy(),
        is_shut=np.zeros(problem.cells, bool),
        capacity_veh_h=np.full(problem.cells, np.inf),
        limit_kmh=paint_limits_kmh(problem),
        by_choice=np.full(problem.cells, problem.traffic.policy.changes_by_choice),
        merge_km=np.full(problem.cells, _LANE_END_MERGE_KM),
        in_slow_lane=np.zeros(problem.cells),
        overtaking_ban=np.full(problem.cells, problem.traffic.trucks.overtaking_ban),
        is_barred=np.zeros_like(exists),
    )
    for stretch in problem.stay_in_lane:
        canvas.by_choice[problem.cells_between(*stretch)] = False
    for ramp in problem.off_ramps:
        _paint_exit(canvas, problem, ramp.at_worst())
    for rule in problem.truck_rules:
        _paint_truck_rule(canvas, problem, rule)
    _paint_closures(canvas, problem)
    return canvas


def _paint_sections(problem: Problem) -> Mask:
    """Which lanes exist, [lane, cell]."""
    parts = np.array(_lanes_by_section(problem))
    starts = [problem.cells_between(s.from_km, s.from_km).start for s in sorted(problem.sections)]
    slowest, count = parts[np.searchsorted(starts, np.arange(problem.cells), side="right")].T
    lane = np.arange(parts.sum(axis=1).max())[:, None]
    return (lane >= slowest) & (lane < slowest + count)


def paint_limits_kmh(problem: Problem) -> Floats:
    """The lowest limit in each cell, of all the problem's zones and closures."""
    limit_kmh = np.full(problem.cells, np.inf)
    limited: tuple[SpeedZone | Closure, ...] = (*problem.speed_zones, *problem.closures)
    for stretch in limited:
        _lower(limit_kmh, problem.cells_between(stretch.from_km, stretch.to_km), stretch.limit_kmh)
    return limit_kmh


def _lanes_by_section(problem: Problem) -> list[tuple[int, int]]:
    """The slowest lane and the number of lanes: at the start, and after each section's start."""
    parts = [(0, problem.traffic.lanes)]
    for section in sorted(problem.sections):
        slowest, count = parts[-1]
        parts.append((slowest + (count - section.lanes) * section.on_slow_side, section.lanes))
    lowest = min(slowest for slowest, _ in parts)
    return [(slowest - lowest, count) for slowest, count in parts]


def _paint_exit(canvas: Canvas, problem: Problem, ramp: OffRamp) -> None:
    ((_, share),), ((_, capacity_veh_h),) = ramp.shares, ramp.capacity_veh_h
    if capacity_veh_h == np.inf or not 0 < share <= _MOST_IN_SLOW_LANE:
        return
    end = problem.edge_at(ramp.at_km)
    keeping = max(end - problem.cells_in(_KEEPING_KM), 0)
    sorting = max(keeping - problem.cells_in(_SORTING_KM), 0)
    canvas.by_choice[sorting:end] = False
    canvas.in_slow_lane[sorting:keeping] = share


def _paint_truck_rule(canvas: Canvas, problem: Problem, rule: TruckRule) -> None:
    cells = problem.cells_between(max(rule.from_km - _SIGN_SEEN_KM, 0), rule.to_km)
    canvas.overtaking_ban[cells] |= rule.overtaking_ban
    numbers = canvas.exists[:, cells].cumsum(axis=0) - 1
    canvas.is_barred[:, cells] |= np.isin(numbers, rule.barred_lanes)


def _paint_closures(canvas: Canvas, problem: Problem) -> None:
    covered = [(closure, _cells_of(closure, problem)) for closure in problem.closures]
    # Where closures start together, the early merge wins, whichever was listed first.
    for closure, cells in sorted(covered, key=lambda pair: pair[0].merge_km):
        passed = sum(section.from_km <= closure.from_km for section in problem.sections)
        slowest, _ = _lanes_by_section(problem)[passed]
        canvas.is_open[[slowest + lane for lane in closure.lanes], cells.start : cells.stop] = False
        canvas.merge_km[cells.start] = closure.merge_km
    # A capacity is for the lanes that all closures together leave open.
    open_lanes = canvas.is_open.sum(axis=0)
    for closure, cells in covered:
        _lower(canvas.capacity_veh_h, cells, np.array(closure.capacity_veh_h)[open_lanes[cells]])
    canvas.is_shut = open_lanes == 0
    canvas.is_open[:, canvas.is_shut] = canvas.exists[:, canvas.is_shut]
    canvas.capacity_veh_h[canvas.is_shut] = np.inf


def _cells_of(closure: Closure, problem: Problem) -> range:
    """Its cells, and the first of any closure that it touches: nobody gets between those two."""
    own = problem.cells_between(closure.from_km, closure.to_km)
    touched = (
        problem.cells_between(other.from_km, other.to_km).start + 1
        for other in problem.closures
        if closure.from_km < other.from_km <= closure.to_km + 1e-9
    )
    return range(own.start, max(own.stop, *touched, 0))


def _lower(values: Floats, cells: range, most: Floats | float) -> None:
    values[cells] = np.minimum(values[cells], most)
