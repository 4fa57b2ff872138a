"""Signs that answer to a queue: variable limits, and a merge that switches."""

import math
from dataclasses import replace

from engine.inputs import Closure, Problem, SpeedZone, Stretch
from engine.road.lane_map import LaneMap
from engine.solver.diagrams import present_diagrams
from engine.solver.diverting import QUEUE_SHARE
from engine.solver.drivers import DriverParameters
from engine.solver.state import State

_HOLD_MIN = 5.0  # a sign stays on this long after it last saw a queue, so that it does not flicker
_BEFORE_MERGE_KM = 0.5


class Watch:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._seen_min: dict[Stretch, float] = {}
        signs: tuple[Closure | SpeedZone, ...] = (*problem.closures, *problem.speed_zones)
        self._stretches = set(filter(None, map(_watched, signs)))
        self.is_needed = bool(self._stretches)

    def look(self, state: State, road: LaneMap, drivers: DriverParameters, minute: float) -> None:
        problem, first = self._problem, road.grid.first
        desired = present_diagrams(state, road, drivers).desired
        for stretch in self._stretches:
            along = problem.cells_between(*stretch)
            cells = slice(first + along.start, first + along.stop)
            density = state.vehicles.density[:, cells]
            flow = (density * state.speed[:, cells]).sum(axis=0)
            free_flow = (density * desired[:, cells]).sum(axis=0)
            if ((flow < QUEUE_SHARE * free_flow) & (density.sum(axis=0) > 1)).any():
                self._seen_min[stretch] = minute

    def road_at(self, minute: float) -> Problem:
        def is_on(sign: Closure | SpeedZone) -> bool:
            stretch = _watched(sign)
            return bool(stretch and minute - self._seen_min.get(stretch, -math.inf) < _HOLD_MIN)

        problem = self._problem
        if self.is_needed:
            closures = (
                c._replace(merge_km=c.queued_merge_km or c.merge_km) if is_on(c) else c
                for c in problem.closures
            )
            zones = (z._replace(watches=None) if is_on(z) else z for z in problem.speed_zones)
            problem = replace(problem, closures=tuple(closures), speed_zones=tuple(zones))
        return problem.at(minute)


def _watched(sign: Closure | SpeedZone) -> Stretch | None:
    if isinstance(sign, SpeedZone):
        return sign.watches
    if sign.queued_merge_km is None:
        return None
    return Stretch(max(sign.from_km - sign.merge_km - _BEFORE_MERGE_KM, 0), sign.from_km)
