"""Lesson 01b: the errors of a distance and an azimuth, carried to the point that they fix."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.levels import critical_chi2
from geoteach.units import ARCSEC, DEGREE, MM
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import slider

LONGEST = 300  # metres: the longest sight
REACH = 18  # millimetres to each side of the close-up
SURVEYS = 400  # the simulated points of the cloud
CONFIDENCE = 0.95  # of the outer ellipse


def _polar(distance: Array | float, azimuth: Array | float) -> Array:
    """East and north of the target from the station, in metres."""
    return np.array([distance * np.sin(azimuth), distance * np.cos(azimuth)])


class PropagationExplorer(Explorer):
    """A sight in plan, and a close-up of its target with error ellipses and simulated points.

    The ellipses come from C_y = J C Jᵀ. The points do not: each is computed from a distance and
    an azimuth with random errors. So the picture is a check of the law.

    Attributes
    ----------
    controls : dict
        ``distance`` in metres and ``azimuth`` in degrees, with their standard deviations
        ``distance_sigma`` in millimetres and ``azimuth_sigma`` in arcseconds.

    Examples
    --------
    >>> explorer = PropagationExplorer()
    >>> explorer.set(distance=300)
    >>> explorer.verdict.splitlines()[0]
    'The standard deviation is 2.00 mm along the sight, and 7.27 mm across it.'
    """

    def __init__(self) -> None:
        self._noise = np.random.default_rng(1).normal(size=(2, SURVEYS))
        super().__init__(
            distance=slider("distance d (m)", 200, 10, LONGEST, 2),
            azimuth=slider("azimuth θ (°)", 60, 0, 180, 5),
            distance_sigma=slider("σ of d (mm)", 2.0, 0.5, 7.0, 0.5),
            azimuth_sigma=slider("σ of θ (″)", 5.0, 0.5, 5.0, 0.5),
        )

    def _draw(self, figure: Figure) -> None:
        figure.set_layout_engine("compressed")  # which suits two maps side by side
        plan, close = figure.subplots(1, 2, width_ratios=[5, 8])
        edge = 1.1 * LONGEST
        plan.set(title="The sight", xlabel="east (m)", ylabel="north (m)", aspect="equal")
        plan.set(xlim=(-edge / 4, edge), ylim=(-edge, edge))
        plan.plot(0, 0, "^", color=INK, ms=12, label="station")
        self._sight = empty_line(plan, "-o", color=INK, lw=1.5, markevery=[1])

        close.set(title="Close-up of the target", aspect="equal")
        close.set(xlabel="error in east (mm)", ylabel="error in north (mm)")
        close.set(xlim=(-REACH, REACH), ylim=(-REACH, REACH))
        self._arriving = empty_line(close, color=INK, lw=1.5, label="line of sight")
        self._cloud = empty_line(close, ".", color=GREY, ms=4, label="simulated points")
        self._standard = empty_line(close, color=BLUE, label="standard ellipse")
        self._outer = empty_line(close, "--", color=ORANGE, label=f"{CONFIDENCE:.0%} ellipse")
        figure.legend(loc="outside right center")

    def _update(
        self, distance: int, azimuth: int, distance_sigma: float, azimuth_sigma: float
    ) -> str:
        angle = azimuth * DEGREE
        sigmas = np.array([distance_sigma * MM, azimuth_sigma * ARCSEC])
        target = _polar(distance, angle)
        jacobian = np.column_stack([_polar(1, angle), _polar(distance, angle + np.pi / 2)])
        semi_axes = jacobian * sigmas / MM  # its columns lie along and across the sight
        covariance = semi_axes @ semi_axes.T  # J C Jᵀ

        distance_errors, azimuth_errors = sigmas[:, None] * self._noise
        measured = _polar(distance + distance_errors, angle + azimuth_errors)
        cloud = (measured - target[:, None]) / MM
        ellipse = semi_axes @ _polar(1, np.linspace(0, 2 * np.pi, 73))
        enlargement = np.sqrt(critical_chi2(1 - CONFIDENCE, 2))

        self._sight.set_data([0, target[0]], [0, target[1]])
        self._arriving.set_data(*np.outer(_polar(1, angle), [-2 * REACH, 0]))
        self._cloud.set_data(*cloud)
        self._standard.set_data(*ellipse)
        self._outer.set_data(*(enlargement * ellipse))

        along, across = np.hypot(*semi_axes)
        east, north = np.sqrt(covariance.diagonal())
        radii = np.hypot(*np.linalg.solve(semi_axes, cloud))  # 1 on the standard ellipse
        return (
            f"The standard deviation is {along:.2f} mm along the sight, and {across:.2f} mm "
            f"across it.\nEast has σ = {east:.2f} mm and north has σ = {north:.2f} mm. "
            f"Their correlation is {covariance[0, 1] / (east * north):z.2f}.\n"
            f"Of these {SURVEYS} points, {np.mean(radii < 1):.0%} lie in the standard ellipse, "
            f"and {np.mean(radii < enlargement):.0%} in the {CONFIDENCE:.0%} ellipse."
        )
