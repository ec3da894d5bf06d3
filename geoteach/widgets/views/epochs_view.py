"""What lesson 17's explorer shows of several epochs: how one of them differs from the first."""

from collections.abc import Callable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from geoteach.analysis.comparison.comparison import EpochComparison
from geoteach.analysis.comparison.pictures import field_of
from geoteach.plots.displacements import draw_arrows, draw_profile
from geoteach.plots.marks import shared_legend
from geoteach.widgets.machinery.controls import choice


class EpochsView:
    """A comparison, with a list of its later epochs.

    Each epoch has a picture and a scale of its own, so picking one calls ``redraw``.
    """

    def __init__(self, result: EpochComparison, redraw: Callable[[], None]) -> None:
        self.result = result
        self.analysis = result.epochs[0].analysis
        self.name = f"the epochs from {result.epochs[0].name} on"
        names = [pair.later.name for pair in result.comparisons]
        self.controls: dict[str, Any] = {"epoch": choice("epoch drawn", names[-1], names)}
        self.controls["epoch"].observe(lambda _: redraw(), "value")

    def draw(self, figure: Figure) -> list[Artist]:
        """Draw the movements in plan and in height, as far as they are compared."""
        pair = self.result.comparisons[self.controls["epoch"].index]
        differences = pair.deformation.differences
        first = differences.epochs[0]
        field = field_of(pair)
        in_plan = differences.common[:, :2].all(axis=1).any()
        in_height = differences.common[:, 2].any()
        panels = figure.subplots(1, 2 if in_plan and in_height else 1, squeeze=False)[0]
        if in_plan:
            draw_arrows(panels[0], first.fit.network, first.coordinates, field)
            panels[0].set_axis_off()
        if in_height:
            draw_profile(panels[-1], field)
            panels[-1].set_ylabel("rise (mm)")
        shared_legend(figure, "outside right center", 1)
        return []

    def show(self) -> str:
        """The verdict on all epochs."""
        return self.result.verdict
