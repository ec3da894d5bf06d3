"""Lesson 02: three observations as one point in space, and least squares as its projection."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.arrays import Array, ArrayLike
from geoteach.plots.marks import empty_areas, empty_line, empty_segments, map_and_charts
from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE, SKY
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import slider, switch

PLACES = np.array([0.0, 1.0, 2.0])  # metres along the rail
DESIGN = np.column_stack([np.ones(3), PLACES])
READINGS = ("first", "second", "third")  # the names of their controls
REACH = 3.0  # millimetres: the largest reading
#: Unit vectors in the space of the readings. Two lie in the column space, which is drawn as a
#: level floor. The third is at right angles to it, and is drawn upwards.
LENGTHWISE = np.array([1, 1, 1]) / np.sqrt(3)
CROSSWISE = np.array([-1, 0, 1]) / np.sqrt(2)
UP = np.array([-1, 2, -1]) / np.sqrt(6)
FLOOR = np.array([5.2 * LENGTHWISE, 4.3 * CROSSWISE])  # half sides, enough to hold every Uℓ
TILT = np.radians(24)  # how steeply we look down on the floor
AXIS = 4.4  # the length of each drawn axis
SHORTEST = 1.0  # a shorter residual has no room for its name and its right angle


def _camera(turn: float) -> Array:
    """The 3 × 2 matrix that takes points in space to the page, from a side given in degrees."""
    angle = np.radians(turn)
    right = np.cos(angle) * LENGTHWISE + np.sin(angle) * CROSSWISE
    away = np.cos(angle) * CROSSWISE - np.sin(angle) * LENGTHWISE
    return np.column_stack([right, np.cos(TILT) * UP + np.sin(TILT) * away])


def _arrow(tail: Array, tip: Array) -> Array:
    """One line on the page that draws a shaft and its head."""
    length = np.hypot(*(tip - tail))
    back = 0.3 * (tail - tip) / max(length, 0.6)
    side = 0.4 * np.array([-back[1], back[0]])
    return np.array([tail, tip, tip + back + side, tip, tip + back - side])


def _listed(values: Array) -> str:
    return "(" + ", ".join(f"{value:z.2f}" for value in values) + ")"


class ProjectionExplorer(Explorer):
    """Three readings with their fitted line, and the same fit as a right-angled triangle in space.

    The readings ℓ are one point. All straight lines form a plane, the column space of A. The
    adjusted observations Uℓ are the nearest point of that plane, and v = Uℓ − ℓ leads there.

    Attributes
    ----------
    controls : dict
        The readings ``first``, ``second`` and ``third`` in millimetres; ``twice``, which projects
        Uℓ again; and ``turn``, the side from which the space is seen, in degrees.

    Examples
    --------
    >>> explorer = ProjectionExplorer()
    >>> explorer.set(first=0.0, second=3.0, third=0.0)
    >>> explorer.verdict.splitlines()[0]
    'ℓ = (0.00, 3.00, 0.00) is projected to Uℓ = (1.00, 1.00, 1.00).'
    """

    _size = (9.0, 4.0)
    _help = "Drag a reading up or down, in the left panel."

    def __init__(self) -> None:
        super().__init__(
            first=slider("ℓ₁ (mm)", -2.0, -REACH, REACH, 0.1),
            second=slider("ℓ₂ (mm)", 3.0, -REACH, REACH, 0.1),
            third=slider("ℓ₃ (mm)", 2.0, -REACH, REACH, 0.1),
            turn=slider("turn the view (°)", 65, -90, 90, 5),
            twice=switch("project a second time"),
        )

    def _handles(self) -> Handles:
        return self._rail, np.asarray(self._readings.get_xydata())

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(**{READINGS[handle]: round(y, 1)})

    def _draw(self, figure: Figure) -> None:
        rail, beside = map_and_charts(figure, 0.3)
        space = beside.subplots()
        self._rail = rail
        rail.set(title="On the rail", xlabel="place (m)", ylabel="offset (mm)", xticks=PLACES)
        rail.set(xlim=(-0.3, 2.3), ylim=(-4.4, 4.4))
        self._line = empty_line(rail, "-s", color=BLUE, ms=7)
        self._sticks = empty_segments(rail, colors=ORANGE, lw=3)
        self._readings = empty_line(rail, "o", color=INK, ms=10)

        space.set(title="In space: the floor is the column space of A", aspect="equal")
        space.set(xlim=(-7.2, 7.2), ylim=(-5.4, 5.4))
        space.set_axis_off()
        self._floor = empty_areas(space, fc=(SKY, 0.22), ec=BLUE, lw=1.2, zorder=1)
        self._grid = empty_segments(space, colors=BLUE, lw=0.6, alpha=0.35, zorder=1)
        styles = ["-" if height > 0 else ":" for height in UP]  # dotted below the floor
        self._axes = empty_segments(space, colors=GREY, lw=1.6, linestyles=styles)
        self._triangle = empty_areas(space, fc=(ORANGE, 0.2), ec="none")
        self._corner = empty_line(space, color=INK, lw=1.2)
        self._arrows = [empty_line(space, color=ink, lw=3) for ink in (INK, BLUE, ORANGE)]
        self._again = empty_line(space, "o", mfc="none", mec=GREEN, mew=3, ms=20)

        middle = {"ha": "center", "va": "center_baseline"}
        self._names = [space.text(0, 0, name, middle, size=17) for name in ("ℓ", "Uℓ", "v")]
        self._axis_names = [space.text(0, 0, f"ℓ{i}", middle, color="0.4") for i in "₁₂₃"]
        self._live(*self._names, *self._axis_names)

    def _update(self, first: float, second: float, third: float, turn: int, twice: bool) -> str:
        readings = np.array([first, second, third])
        fit = LeastSquares(LinearModel(DESIGN, readings, sigma=1.0))
        adjusted = readings + fit.v
        again = fit.U @ adjusted
        camera = _camera(turn)

        self._readings.set_data(PLACES, readings)
        self._line.set_data(PLACES, adjusted)
        ends = zip(PLACES, readings, adjusted, strict=True)
        self._sticks.set_segments([[(x, start), (x, end)] for x, start, end in ends])
        self._show_floor(camera)
        self._show_triangle(camera, readings, adjusted)
        self._show_axes(camera)
        self._again.set(data=(again @ camera)[:, None], visible=twice)

        if twice:
            outcome = f"Projected again (green ring), Uℓ stays where it is: UUℓ = {_listed(again)}."
        else:
            outcome = (
                f"Squared lengths: {readings @ readings:.2f} for ℓ, {adjusted @ adjusted:.2f} for "
                f"Uℓ and {fit.vtpv:.2f} for v. The last two add up to the first."
            )
        return (
            f"ℓ = {_listed(readings)} is projected to Uℓ = {_listed(adjusted)}.\n"
            f"The residuals v = {_listed(fit.v)} lead from ℓ to Uℓ.\n{outcome}"
        )

    def _show_floor(self, camera: Array) -> None:
        sides = FLOOR @ camera
        shares = np.linspace(-1, 1, 9)
        lines: list[ArrayLike] = [[(share, -1), (share, 1)] for share in shares]
        lines += [[(-1, share), (1, share)] for share in shares]
        self._floor.set_verts([np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ sides])
        self._grid.set_segments(list(np.array(lines) @ sides))

    def _show_triangle(self, camera: Array, readings: Array, adjusted: Array) -> None:
        origin, top, foot = np.array([np.zeros(3), readings, adjusted]) @ camera
        self._triangle.set_verts([[origin, top, foot]])
        ends = [(origin, top), (origin, foot), (top, foot)]
        for line, (tail, tip) in zip(self._arrows, ends, strict=True):
            line.set_data(*_arrow(tail, tip).T)

        height, base = readings @ UP, np.linalg.norm(adjusted)
        upwards = np.copysign(0.45, height) * UP @ camera
        inwards = -0.45 * foot / max(base, SHORTEST)
        self._corner.set_data(*(foot + [upwards, upwards + inwards, inwards]).T)
        self._corner.set_visible(bool(min(abs(height), base) > SHORTEST))

        outwards = np.array([np.copysign(0.5, foot[0]), 0])
        places = [top + outwards + 0.6 * upwards, foot - 1.7 * upwards, (top + foot) / 2 + outwards]
        for name, place in zip(self._names, places, strict=True):
            name.set_position(place)
        self._names[2].set_visible(bool(abs(height) > SHORTEST))

    def _show_axes(self, camera: Array) -> None:
        """Draw the axis of each reading, with its name if there is room."""
        self._axes.set_segments([[(0, 0), end] for end in AXIS * camera])
        taken = [name.get_position() for name in self._names]
        for name, end in zip(self._axis_names, AXIS * camera, strict=True):
            place = end + 0.4 * end / np.hypot(*end)
            is_free = np.abs(place - taken).max(axis=1).min() > 1
            name.set(position=place, visible=bool(is_free))
            taken.append(place)
