"""One look for every figure: large type, and Okabe and Ito's colour-blind-safe palette."""

from pathlib import Path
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

SETTINGS = Path(__file__).with_name("course.mplstyle")
STYLE: Any = matplotlib.rc_params_from_file(SETTINGS, use_default_template=False)
STYLE["axes.prop_cycle"] = cycler(color=[BLUE, ORANGE, GREEN, PURPLE, SKY, INK])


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
