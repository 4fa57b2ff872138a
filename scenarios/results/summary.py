"""One period of a scenario, simulated and summed up."""

import numpy as np

from scenarios.results import queues, warnings
from scenarios.results.emissions import CO2_KG_PER_LITRE
from scenarios.results.impacts import Impacts, Progress
from scenarios.results.result import JobImpacts, Result, Summary, Vehicles
from scenarios.schema.scenario import Scenario
from scenarios.timeline.expand import Expansion
from scenarios.timeline.jobs import jobs_of
from scenarios.timeline.problem import positions_km, road_capacity_veh_h


def simulated(scenario: Scenario, expansion: Expansion, progress: Progress) -> Result:
    """Its times count from the start of the period that `expansion` holds."""
    names = expansion.job_names
    more_runs = len(names) * (len(names) > 1)

    def part(first: int, runs: int) -> Progress:
        return lambda share: progress(min((first + runs * share) / (2 + more_runs), 1))

    impacts = Impacts.of(expansion, part(0, 2))
    added = {name: impacts.added_by(name, part(2 + n, 1)) for n, name in enumerate(names)}
    jobs = tuple(added.get(job.name, JobImpacts(name=job.name)) for job in jobs_of(scenario))
    solution = impacts.actual.solution
    return Result(
        scenario=scenario,
        summary=_summary(scenario, impacts, jobs),
        series=impacts.series,
        position_km=positions_km(scenario),
        density_veh_km=solution.density_veh_km,
        speed_kmh=solution.speed_kmh,
        passed_veh=solution.passed_veh[:, :, 1:],
        truck_density_veh_km=solution.truck_density_veh_km,
        truck_passed_veh=solution.truck_passed_veh[:, :, 1:],
    )


def _summary(scenario: Scenario, impacts: Impacts, jobs: tuple[JobImpacts, ...]) -> Summary:
    actual, queue, co2_kg = impacts.actual, impacts.queue, impacts.extra_co2_kg
    main_closure = impacts.expansion.main_closure
    solution, time_min = actual.solution, actual.solution.time_min
    is_metered = actual.problem.on_ramps != impacts.usual.problem.on_ramps
    distance_km = float(actual.driven_km.sum())
    changes = solution.chosen_changes + solution.forced_changes
    queued = np.flatnonzero((queue.length_km > 0) | (impacts.series.waiting_veh > 0))
    clears = len(queued) and queued[-1] + 1 < len(time_min)
    discharge_veh_h = queues.discharge_veh_h(actual, main_closure)
    lasting_km = queues.lasting_queue_km(
        queue.length_km, impacts.series.step_min, scenario.plan.lasting_min
    )
    narrowest = min(part.lanes for part in scenario.cross_sections)
    return Summary(
        vehicles=Vehicles(
            initial=solution.vehicles.initial_veh,
            arrived=solution.vehicles.arrived_veh,
            left=solution.vehicles.left_veh,
            on_road=solution.vehicles.on_road_veh,
            waiting=solution.vehicles.waiting_veh[-1].sum(),
        ),
        diverted_veh=impacts.diverted.vehicles,
        detour_veh_h=impacts.diverted.extra_veh_h - impacts.diverted_anyway.extra_veh_h,
        detour_fuel_l=impacts.detour_co2_kg / CO2_KG_PER_LITRE,
        ramp_wait_veh_h=np.trapezoid(solution.vehicles.waiting_veh[:, 1:].sum(axis=1), time_min)
        / 60,
        saved_veh_h=max(-impacts.lost_veh_h, 0.0) if is_metered else 0.0,
        total_time_veh_h=impacts.total_time_veh_h,
        delay_veh_h=impacts.delay_veh_h,
        worst_delay_min=impacts.worst_delay_min,
        worst_delay_on_ramp=impacts.trips.worst_on_ramp,
        max_queue_km=impacts.max_queue_km,
        max_queue_at_min=time_min[queue.length_km.argmax()] if queue.length_km.any() else None,
        queue_beyond_start_km=queue.beyond_start_km,
        queue_cleared_min=time_min[queued[-1] + 1] if clears else None,
        queue_discharge_veh_h=discharge_veh_h,
        lane_changes_per_veh_km=changes / distance_km if distance_km > 1e-3 else 0.0,
        forced_lane_changes=solution.forced_changes,
        distance_veh_km=distance_km,
        cost=scenario.cost.of(impacts.delay_veh_h, impacts.truck_delay_veh_h),
        truck_delay_veh_h=impacts.truck_delay_veh_h,
        currency=scenario.cost.currency,
        extra_co2_kg=co2_kg,
        extra_fuel_l=co2_kg / CO2_KG_PER_LITRE,
        road_capacity_veh_h=road_capacity_veh_h(impacts.plain, narrowest),
        closure_capacity_veh_h=impacts.closure_capacity_veh_h,
        lasting_queue_km=float(lasting_km),
        queues_anyway=warnings.queues_anyway(actual, impacts.excused),
        jobs=jobs,
        warnings=(
            *warnings.about_the_input(scenario, impacts.expansion),
            *warnings.about_the_queue(
                actual, impacts.excused, queue, main_closure, discharge_veh_h
            ),
        ),
    )
