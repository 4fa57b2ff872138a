"""HTML files that stand alone and call no other host."""

from collections.abc import Sequence
from importlib import metadata
from typing import Any

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from dashboard.markup import asset, render

Figures = Sequence[tuple[str, go.Figure]]
Block = Markup | Figures

_GRID = {"gridcolor": "#e2e7ec", "zerolinecolor": "#c5cdd5"}
_ON_PAPER = {"layout": {"xaxis": _GRID, "yaxis": _GRID}}


def document(template: str, title: str, link: str, **values: Any) -> bytes:
    styles = asset("pieces.css") + asset("document.css")
    version = metadata.version("laneflow")
    return render(
        template, title=title, link=link, styles=styles, version=version, **values
    ).encode()


def saved_view(title: str, blocks: Sequence[Block], link: str) -> bytes:
    """What a page shows, with pictures that still turn, zoom and play."""
    needs_plotly = not all(isinstance(block, Markup) for block in blocks)
    pieces = [block if isinstance(block, Markup) else _figures(block) for block in blocks]
    plotly = Markup(get_plotlyjs()) if needs_plotly else ""
    return document("offline", title, link, blocks=pieces, plotly=plotly)


def _figures(figures: Figures) -> Markup:
    def embedded(figure: go.Figure) -> Markup:
        figure = go.Figure(figure).update_layout(template=_ON_PAPER)
        config = {"displaylogo": False, "responsive": True}
        return Markup(
            figure.to_html(config=config, include_plotlyjs=False, full_html=False, auto_play=False)
        )

    return render("figures", figures=[(title, embedded(figure)) for title, figure in figures])
