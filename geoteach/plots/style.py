"""One look for every figure: large type, and Okabe and Ito's colour-blind-safe palette."""

from typing import Any

import matplotlib
from cycler import cycler

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"  # kept for what a test flags
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#A0A0A0"
INK = "#222222"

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
    """Give the course's look to every figure drawn from now on.

    It sets large type, and Okabe and Ito's colour-blind-safe palette, in matplotlib's
    ``rcParams``. Red is left out of the cycle of colours, as it is kept for flags.

    Examples
    --------
    >>> with matplotlib.rc_context():
    ...     use_style()
    ...     matplotlib.rcParams["font.size"]
    13.0
    """
    matplotlib.rcParams.update(STYLE)
