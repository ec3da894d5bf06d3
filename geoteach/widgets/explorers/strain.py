"""Lesson 12: the displacements that one blunder causes, and their strain."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.grids import grid
from geoteach.monitoring.strain import Strain, strain
from geoteach.plots.maps import ELLIPSE_CORNERS, NetworkMap
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.units import ARCSEC, MM, PPM
from geoteach.widgets.explorers.scenes import blunder_errors
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider

LARGEST = 20.0  # the largest blunder on the slider, in σ
LONGEST = 1 / 6  # of the map's extent: the longest arrow or semi-axis
WIDEST_RING = 1 / 4  # of the extent too: about the spacing of the grid's points
NOTHING = 1e-8  # stands in for a size of zero, which could set no scale
SMALLEST_RING = 0.1  # of the largest: a smaller one would hide behind its point
#: The corners of an ellipse at which its long axis ends, and those for its short axis.
AXIS_ENDS = np.array([[0, 2], [1, 3]]) * ELLIPSE_CORNERS // 4


class StrainExplorer(Explorer):
    """Three maps of one blunder: arrows of displacement, ellipses of strain and rings of rotation.

    A shift or turn of the datum changes the displacements, but not the strain (Kavouras 1982,
    §8.2). Each observation has its own magnifications, which the three scale bars give.

    Parameters
    ----------
    network : Network, optional
        A plane network. A simulated grid with a free datum by default.

    Attributes
    ----------
    controls : dict
        ``observation``, a label, and its ``blunder`` in standard deviations.

    Examples
    --------
    >>> explorer = StrainExplorer()
    >>> explorer.set(blunder=0.0)
    >>> explorer.verdict.splitlines()[1]
    'There is no strain.'
    """

    def __init__(self, network: Network | None = None) -> None:
        self._fit = adjust(grid(5).freed() if network is None else network)
        labels = self._fit.network.labels
        first = "distance P2_1-P2_2" if network is None else labels[0]
        super().__init__(
            observation=choice("blunder in", first, labels),
            blunder=slider("blunder (σ)", 15.0, -LARGEST, LARGEST, 1.0),
        )

    def _draw(self, figure: Figure) -> None:
        left, middle, right = figure.subplots(1, 3)
        self._moves = _Panel(left, self._fit, "Displacement", LONGEST)
        self._strains = _Panel(middle, self._fit, "Strain", LONGEST)
        self._turns = _Panel(right, self._fit, "Rotation", WIDEST_RING)
        self._moves.blunder.set_label("the blunder")

        self._arrows = self._moves.layer(colors=INK, linewidths=1.6, zorder=6)
        self._outlines = self._strains.layer(colors=INK, linewidths=1, zorder=6)
        self._stretched = self._strains.layer(colors=BLUE, lw=3, zorder=6, label="stretched")
        self._squeezed = self._strains.layer(colors=ORANGE, lw=3, zorder=6, label="squeezed")
        self._squeezed.set_linestyle([(0, (1.4, 0.5))])
        self._clockwise = self._turns.layer(colors=GREEN, lw=2.2, zorder=6, label="↻ clockwise")
        self._anticlockwise = self._turns.layer(colors=PURPLE, lw=2.2, zorder=6)
        self._anticlockwise.set_label("↺ anticlockwise")

    def _field(self, observation: str, blunder: float) -> tuple[Array, Strain]:
        """The displacements that a blunder causes, and their strain."""
        fit = self._fit
        moves = fit.by_point(fit.shift(blunder_errors(fit.network, [(observation, blunder)])))
        return moves, strain(fit.network, moves, coordinates=fit.coordinates)

    def _update(self, observation: str, blunder: float) -> str:
        row = self._fit.network.index(observation)
        moves, field = self._field(observation, LARGEST)  # the largest blunder sets the scales
        self._moves.show(row, moves[:, :2], MM, "{:g} mm")
        self._strains.show(row, field.major, PPM, "semi-axis of {:g} ppm")
        self._turns.show(row, field.rotation, ARCSEC, "diameter of {:g}″")

        moves, field = self._field(observation, blunder)
        turns = np.nan_to_num(field.rotation)
        self._arrows.set_segments(self._moves.arrows(moves, self._moves.magnification))
        self._show_strain(field)
        self._show_rotation(turns)
        return (
            f"{blunder:+g}σ in {observation} moves a point by up to "
            f"{np.hypot(*moves.T[:2]).max() / MM:.1f} mm, and turns a neighbourhood by up to "
            f"{np.abs(turns).max() / ARCSEC:.1f}″.\n{field.verdict}"
        )

    def _show_strain(self, field: Strain) -> None:
        outlines = self._strains.outlines(field.ellipses, self._strains.magnification)
        drawn = field.ellipses[0] > 0
        rings = np.reshape(outlines, (-1, ELLIPSE_CORNERS + 1, 2))
        principal_axes = rings[:, AXIS_ENDS]
        is_stretched = np.column_stack([field.major, field.minor])[drawn] > 0
        self._outlines.set_segments(outlines)
        self._stretched.set_segments(list(principal_axes[is_stretched]))
        self._squeezed.set_segments(list(principal_axes[~is_stretched]))

    def _show_rotation(self, turns: Array) -> None:
        panel = self._turns
        clockwise, anticlockwise = [], []
        for centre, diameter in zip(panel.positions, panel.magnification * turns, strict=True):
            if diameter > SMALLEST_RING * panel.symbol:
                clockwise.append(centre + diameter / 2 * _ring())
            elif -diameter > SMALLEST_RING * panel.symbol:
                anticlockwise.append(centre - diameter / 2 * _ring() * [-1, 1])
        self._clockwise.set_segments(clockwise)
        self._anticlockwise.set_segments(anticlockwise)


class _Panel(NetworkMap):
    """A faint map with the line of the blunder, and a scale bar whose caption changes."""

    def __init__(self, axes: Axes, fit: NetworkAdjustment, title: str, symbol: float) -> None:
        super().__init__(axes, fit.network, fit.coordinates, names=False)
        self.free.set(markersize=2.5, markerfacecolor=INK)
        self.lines.set_alpha(0.4)
        self.blunder = self.layer(zorder=2, linewidths=5)
        self.symbol = symbol * self.extent
        self.magnification = 1.0
        room = 0.05 * self.extent * np.array([-1, 1])  # for the symbols of the outermost points
        axes.set(title=title, xlim=axes.get_xlim() + room, ylim=axes.get_ylim() + room)
        axes.set_axis_off()
        self.scale_bar(self.symbol, "")
        self.caption = axes.texts[-1]

    def show(self, row: int, sizes: Array, unit: float, caption: str) -> None:
        """Mark an observation, and choose the scale at which the largest size fills the bar."""
        largest = max(np.abs(np.nan_to_num(sizes)).max(), NOTHING)
        rounded = float(f"{largest / unit:.2g}")
        self.magnification = self.symbol / (rounded * unit)
        self.caption.set_text(caption.format(rounded))
        self.blunder.set_segments(self.segments([row]))


def _ring() -> Array:
    """An arrow that runs clockwise round a circle of radius 1, with its tip at the top."""
    azimuths = np.radians(np.linspace(50, 360, 20))
    arc = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    tip = arc[-1]
    return np.vstack([arc, tip + [-0.5, 0.25], tip, tip + [-0.3, -0.45]])
