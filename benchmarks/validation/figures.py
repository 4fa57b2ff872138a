"""The look that the figures share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[2] / "docs"

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = {
    "reduced": "#0072B2",
    "full": "#D55E00",
    "Burgers": "#009E73",
    "SUMO": "#CC79A7",
    "UXsim": "#E69F00",
}
LANE_COLOURS = ("#0072B2", "#009E73", "#E69F00", "#CC79A7")
EXPECTED = {"color": "black", "linestyle": "--", "linewidth": 1.0, "zorder": 3}
_STYLE = {
    "font.family": "sans-serif",  # importing UXsim changes the default
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


@contextmanager
def panels(name: str, count: int) -> Iterator[Sequence[Axes]]:
    """A row of panels, saved among the documentation's images once they are drawn."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, 3), dpi=100, layout="constrained")
        yield figure.subplots(1, count)
        figure.savefig(DOCS / "images" / f"validation-{name}.png", metadata={"Software": None})
