"""Space-time pictures: a surface to turn, and the same as a flat map."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures import style
from dashboard.figures.panels import Panel, Scale, thinned

_CAMERA = {"eye": {"x": 1.4, "y": -1.2, "z": 0.78}, "center": {"x": 0, "y": 0, "z": -0.3}}
_LOWEST_TOP = 0.3  # of the colour scale: light traffic gets a lower box, so that its waves show


def surface(panel: Panel, scale: Scale, tallest: float) -> go.Figure:
    panel = thinned(panel, scale.quantity, 64, 80)
    time_axis, place_axis = _axes(panel, scale)
    height = max(1.05 * tallest, _LOWEST_TOP * scale.high)
    axes = {
        "xaxis": time_axis | {"nticks": 5},
        "yaxis": place_axis | {"nticks": 5},
        "zaxis": style.axis(scale.unit.label, range=[-height / 100, height], nticks=5),
    }
    quiet = {"showspikes": False, "showbackground": False, "gridcolor": "#a9b3bd"}
    for settings in axes.values():
        del settings["automargin"]
        settings |= quiet | {"tickfont": {"size": 11}}
        settings["title"]["font"] = {"size": 12}
    trace = {
        "type": "surface",
        "cmin": scale.low,
        "cmax": scale.high,
        "lighting": {"ambient": 0.93, "diffuse": 0.15, "specular": 0.02},
        "contours": {name: {"highlight": False} for name in "xyz"},
        **_field_trace(panel, scale),
    }
    scene = {"camera": _CAMERA, "aspectratio": {"x": 1.1, "y": 1.1, "z": 0.62}, **axes}
    margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    return style.figure([trace], 340, scene=scene, margin=margin)


def heat_map(panel: Panel, scale: Scale) -> go.Figure:
    time_axis, place_axis = _axes(panel, scale)
    panel = thinned(panel, scale.quantity, 200, 200)
    trace = {"type": "heatmap", "zmin": scale.low, "zmax": scale.high, "zsmooth": "fast"}
    boxes = [
        {
            "type": "rect",
            **dict(zip(("x0", "x1"), style.clock_times(closure[:2]), strict=True)),
            "y0": closure[2],
            "y1": closure[3],
            "line": {"color": style.CLOSED, "width": 1.5, "dash": "dot"},
            "fillcolor": "rgba(111,123,135,0.22)",
            "label": {"text": "closure", "font": {"color": "#39434d", "size": 11}},
        }
        for closure in panel.closures
    ]
    return style.figure(
        [trace | _field_trace(panel, scale)],
        320,
        xaxis=time_axis | {"showgrid": False},
        yaxis=place_axis | {"showgrid": False},
        shapes=boxes,
        margin={"l": 10, "r": 10, "t": 4, "b": 10},
    )


def pictures(panels: list[Panel], scale: Scale, as_surface: bool) -> list[tuple[str, go.Figure]]:
    tallest = max(float(np.nanmax(panel.values, initial=0)) for panel in panels)
    return [
        (panel.title, surface(panel, scale, tallest) if as_surface else heat_map(panel, scale))
        for panel in panels
    ]


def _axes(panel: Panel, scale: Scale) -> tuple[dict[str, Any], dict[str, Any]]:
    start_min = panel.clock_min[0]
    times = style.clock_times([start_min, start_min + scale.span_min])
    return (
        style.clock_axis(scale.span_min) | {"range": times},
        style.axis("Along the road", scale.distance.label, range=[0, scale.length]),
    )


def _field_trace(panel: Panel, scale: Scale) -> style.Trace:
    where = f"%{{x|%H:%M}} at %{{y:.1f}} {scale.distance.label}"
    return {
        "x": style.clock_times(panel.clock_min),
        "y": panel.position.astype(np.float32),
        "z": np.ascontiguousarray(panel.values.T, np.float32),
        "colorscale": style.scale(scale.colours),
        "showscale": False,
        "hovertemplate": f"{where}<br><b>%{{z:,.0f}} {scale.unit.label}</b><extra></extra>",
    }
