"""Naming jobs, and choosing the one to plan, as changes to a draft."""

from scenarios.schema.editing import Changes, Draft
from scenarios.schema.road import Closure, SpeedZone
from scenarios.timeline.jobs import Job, jobs_in, planned_among


def jobs_of_draft(draft: Draft) -> list[Job]:
    """Also of a draft that is not valid just now."""
    closures = [Closure.model_construct(**closure) for closure in draft["closure"]]
    return jobs_in(closures, [SpeedZone.model_construct(**zone) for zone in draft["speed_zone"]])


def job_at(draft: Draft, path: str) -> Job | None:
    return next((job for job in jobs_of_draft(draft) if path in job.parts), None)


def planned_in(draft: Draft) -> Job | None:
    return planned_among(jobs_of_draft(draft), draft["plan"]["job"])


def named(draft: Draft, path: str, name: str) -> Changes:
    """A job's first part renames the whole job. Any other part moves to the job of that name."""
    job, name = job_at(draft, path), " ".join(name.split())
    if job is None or path != job.lead_path:
        return {f"{path}.job": name}
    changes = {f"{part}.job": name for part in job.parts}
    return changes | ({"plan.job": name} if draft["plan"]["job"] == job.name else {})


def chosen_to_plan(job: Job) -> Changes:
    """A job without a name keeps the one that it is shown under, so that it can be found again."""
    return {"plan.job": job.name, **{f"{path}.job": job.name for path in job.parts}}


def still_to_plan(draft: Draft) -> str:
    """The name of the job to plan, or none once that job is gone."""
    return draft["plan"]["job"] if planned_in(draft) else ""
