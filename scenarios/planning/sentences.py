"""The planner's findings in sentences."""

import calendar
from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby

from scenarios.planning.chart import Allowed
from scenarios.planning.planner import Plan, Verdict, Window, ranked
from scenarios.planning.variation import FEWEST_DAYS, Variation
from scenarios.planning.windows import LONGEST_JOB_MIN, PlannedJob
from scenarios.schema import clock
from scenarios.schema.counted_days import CountedDays, Kind
from scenarios.schema.display import Display, duration, long_duration
from scenarios.schema.planning import Planning
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import HOURS_PER_WEEK
from scenarios.timeline.calendar import day_name
from scenarios.words import counted, joined


def span(window: Window) -> str:
    return f"{window.day} {_hours(window)}"


def own_day(job: PlannedJob) -> str:
    """Traffic that is not that of one of the week's days goes by its own name."""
    scenario, from_min = job.scenario, job.job.first_shift.from_min
    if begins := job.calendar.moment(from_min):
        return f"{day_name(job.start_min)} {begins.date()}"
    if counted_on := scenario.demand.counted_date:
        later = timedelta((scenario.start_min + from_min) // clock.MINUTES_PER_DAY)
        return f"{day_name(job.start_min)} {counted_on + later}"
    if job.week.is_what_the_run_meets:
        return day_name(job.start_min)
    return "a typical weekday" if job.on_any_weekday else "the day simulated"


def own_span(job: PlannedJob, window: Window) -> str:
    day = own_day(job)
    return f"{day}{',' * (day not in clock.DAYS)} {_hours(window)}"


def _hours(window: Window) -> str:
    if window.length_min > LONGEST_JOB_MIN:
        return f"from {window.start} for {long_duration(window.length_min)}"
    days = f" (+{window.length_min // 1440:.0f} d)" if window.length_min >= 1440 else ""
    return f"{window.start}–{window.end}{days}"


def allowed_span(allowed: Allowed) -> str:
    if allowed.hours == HOURS_PER_WEEK:
        return "all week"
    end_min = 60 * (allowed.first_hour + allowed.hours)
    return f"{allowed.day} {allowed.start} to {day_name(end_min)} {clock.text(end_min)}"


def allowed_sentence(plan: Plan, display: Display) -> str:
    """The hours that a permit states."""
    listed = "; ".join(
        allowed_span(allowed)
        + "*" * plan.job.week.assumes(60 * allowed.first_hour, 60 * allowed.hours)
        for allowed in plan.chart.allowed
    )
    closing = f"Closing {what_closes(plan.job, display)} keeps the limits"
    footnote = " (* On assumed traffic.)" * ("*" in listed)
    return f"{closing} {listed or 'in no hour of the week'}.{footnote}"


def chart_promise(plan: Planning, display: Display) -> str:
    promise = f"Closing this many in every hour keeps the limits: {limits_text(plan, display)}."
    return promise + " Half of all days are busier than that." * (plan.max_chance is None)


def what_closes(job: PlannedJob, display: Display) -> str:
    return lanes_in_words(job.closure.closed_lanes(job.road_lanes), job.road_lanes, display)


def lanes_in_words(closed: tuple[int, ...], lanes: int, display: Display) -> str:
    if not closed:
        return f"none of the {lanes} lanes"
    if len(closed) == lanes:
        return "the whole road"
    for side, edge in (("right", 1), ("left", lanes - len(closed) + 1)):
        if closed == tuple(range(edge, edge + len(closed))):
            name = display.side(side)
            which = f"{len(closed)} {name} lanes" if closed[1:] else f"{name} lane"
            return f"the {which} of {lanes}"
    return f"lane{'s' * bool(closed[1:])} {joined([str(lane) for lane in closed])} of {lanes}"


def limits_text(plan: Planning, display: Display) -> str:
    limits, unit = [], display.unit("km")

    def length(km: float) -> str:  # a rule's 0.75 mi must not read 0.8
        return f"{km * unit.per_metric:.3g} {unit.label}"

    if plan.max_delay_min:
        limits.append(f"at most {duration(plan.max_delay_min)} of delay")
    if plan.max_queue_km:
        limits.append(f"a queue of at most {length(plan.max_queue_km)}")
    if plan.lasting_queue_km:
        lasting = f"{length(plan.lasting_queue_km)} for more than {duration(plan.lasting_min)}"
        limits.append(f"no queue over {lasting}")
    return f"{joined(limits)}, on {how_sure(plan.max_chance)}" if limits else "none"


def how_sure(max_chance: float | None) -> str:
    if max_chance is None:
        return "a typical day"
    if max_chance == 0:
        return "every day"
    days = next((n for n in (10, 20) if abs(n * max_chance - round(n * max_chance)) < 1e-6), 100)
    return f"{days * (1 - max_chance):.4g} days in {days}"


def chance_text(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def outcome(window: Window, display: Display) -> str:
    delay = (
        f"{'up to' if window.cleared else 'at least'} {duration(window.worst_delay_min)} of delay"
    )
    if window.max_queue_km == 0:
        return "no queue" if window.acceptable else f"no queue on the road, but {delay}"
    least = "at least " if not window.cleared else "" if window.simulated else "about "
    return f"a queue of {least}{display.length(window.max_queue_km)} and {delay}"


def verdict_sentence(verdict: Verdict, display: Display) -> str:
    def judged(window: Window) -> str:
        return f"{'' if window.acceptable else 'not '}acceptable, {outcome(window, display)}"

    window = verdict.window
    return (
        f"{span(window)}{' (traffic assumed)' * window.assumed}: {judged(window)}; over the limits"
        f" on {chance_text(window.chance_over_limit)} of days. With 10% less capacity:"
        f" {judged(verdict.less)}. With 10% more: {judged(verdict.more)}."
    )


def answer(job: PlannedJob, window: Window, display: Display) -> str:
    """May the scenario's own closure go ahead?"""
    safe = window.is_safe(job.scenario.plan)
    verdict = ("Yes" if safe else "No") + ", on assumed traffic" * window.assumed
    which = f" for “{job.job.name}”" * job.job.is_named
    closing = f"closing {what_closes(job, display)}{which} on {own_span(job, window)}"
    # The figures are those of the whole run, so they are not this job's alone.
    with_others = sum(each.closes for each in job.shifts.jobs) > 1
    brings = f"brings{', with the other jobs,' * with_others} {outcome(window, display)}"
    if window.acceptable and not safe:
        brings += f", but breaks the limits on {chance_text(window.chance_over_limit)} of days"
    return f"{verdict}: {closing} {brings}."


def odds_sentence(job: PlannedJob, window: Window) -> str:
    plan, weekday = job.scenario.plan, calendar.day_name[clock.DAYS.index(window.day)]
    weekday = "weekday" if job.on_any_weekday else weekday
    capacity = f"capacity varying by {plan.capacity_spread:.0%}"
    chance = f"It breaks the limits on {chance_text(window.chance_over_limit)} of"
    if window.counted_days:
        return f"{chance} the {window.counted_days} counted {weekday}s, with {capacity}."
    assumed = f"{chance} days, assuming traffic varying by {plan.traffic_spread:.0%} and {capacity}"
    if plan.counted_days:
        return f"{assumed}: too few such {weekday}s were counted."
    return f"{assumed}. Firmer odds need counted days."


def odds_notes(scenario: Scenario, windows: Sequence[Window]) -> list[str]:
    """Where the odds are not those of counted days, or not of the season asked for."""
    notes, plan, days = [], scenario.plan, Variation(scenario.plan).days
    if (
        plan.months
        and not scenario.demand.month_factors
        and not (days and days.dates[0].month in plan.months)
    ):
        notes.append("No day of the chosen months was counted, so the season is ignored.")
    if assumed := sum(not window.counted_days for window in windows):
        which = "the odds" if assumed == len(windows) else f"the odds of {assumed} starting hours"
        lack = "Too few days were counted" if plan.counted_days else "There are no counted days"
        notes.append(
            f"{lack} ({FEWEST_DAYS} of a weekday are needed), so {which} assume that traffic varies"
            f" by {plan.traffic_spread:.0%} between days."
        )
    return notes


def days_sentence(variation: Variation) -> str:
    days, used, plan = variation.days, variation.days_used, variation.plan
    if days is None or used is None:
        return "No days were counted."
    text = f"{counted(len(used.dates), 'counted day')} from {days.dates[0]} to {days.dates[-1]}"
    if days.dates[0].month in plan.months:
        text += f", in {joined([calendar.month_abbr[month] for month in plan.months])}"
    for kind, name, skipped in (
        (Kind.HOLIDAY, "Holidays and other very quiet days", plan.skip_holidays),
        (Kind.DEAD_COUNTER, "Days with a dead counter", plan.skip_dead_days),
    ):
        if dates := dates_of(days, kind):
            text += f". {name}, {'left out' if skipped else 'included'}: {len(dates)}"
    return text + "."


def dates_of(days: CountedDays, kind: Kind) -> list[str]:
    return [f"{clock.DAYS[day.weekday()]} {day}" for day in days.only(days.kinds == kind).dates]


def alternatives(plan: Plan, display: Display) -> str:
    """When else on that day, and in the week."""
    day, limits = plan.own.window.day, plan.job.scenario.plan
    starts = []
    for safe, run in groupby(
        (w for w in plan.windows if w.day == day), lambda w: w.is_safe(limits)
    ):
        hours = [window.start for window in run]
        if safe:
            starts.append(f"between {hours[0]} and {hours[-1]}" if hours[1:] else f"at {hours[0]}")
    if not any(window.is_safe(limits) for window in plan.windows):
        return week_sentence(plan, display)
    when = "at any hour" if starts == ["between 00:00 and 23:00"] else ", or ".join(starts)
    on_day = f"On {day} it may start {when}." if starts else f"No hour on {day} works."
    return f"{on_day} {week_sentence(plan, display)}"


def week_sentence(plan: Plan, display: Display) -> str:
    limits = plan.job.scenario.plan
    safe = [window for window in plan.windows if window.is_safe(limits)]
    best = ranked([verdict.window for verdict in plan.best], limits)[0]
    if not safe:
        return (
            f"No starting hour of the week keeps to the limits; the least bad is {span(best)}, with"
            f" {outcome(best, display)}{' on assumed traffic' * best.assumed}. {_nearest(plan)}"
        )
    tally = f"{len(safe)} of the week's {len(plan.windows)} starting hours"
    if assumed := sum(window.assumed for window in safe):
        tally += f" ({'all' if assumed == len(safe) else assumed} on assumed traffic)"
    return f"The job keeps to the limits at {tally}, and the best is {span(best)}."


def _nearest(plan: Plan) -> str:
    """What does work, when the job as a whole does not."""
    if plan.chart.allowed:
        longest = max(plan.chart.allowed, key=lambda allowed: allowed.hours)
        return f"Split it into shifts: the longest that works is {allowed_span(longest)}."
    if lanes := max(plan.chart.lanes_closed):
        hours = plan.chart.lanes_closed.count(lanes)
        return f"Closing {counted(lanes, 'lane')} works in {counted(hours, 'hour')} of the week."
    return "Not even one hour works, so the limits would have to allow that much."
