"""The live road and the chart of its hours, as one piece of HTML."""

from markupsafe import Markup

from dashboard.markup import render
from dashboard.markup.film import film, vehicles_per_dot
from dashboard.markup.hours import hours_values
from dashboard.markup.road import road_values
from scenarios.results.result import Result
from scenarios.schema.display import Display
from scenarios.words import counted


def road_view(result: Result, display: Display) -> Markup:
    per_dot = vehicles_per_dot(result)
    return render(
        "road_view",
        **road_values(result, display),
        live=True,
        fills=[],
        caption="",
        hours=hours_values(result),
        film=film(result, display),
        dot=counted(per_dot, "car" if result.has_trucks else "vehicle"),
        bar=counted(per_dot, "truck") if result.has_trucks else "",
    )
