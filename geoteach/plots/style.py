"""One look for every figure: large type, and Okabe and Ito's colour-blind-safe palette."""

from typing import Any

import matplotlib
from cycler import cycler

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY, INK = "#CC79A7", "#56B4E9", "#A0A0A0", "#222222"

STYLE: dict[Any, Any] = {
    "figure.figsize": (8, 3.8),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 13,
    "axes.titlesize": 14,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, PURPLE, SKY, INK]),
    "grid.color": "#E4E4E4",
    "legend.fontsize": 12,
    "legend.frameon": False,
    "lines.linewidth": 2.2,
}


def use_style() -> None:
    """Give the course's look to every figure drawn from now on. Red is kept for flags."""
    matplotlib.rcParams.update(STYLE)
