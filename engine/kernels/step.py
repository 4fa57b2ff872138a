"""One time step, in the order of the equations."""

from engine.inputs import Model
from engine.jit import ZERO, glue, kernel, single
from engine.kernels import coupling, full, lane_changes, reduced, speeds, transport
from engine.kernels.arrays import TRACE, Exact, Grid, Habits, Layout, Physics, State

_ROUNDING = 1e-6


@glue
def review_rules(state: State, layout: Layout, physics: Physics, habits: Habits) -> None:
    """Which rules hold in each cell, and the speeds and lane-change rates under them."""
    changes, density, curves = state.changes, state.density, layout.curves
    lane_changes.find_denseness(changes.denseness, density, habits.switch_density)
    if habits.speeds_switch:
        lane_changes.blend_curves(curves, layout.light, layout.dense, changes.denseness)
    speeds.find_equilibrium(state.equilibrium, density, curves.desired, layout.headway_h, physics)
    lane_changes.find_rates(
        changes, density, state.equilibrium, curves, layout.markings, habits, physics.jam
    )


@glue
def find_speeds(
    state: State,
    layout: Layout,
    grid: Grid,
    physics: Physics,
    habits: Habits,
    model: int,
    step_h: float,
    review: bool,
) -> None:
    """The speed at every face. Slowly changing coefficients are renewed only on a `review`."""
    density, speed, scratch, godunov = state.density, state.speed, state.scratch, state.godunov
    mixing, curves, step_per_km = state.mixing, layout.curves, single(step_h / grid.cell_km)
    if review:
        review_rules(state, layout, physics, habits)
        memory_h = single(step_h) if model == Model.FULL else physics.relaxation_h
        coupling.factor_coupling(state.coupling, state.changes, density, memory_h)
    else:
        speeds.find_equilibrium(
            state.equilibrium, density, curves.desired, layout.headway_h, physics
        )
    speeds.find_godunov_flux(godunov, density, state.equilibrium, curves)

    if model == Model.FULL or review:
        speeds.look_up_sound(scratch, layout.sound_squared, density, physics.jam)
    if model == Model.FULL:
        full.accelerate(scratch, speed, density, state.flux, step_per_km)
        full.relax(
            speed,
            scratch,
            state.equilibrium,
            density,
            godunov,
            layout.inertia,
            single(step_h),
            physics,
        )
    else:
        if review:
            if model == Model.BURGERS:
                reduced.level_along_road(scratch, grid.first, grid.end)
            relaxation_per_km = single(physics.relaxation_h / grid.cell_km)
            state.stiff[0] = reduced.find_mixing(
                mixing,
                scratch,
                density,
                godunov,
                curves,
                layout.inertia,
                relaxation_per_km,
                step_per_km,
            )
            if state.stiff[0]:
                reduced.factor_mixing(mixing)
        reduced.find_diffusive_flux(scratch, mixing, density, godunov, step_per_km)
        if state.stiff[0]:
            reduced.make_implicit(scratch, mixing)
        reduced.find_lone_speeds(speed, scratch, density, godunov, curves.capacity, physics)

    coupling.couple_speeds(speed, state.coupling)
    transport.obey_barriers(speed, density, layout.barriers)
    coupling.keep_pace(speed, layout.markings, state.changes.denseness, habits)


@glue
def drive(
    state: State, layout: Layout, grid: Grid, jam: float, shares: Exact, step_h: float
) -> float:
    """Move everyone along, let in those who wait, and return the vehicles that left."""
    density, flux, barriers = state.density, state.flux, layout.barriers
    entry, step_per_km, left_veh_h = grid.first - 1, step_h / grid.cell_km, 0.0
    transport.find_flux(flux, density, state.speed, barriers.gate, single(step_per_km), jam)
    if grid.ring:
        for lane in range(len(shares)):
            flux[lane, entry] = flux[lane, grid.end - 1]
    else:
        room = state.scratch
        for lane in range(len(shares)):
            supply = transport.cell_supply(density, state.equilibrium, layout.curves, lane, entry)
            space = max(jam - density[lane, grid.first], ZERO) / step_per_km
            room[lane, entry] = min(max(supply, flux[lane, entry]), space)
            room[lane, entry] *= barriers.is_open[lane, grid.first]
            left_veh_h += flux[lane, grid.end - 1]
        wanted_veh_h = min(max(state.waiting[0], 0.0) / step_h, barriers.entry_cap)
        admitted = transport.admit(flux, room, entry, wanted_veh_h, shares) * step_h
        state.waiting[0] -= admitted
        state.admitted[0] += admitted
        if abs(state.waiting[0]) < _ROUNDING * admitted:  # all got in, but for single precision
            for lane in range(len(shares)):
                own_share = flux[lane, entry] * step_h / admitted
                state.vehicles[lane, grid.first] += own_share * state.waiting[0] / grid.cell_km
            state.waiting[0] = 0
    transport.move(state.vehicles, density, state.passed, flux, step_h, grid.cell_km)
    left_veh_h += transport.leave_by_ramps(state.vehicles, density, flux, layout.ramps, step_per_km)
    return left_veh_h * step_h


@kernel
def join_from_ramps(state: State, layout: Layout, grid: Grid, jam: float, step_h: float) -> None:
    """Ramp traffic joins evenly along the ramp, at most at the flow that the lane can take."""
    on_cells, vehicles, speed = layout.ramps.on_cells, state.vehicles, state.speed
    for ramp in range(len(on_cells)):
        first, end = on_cells[ramp, 0], on_cells[ramp, 1]
        waiting = max(state.waiting[ramp + 1], 0.0)
        for j in range(first, end):
            lane = transport.slowest_open_lane(layout.barriers.is_open, j)
            if lane < 0:
                continue
            supply = transport.cell_supply(state.density, state.equilibrium, layout.curves, lane, j)
            joining = min(waiting, supply * step_h) / (end - first) / grid.cell_km
            joining = min(joining, max(jam - vehicles[lane, j], 0.0))
            vehicles[lane, j] += joining
            state.density[lane, j] = max(vehicles[lane, j], TRACE)
            state.waiting[ramp + 1] -= joining * grid.cell_km
            state.admitted[ramp + 1] += joining * grid.cell_km
            # The paper's term ν⁺ (V⁺ − V). Only the full model remembers a speed.
            slower_by = speed[lane, j] - transport.merging_speed((j - first + 0.5) * grid.cell_km)
            speed[lane, j] -= max(slower_by, 0.0) * joining / state.density[lane, j]


@glue
def change_lanes(
    state: State, layout: Layout, grid: Grid, jam: float, step_h: float, chosen_h: float
) -> tuple[float, float]:
    """Make the forced changes of one step and the chosen ones of `chosen_h`; count both kinds."""
    changes, density, spans = state.changes, state.density, layout.markings.pushed_spans
    forced = chosen = 0.0
    for span in range(len(spans)):
        first, end = spans[span, 0], spans[span, 1]
        forced += lane_changes.force_crossings(
            changes.crossing, density, state.speed, layout.markings, first, end, single(step_h), jam
        )
        lane_changes.cross(state.vehicles, density, changes.crossing, first, end)
    if chosen_h > 0:
        chosen = chosen_h * lane_changes.count_choices(changes, density, grid.first, grid.end)
        lane_changes.choose_crossings(changes, density, single(chosen_h), jam)
        lane_changes.cross(state.vehicles, density, changes.crossing, grid.first, grid.end)
    return forced * grid.cell_km, chosen * grid.cell_km
