"""The flow chart of the strategy, after Figure 5.12 of the thesis."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from geoteach.data_files import read_toml
from geoteach.plots.style import INK, SKY

WIDTH, HEIGHT = 0.8, 0.62  # of a box
HALF = np.array([WIDTH, HEIGHT]) / 2
CHART = read_toml("widgets/views/flow_chart.toml")
BOXES = CHART["boxes"]
ARROW: dict[str, Any] = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0}


class FlowChart:
    """The boxes and arrows of the strategy. ``show`` moves the frame ``here`` to one box."""

    def __init__(self, axes: Axes) -> None:
        axes.set(xlim=(-0.42, 5.42), ylim=(-0.34, 1.8))
        axes.set_axis_off()
        for x, y, words in BOXES.values():
            axes.add_patch(Rectangle((x, y) - HALF, WIDTH, HEIGHT, fill=False, ec=INK))
            axes.text(x, y, words, ha="center", va="center", size=12)
        for route in CHART["routes"]:
            centres = np.array([BOXES[kind][:2] for kind in route])
            for start, end in pairwise(centres):
                to_edge = (end - start) * HALF
                axes.annotate("", end - to_edge, start + to_edge, arrowprops=ARROW)

        top = 1 + HEIGHT / 2  # the way past the group tests leads over the top
        axes.plot([1, 1, 3], [top, 1.56, 1.56], color=INK, lw=1)
        axes.annotate("", (3, top), (3, 1.56), arrowprops=ARROW)
        axes.text(2, 1.62, "passes, or groups already tested", ha="center", size=11)
        axes.text(2.95, 0.5, "fails", ha="right", va="center", size=11)
        axes.text(3.5, 1.38, "passes", ha="center", size=11)

        self.here = Rectangle((0, 0), WIDTH, HEIGHT, fc=(SKY, 0.15), ec=INK, lw=3.5)
        axes.add_patch(self.here)

    def show(self, kind: str) -> None:
        """Frame the box for a kind of step."""
        self.here.set_xy(BOXES[kind][:2] - HALF)
