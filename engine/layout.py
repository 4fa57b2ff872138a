"""From a problem to the arrays and numbers that the kernels read."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.closures import Plan
from engine.curve import Floats, capacity_point, fastest_wave_kmh, headway_for_capacity_s
from engine.inputs import Problem, Rules, Traffic, Urge
from engine.jit import single
from engine.kernels.arrays import (
    VECTOR,
    Barriers,
    Curves,
    Field,
    Grid,
    Habits,
    Indices,
    Layout,
    Markings,
    Physics,
    Ramps,
    new_field,
)
from engine.lanes import cars_per_vehicle, desired_speeds_kmh, free_to_overtake, mixed_curve
from engine.pressure import sound_speed_kmh

_RING_GHOSTS = 32  # enough for the implicit diffusion not to feel where the ring was cut
_OPEN_GHOSTS = 2


def make_grid(problem: Problem) -> Grid:
    ghosts = min(_RING_GHOSTS, problem.cells) if problem.ring else _OPEN_GHOSTS
    return Grid(ghosts, ghosts + problem.cells, float(problem.cell_km), problem.ring)


def make_physics(traffic: Traffic) -> Physics:
    curve, policy = mixed_curve(traffic), traffic.policy
    top = max(desired_speeds_kmh(traffic, rules)[0].max() for rules in (policy.light, policy.dense))
    relaxation_h = traffic.dynamics.relaxation_s / 3600
    return Physics(*map(single, (curve.jam_veh_km, curve.transition, relaxation_h, top)))


def make_habits(traffic: Traffic) -> Habits:
    light, dense = traffic.policy.light, traffic.policy.dense
    return Habits(
        _in_single(light.to_fast),
        _in_single(light.to_slow),
        _in_single(dense.to_fast),
        _in_single(dense.to_slow),
        single(light.pass_on_slow_side),
        single(dense.pass_on_slow_side),
        single(traffic.policy.switch_veh_km / cars_per_vehicle(traffic.trucks)),
        _speeds_switch(traffic),
    )


def _in_single(urge: Urge) -> Urge:
    return Urge(single(urge[0]), single(urge[1]), single(urge[2]), int(urge.gap_exponent))


@lru_cache(maxsize=256)
def _speeds_switch(traffic: Traffic) -> bool:
    policy = traffic.policy
    return not np.array_equal(
        desired_speeds_kmh(traffic, policy.light), desired_speeds_kmh(traffic, policy.dense)
    )


def pad(values: NDArray, grid: Grid) -> Field:
    """A field with ghost cells, from values on the road's own cells."""
    width = -(-(grid.end + grid.first) // VECTOR) * VECTOR + VECTOR
    columns = np.arange(width) - grid.first
    rows = np.atleast_2d(values).take(columns, axis=1, mode="wrap" if grid.ring else "clip")
    field = new_field(len(rows), width)
    field[:] = rows
    return field if values.ndim == 2 else field[0]


def zone_limits_kmh(problem: Problem) -> Floats:
    limits = np.full(problem.cells, np.inf)
    for zone in problem.speed_zones:
        cells = problem.cells_between(zone.from_km, zone.to_km)
        limits[cells] = np.minimum(limits[cells], zone.limit_kmh)
    return limits


def make_layout(problem: Problem, entry_cap_veh_h: float = 0.0) -> tuple[Layout, float]:
    """The road with all its closures and speed zones, and the fastest wave on it in km/h."""
    layout, wave_kmh = _shared_layout(problem.road_alone(), entry_cap_veh_h)
    if _speeds_switch(problem.traffic):  # the kernels then write to the blend
        layout = layout._replace(curves=Curves(*(field.copy() for field in layout.light)))
    return layout, wave_kmh


@lru_cache(maxsize=16)
def _shared_layout(problem: Problem, entry_cap_veh_h: float) -> tuple[Layout, float]:
    traffic, grid, plan = problem.traffic, make_grid(problem), Plan(problem)
    light, dense, headway_s, wave_kmh = _curves(problem, plan, grid)
    inertia = pad(~plan.attentive, grid)
    if not grid.ring:
        inertia[: grid.first] = inertia[grid.end - 1 :] = 0
    layout = Layout(
        light=light,
        dense=dense,
        curves=light,
        headway_h=pad(headway_s / 3600, grid),
        inertia=inertia,
        sound_squared=_sound_table(traffic),
        markings=_markings(traffic, plan, grid),
        barriers=_barriers(problem, plan, grid, entry_cap_veh_h),
        ramps=_ramps(problem, grid),
    )
    return layout, wave_kmh


def _curves(problem: Problem, plan: Plan, grid: Grid) -> tuple[Curves, Curves, Floats, float]:
    """Each cell's curves under the light and the dense rules, its headway and the fastest wave."""
    traffic, limits = problem.traffic, zone_limits_kmh(problem)
    policy, open_curve = traffic.policy, mixed_curve(traffic)
    values = np.empty((2, len(Curves._fields), traffic.lanes, problem.cells))
    headway_s, wave_kmh = np.empty(problem.cells), 0.0
    kinds = np.stack([limits, plan.needed_veh_h])
    starts = np.flatnonzero(np.r_[True, (kinds[:, 1:] != kinds[:, :-1]).any(axis=0)])
    for start, stop in zip(starts, [*starts[1:], problem.cells], strict=True):
        limit_kmh, needed_veh_h = kinds[:, start]
        at_works = needed_veh_h > 0
        speeds = [_speeds(traffic, r, limit_kmh, at_works) for r in (policy.light, policy.dense)]
        slowest_kmh = min(desired.min() for desired, _ in speeds)
        headway_s[start:stop] = headway_for_capacity_s(needed_veh_h, slowest_kmh, open_curve)
        curve = open_curve._replace(headway_s=headway_s[start])
        for rules, (desired, spread) in enumerate(speeds):
            critical, capacity = np.array([capacity_point(speed, curve) for speed in desired]).T
            values[rules, ..., start:stop] = np.array([desired, spread**2, critical, capacity])[
                ..., None
            ]
            wave_kmh = max(wave_kmh, fastest_wave_kmh(desired.max(), curve))
    light, dense = (Curves(*(pad(field, grid) for field in fields)) for fields in values)
    return light, dense, headway_s, wave_kmh


def _speeds(
    traffic: Traffic, rules: Rules, limit_kmh: float, at_works: bool
) -> tuple[Floats, Floats]:
    desired, spread = desired_speeds_kmh(traffic, rules, limit_kmh)
    if at_works:  # slow drivers are on every lane there, and set the pace
        return np.full_like(desired, desired.min()), np.full_like(spread, spread.mean())
    return desired, spread


@lru_cache(maxsize=64)
def _sound_table(traffic: Traffic) -> Field:
    curve = mixed_curve(traffic)
    density = np.linspace(0, curve.jam_veh_km, 1024)
    lanes = zip(*desired_speeds_kmh(traffic, traffic.policy.dense), strict=True)
    sound = [sound_speed_kmh(density, v0, spread, curve, traffic.dynamics) for v0, spread in lanes]
    return np.square(sound, dtype=np.float32)


def _markings(traffic: Traffic, plan: Plan, grid: Grid) -> Markings:
    pushed = np.r_[False, plan.push_per_km.any(axis=0), False]
    return Markings(
        may_go_fast=pad(plan.may_go_fast * free_to_overtake(traffic)[:, None], grid),
        may_go_slow=pad(plan.may_go_slow, grid),
        push_per_km=pad(plan.push_per_km, grid),
        evens_out=pad(plan.evens_out, grid),
        pushed_spans=_indices(np.flatnonzero(np.diff(pushed)).reshape(-1, 2) + grid.first),
        slack_slow=pad(plan.slack_slow, grid),
        slack_fast=pad(plan.slack_fast, grid),
    )


def _barriers(problem: Problem, plan: Plan, grid: Grid, entry_cap_veh_h: float) -> Barriers:
    here = plan.is_open
    ahead = np.roll(here, -1, axis=1) if grid.ring else np.c_[here[:, 1:], here[:, -1]]
    walls = here & ~ahead
    no_way_round = ~(here & ahead).any(axis=0)
    faces, caps = [], []
    for closure in problem.closures:
        start = problem.cells_between(closure.from_km, closure.to_km).start
        if closure.lanes == problem.traffic.lanes:
            continue
        if start == 0 and not grid.ring:
            entry_cap_veh_h = min(entry_cap_veh_h, closure.capacity_veh_h)
        else:
            faces.append((start - 1) % problem.cells + grid.first)
            caps.append(closure.capacity_veh_h)
    gate = pad(~walls, grid)
    if not grid.ring:
        gate[:, : grid.first] = 1
    return Barriers(
        is_open=pad(here, grid),
        gate=gate,
        dead_ends=_indices(np.argwhere(walls & no_way_round) + np.array([0, grid.first])),
        capped_faces=_indices(faces),
        caps=np.array(caps, float),
        entry_cap=float(entry_cap_veh_h),
    )


def _ramps(problem: Problem, grid: Grid) -> Ramps:
    on = [problem.cells_between(ramp.from_km, ramp.to_km) for ramp in problem.on_ramps]
    off = [problem.cells_between(ramp.at_km, ramp.at_km).start - 1 for ramp in problem.off_ramps]
    return Ramps(
        on_cells=_indices([(cells.start, cells.stop) for cells in on]).reshape(-1, 2) + grid.first,
        off_faces=_indices(off) + grid.first,
        off_shares=np.array([ramp.share for ramp in problem.off_ramps], float),
    )


def _indices(values: Sequence | NDArray) -> Indices:
    """Always the same array type, since another would compile the kernels anew."""
    return np.array(values, np.int64, order="C")
