"""A window's figures, from a run of the engine."""

from scenarios.comparing.sweeps import Row
from scenarios.planning import limits
from scenarios.results.impacts import Impacts
from scenarios.results.result import Series, Summary
from scenarios.results.settling import settled
from scenarios.schema.planning import Cost, Planning
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import Steps

_LIMITS = {"max_delay_min", "max_queue_km", "lasting_queue_km", "lasting_min"}


def as_measured(scenario: Scenario, plan: Planning) -> Scenario:
    """Without all that changes no run, so that like windows share one and the store finds it."""
    plain = settled(scenario)

    def cut(steps: Steps | None) -> Steps | None:
        return steps and (tuple(s for s in steps if s[0] < plain.duration_min) or steps[:1])

    demand = {"profile": cut(plain.demand.profile), "source": "", "start_day": None}
    return plain.model_copy(
        update={
            "name": "",
            "start_time": "00:00",
            "cost": Cost(),
            "plan": Planning(**plan.model_dump(include=_LIMITS)),
            "demand": plain.demand.model_copy(update=demand),
            "on_ramp": tuple(
                ramp.model_copy(update={"profile": cut(ramp.profile)}) for ramp in plain.on_ramp
            ),
            "off_ramp": tuple(
                ramp.model_copy(update={"share_profile": cut(ramp.share_profile)})
                for ramp in plain.off_ramp
            ),
        }
    )


def measure_window(scenario: Scenario) -> Row:
    impacts = Impacts.of(scenario)
    return figures_of(scenario, impacts, impacts.series)


def figures_of(scenario: Scenario, summary: Summary | Impacts, series: Series) -> Row:
    lasting_km = limits.lasting_queue_km(scenario.plan, series.queue_km, scenario.output_min)
    return {
        "delay_veh_h": summary.delay_veh_h,
        "max_queue_km": summary.max_queue_km,
        "worst_delay_min": summary.worst_delay_min,
        "lasting_queue_km": float(lasting_km),
        "extra_co2_kg": summary.extra_co2_kg,
        "capacity_veh_h": summary.closure_capacity_veh_h,
        "cleared": float(series.queue_km[-1] == 0 and series.waiting_veh[-1] == 0),
    }
