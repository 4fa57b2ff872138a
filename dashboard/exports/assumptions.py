"""What a plan rests on, each point with its source."""

from collections.abc import Iterator

from scenarios.planning import sentences as words
from scenarios.planning.limits import agency_of
from scenarios.planning.planner import Plan
from scenarios.planning.week import counts_name
from scenarios.planning.windows import PlannedJob, day_of
from scenarios.results import detours
from scenarios.results.queues import QUEUE_KMH
from scenarios.schema import clock
from scenarios.schema.capacity import manual_capacity_veh_h
from scenarios.schema.display import POLICY_LABELS, Display, duration
from scenarios.schema.planning import Cost
from scenarios.schema.road import Closure, SpeedZone
from scenarios.schema.traffic import week_start_min
from scenarios.words import counted


def assumptions(plan: Plan, display: Display) -> list[tuple[str, str]]:
    job, scenario = plan.job, plan.job.scenario
    odds_notes = words.odds_notes(scenario.plan, plan.windows)
    notes = dict.fromkeys((*job.notes, *odds_notes, *plan.own_result.summary.warnings))
    rows = [
        ("Road", _road(plan, display)),
        ("Closure", _closure(job, display)),
        ("Also there", "; ".join(_also_there(job, display))),
        ("Capacity", _capacity(plan, display)),
        ("Traffic", _traffic(job)),
        ("Detour", detours.in_words(scenario, display) if scenario.detour else ""),
        ("Odds", _odds(plan)),
        ("Limits", _limits(plan, display)),
        ("Cost", _cost(scenario.cost)),
        (
            "Method",
            f"The verdicts and the lanes chart are simulated with the {scenario.model} multi-lane"
            " model of Helbing and Greiner (1997), so a queue carries over into the next hour."
            " The odds, and squares that are far over a limit, may come from cumulative counts."
            f" A queue is traffic slower than {display.amount(QUEUE_KMH, 'kmh')}. The model is not"
            " checked against queues measured at road works.",
        ),
        *(("Note", note) for note in notes),
    ]
    return [(name, text) for name, text in rows if text]


def _road(plan: Plan, display: Display) -> str:
    scenario, summary = plan.job.scenario, plan.own_result.summary
    road = scenario.road
    lanes = counted(road.lanes, "lane") + "".join(
        f", {part.lanes} from {display.length(part.from_km)}"
        for part in scenario.cross_sections[1:]
    )
    limit = f"limit {display.amount(road.speed_limit_kmh, 'kmh')}, " if road.speed_limit_kmh else ""
    trucks = f"{road.truck_share:.0%} trucks at {road.truck_car_equivalents:g} cars each"
    if not road.truck_share:
        trucks = "and no trucks, which would lower every capacity here"
    return (
        f"{display.length(road.length_km)}, {lanes}, {limit}{trucks}. Lane rules:"
        f" {POLICY_LABELS[scenario.policy]}. Open, it carries {summary.road_capacity_veh_h:,.0f}"
        " vehicles/h."
    )


def _closure(job: PlannedJob, display: Display) -> str:
    closure = job.closure
    text = (
        f"{words.what_closes(job, display).capitalize()}, {_where(closure, display)}, for"
        f" {duration(closure.to_min - closure.from_min)}"
    )
    if job.scenario.open_lanes(closure):
        text += f", with {closure.merge} merging"
    if closure.lane_width_m:
        text += f", open lanes {display.amount(closure.lane_width_m, 'm')} wide"
    return text + ", and a crossover" * closure.crossover + "."


def _where(event: Closure | SpeedZone, display: Display) -> str:
    return f"from {display.length(event.from_km)} to {display.length(event.to_km)}"


def _also_there(job: PlannedJob, display: Display) -> Iterator[str]:
    scenario = job.scenario

    def when(event: Closure | SpeedZone) -> str:
        if job.goes_with_it(event):
            return "with the job"
        if job.stands_throughout(event):
            return "all week"
        start_min = week_start_min(scenario) + event.from_min
        return f"from {day_of(start_min)} {clock.text(start_min)}"

    for closure in scenario.closure[1:]:
        lanes = counted(scenario.open_lanes(closure), "lane")
        if closure.part_of_road:
            start = clock.text(scenario.start_min + closure.from_min)
            yield f"The road's own bottleneck {_where(closure, display)}, daily from {start}"
        else:
            yield f"A closure that leaves {lanes} {_where(closure, display)}, {when(closure)}"
    for zone in scenario.speed_zone:
        yield f"{display.amount(zone.limit_kmh, 'kmh')} {_where(zone, display)}, {when(zone)}"
    for ramp in scenario.on_ramp:
        most = f"up to {max(flow for _, flow in ramp.profile):,.0f} vehicles/h"
        yield f"On-ramp at {display.length(ramp.at_km)}, {most}"
    for exit_ in scenario.off_ramp:
        most = f", at most {exit_.capacity_veh_h:,.0f} vehicles/h" if exit_.capacity_veh_h else ""
        share = max(share for _, share in exit_.shares)
        yield f"Exit at {display.length(exit_.at_km)}, for {share:.0%}{most}"


def _capacity(plan: Plan, display: Display) -> str:
    closure, scenario = plan.job.closure, plan.job.scenario
    if not scenario.open_lanes(closure):
        return "Nothing passes the closure."
    used = f"{plan.own.window.capacity_veh_h:,.0f} vehicles/h while a queue stands"
    if closure.capacity_veh_h is not None:
        manual = manual_capacity_veh_h(closure, scenario)
        return f"{used}, as entered. The Highway Capacity Manual would give {manual:,.0f}."
    inputs = "an incident"
    if closure.kind == "works":
        light = (
            "the night's figure at all hours" if closure.night else "the day's figure at all hours"
        )
        inputs = (
            f"{closure.barrier} at {display.amount(closure.clearance_m, 'm')},"
            f" {'rural' if closure.rural else 'urban'},"
            f" {'night from 20:00 to 06:00' if scenario.plan.night_capacity else light}"
        )
    return f"{used}, by the Highway Capacity Manual, 6th edition ({inputs})."


def _traffic(job: PlannedJob) -> str:
    demand, name = job.scenario.demand, counts_name(job.scenario)
    source = f"A typical week from {name}" if name else "The scenario's own"
    where = "the closure" if demand.counted_at == "closure" else "the road's start"
    growth = f", with {demand.growth_share:.0%} growth" if demand.growth_share else ""
    diversion = (
        "Nobody takes another route unless the road is shut, which errs towards longer queues."
    )
    if demand.divert_share:
        diversion = (
            f"{demand.divert_share:.0%} take another route once the delay passes"
            f" {duration(detours.diversion_of(job.scenario).after_min)}."
        )
    return (
        f"{source}, as at {where}{growth}. At most {job.traffic_veh_h.max():,.0f} vehicles/h reach"
        f" the closure. {diversion}"
    )


def _odds(plan: Plan) -> str:
    return (
        f"{words.days_sentence(plan.estimator.variation)} The closure's capacity is assumed to vary"
        f" between days by {plan.job.scenario.plan.capacity_spread:.0%} (one standard deviation)."
    )


def _limits(plan: Plan, display: Display) -> str:
    limits = plan.job.scenario.plan
    text = words.limits_text(limits, display)
    agency = agency_of(limits.model_dump())
    source = (
        f"after {agency.partition(':')[0]}; check the rule in force" if agency else "as entered"
    )
    return f"{text[0].upper()}{text[1:]} ({source})."


def _cost(cost: Cost) -> str:
    source = "Michigan DOT, 2012" if cost == Cost() else "as entered"
    car, truck = (
        f"{cost.currency}{rate:,.2f}" if len(cost.currency) == 1 else f"{rate:,.2f} {cost.currency}"
        for rate in (cost.car_per_h, cost.truck_per_h)
    )
    return f"{car} per car-hour and {truck} per truck-hour ({source})."
