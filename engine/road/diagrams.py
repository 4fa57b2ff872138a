"""Each cell's lanes: their fundamental diagrams and their drivers' wishes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, alike_cells
from engine.inputs import Traffic
from engine.model.fundamental_diagram import (
    FundamentalDiagram,
    fastest_wave_kmh,
    lane_diagrams,
    with_capacity_times,
)
from engine.model.lanes import Lanes, lanes_of, shape_for
from engine.road.canvas import Canvas
from engine.road.steering import Steering

# A closure's capacity already is the flow out of a queue. So that it does not drop twice, the
# lanes there could carry more by the capacity drop, and by this for their lane changes.
_HEADROOM = 1.05
_LONGEST_GAPS = 0.5  # the least share of its own capacity that a lane's curve is cut to


class _Kind(NamedTuple):
    """All that sets one cell's lanes apart from another's."""

    lanes: int
    limit_kmh: float
    at_works: bool = False
    lane_pcu_h: float = 0.0  # what each lane is to carry, in place of its own capacity
    stated_veh_h: float = 0.0  # and in vehicles, for a closure
    may_be_raised: bool = False


def paint_lanes(traffic: Traffic, canvas: Canvas, steering: Steering) -> tuple[Floats, float]:
    """The values of `Lanes`, flattened, by [value, lane, cell]; and the fastest wave in km/h."""
    stretches = alike_cells(
        canvas.exists,
        canvas.is_open,
        steering.narrowing,
        steering.unsorted,
        canvas.limit_kmh,
        canvas.capacity_veh_h,
    )
    values, wave_kmh = [], 0.0
    for start in (cells.start for cells in stretches):
        lanes, fastest_kmh = _lanes(traffic, _kind(traffic, canvas, steering, start))
        # A lane that does not exist here takes the values of the nearest that does.
        own = np.arange(len(canvas.exists)) - canvas.exists[:, start].argmax()
        values.append(np.array([*lanes.diagram, *lanes[1:]]).take(own, axis=1, mode="clip"))
        wave_kmh = max(wave_kmh, fastest_kmh)
    counts = [cells.stop - cells.start for cells in stretches]
    return np.repeat(np.stack(values, axis=-1), counts, axis=-1), wave_kmh


def _kind(traffic: Traffic, canvas: Canvas, steering: Steering, cell: int) -> _Kind:
    kind, target = _works_kind(traffic, canvas, cell), steering.narrowing[cell]
    if target < 0:
        if steering.unsorted[cell] and not kind.at_works:
            usual_pcu_h = _capacities_pcu_h(traffic, kind).mean()
            return kind._replace(at_works=True, lane_pcu_h=usual_pcu_h, may_be_raised=True)
        return kind
    # Where drivers merge, the lanes that go on must carry what they will carry beyond.
    kind_beyond = _works_kind(traffic, canvas, target)
    kind = kind._replace(at_works=kind.at_works or kind_beyond.at_works)
    own_pcu_h = _capacities_pcu_h(traffic, kind).mean()
    needed_pcu_h = _capacities_pcu_h(traffic, kind_beyond).max()
    stated_veh_h = max(kind.stated_veh_h, min(kind_beyond.stated_veh_h, needed_pcu_h))
    if kind.limit_kmh < kind_beyond.limit_kmh:
        # But no more than all the lanes here could, which in a slow zone may be less.
        most_pcu_h = own_pcu_h * canvas.is_open[:, cell].sum() / steering.towards[:, cell].sum()
        needed_pcu_h = min(needed_pcu_h, most_pcu_h)
        stated_veh_h = min(stated_veh_h, most_pcu_h / traffic.trucks.cars_per_vehicle)
    return kind._replace(
        lane_pcu_h=max(needed_pcu_h, own_pcu_h), stated_veh_h=stated_veh_h, may_be_raised=True
    )


def _capacities_pcu_h(traffic: Traffic, kind: _Kind) -> Floats:
    lanes, _ = _lanes(traffic, kind)
    return lanes.diagram.capacity


def _works_kind(traffic: Traffic, canvas: Canvas, cell: int) -> _Kind:
    lanes, capacity_veh_h = int(canvas.exists[:, cell].sum()), canvas.capacity_veh_h[cell]
    free_kmh = lanes_of(traffic._replace(lanes=lanes)).diagram.desired.min()
    limit_kmh = float(canvas.limit_kmh[cell])
    if capacity_veh_h == np.inf:
        return _Kind(lanes, limit_kmh)
    open_lanes = canvas.is_open[:, cell].sum()
    lane_veh_h = (
        capacity_veh_h / open_lanes * (_HEADROOM if open_lanes > 1 else 1) / traffic.discharge_share
    )
    # In a speed zone, the zone's own capacity holds if it is the lower.
    return _Kind(lanes, limit_kmh, True, lane_veh_h, lane_veh_h, limit_kmh >= free_kmh)


@lru_cache(maxsize=1024)
def _lanes(traffic: Traffic, kind: _Kind) -> tuple[Lanes, float]:
    lanes, shape = lanes_of(traffic._replace(lanes=kind.lanes), kind.limit_kmh), shape_for(traffic)
    alike = np.ones(kind.lanes)
    if kind.at_works:  # slow drivers are on every lane there, and set the pace
        slowest = lane_diagrams(
            alike * lanes.diagram.desired.min(), traffic.diagram, shape.measured
        )
        lanes = lanes._replace(diagram=slowest, variance=alike * lanes.variance.mean())
    if kind.lane_pcu_h:
        factor = max(kind.lane_pcu_h / lanes.diagram.capacity.mean(), _LONGEST_GAPS)
        if not kind.may_be_raised:
            factor, lanes = min(factor, 1), lanes._replace(most_pcu_h=lanes.diagram.capacity)
        diagram = with_capacity_times(factor, lanes.diagram, shape)
        lanes = lanes._replace(diagram=diagram, stated_veh_h=alike * kind.stated_veh_h)
    return lanes, fastest_wave_kmh(lanes.diagram, shape)


def unflatten(values: np.ndarray) -> Lanes:
    count = len(FundamentalDiagram._fields)
    return Lanes(FundamentalDiagram(*values[:count]), *values[count:])
