"""What a closure can pass as it stands on the road, with whatever else stands there."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.inputs import Closure, Problem
from engine.model.lanes import diagram_of
from engine.road.canvas import paint
from engine.road.lane_map import lane_map


class Bottleneck(NamedTuple):
    capacity_veh_h: float  # its own, for the lanes that all closures there leave open
    lanes_veh_h: float  # what those lanes discharge at their speed limit

    @property
    def discharge_veh_h(self) -> float:
        return min(self)


def bottleneck_of(closure: Closure, problem: Problem) -> Bottleneck:
    """At the time that it starts."""
    cells = problem.cells_between(closure.from_km, closure.to_km)
    truck_share = float(problem.truck_share_at(np.array([closure.from_min]))[0])
    return _bottleneck_along(cells, problem.at(closure.from_min), truck_share)


@lru_cache(maxsize=64)
def _bottleneck_along(stretch: range, now: Problem, truck_share: float) -> Bottleneck:
    canvas, road, cells = paint(now), lane_map(now), np.array(stretch)
    if canvas.is_shut[cells].any():
        return Bottleneck(0.0, 0.0)
    capacity_pcu_h = diagram_of(road.lanes, now.traffic, truck_share).capacity
    pcu = now.traffic.with_truck_share(truck_share).trucks.cars_per_vehicle
    carried = capacity_pcu_h[:, cells + road.grid.first] / pcu
    lanes_veh_h = (carried * canvas.is_open[:, cells]).sum(axis=0).min()
    lanes_veh_h *= now.traffic.discharge_share
    return Bottleneck(float(canvas.capacity_veh_h[cells].min()), float(lanes_veh_h))
