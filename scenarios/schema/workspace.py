"""All that a link holds: a scenario, its variants, and how they are shown."""

from typing import Any, Literal

from scenarios.schema import limits
from scenarios.schema.scenario import Scenario
from scenarios.schema.table import HOURS_PER_WEEK, Table, number, option

StudyName = Literal["on-ramp", "closure-side", "policy", "stay-in-lane"]
LABEL_CHARACTERS = 60


class Variant(Table):
    """One of the things compared: the scenario with some settings changed."""

    label: str = option(
        "Name", "", "Empty: it is named by what differs.", max_length=LABEL_CHARACTERS
    )
    changes: dict[str, Any] = option("Changes", {}, max_length=10_000)
    traffic_share: float = number("Traffic, of the scenario's", 0, 3, 1.0)
    # Moves the planned job to this hour of the typical week, counted from Monday 00:00.
    start_hour: int | None = number("Start", 0, HOURS_PER_WEEK - 1, None)


class View(Table):
    picture: Literal["surface", "map", "above", "queue", "detectors"] = option("Picture", "map")
    quantity: Literal["density", "speed", "flow"] = option("Show", "density")
    whole_run: bool = option("Whole run", False, "A long run is otherwise framed on its queue.")
    units: Literal["metric", "us"] = option("Units", "metric")
    drive_on: Literal["right", "left"] = option("Traffic drives on the", "right")
    compared: Literal["variants", "ways"] | None = option("Compare", None)
    comparison: Literal["map", "surface", "difference", "queue", "shares"] = option(
        "Picture", "map"
    )
    lane: int = number("Lane", 0, limits.LANES, 0, "0 stands for all lanes together.")
    day: int = number("Day", 0, 6, 1, "The planner's day, from Monday.")
    study: StudyName = option("Question", "closure-side")
    topic: Literal["figure-1", "figure-2", "figure-3", "figure-4", "speeds", "waves"] = option(
        "Topic", "figure-3"
    )
    kinetic_density_veh_km: float = number("Density per lane", 1, 100, 15.0)


class Workspace(Table):
    scenario: Scenario = option("Scenario", ...)
    variants: tuple[Variant, ...] = option("Variants", (), max_length=limits.VARIANTS)
    # The variant that edits go to, which is then the scenario itself. None: they go to all.
    editing: int | None = number("Variant in the sidebar", 0, limits.VARIANTS - 1, None)
    view: View = option("View", View())
