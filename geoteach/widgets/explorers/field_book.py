"""Lesson 18: one sight in both faces, and the errors that repeating it does not remove."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.display import counted
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE
from geoteach.survey.centring import covariance_at
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.sphere import curvature_corrections
from geoteach.units import ARCSEC, MM
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import slider, steps

LENGTHS = (10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000)  # metres
MOST_ROUNDS = 8
DIRECTION_SIGMA = 1.5  # arcseconds, of one reading, as in the example field books
ZENITH_SIGMA = 2.0
REFRACTION = 0.13
SEED = 2  # its few readings scatter about as ZENITH_SIGMA says


class FieldBookExplorer(Explorer):
    """A sight's zenith readings in both faces, and its errors of height and direction by length.

    The sight is level, and its readings are simulated. One reading has a standard deviation of 2″
    for a zenith angle and 1.5″ for a direction. The coefficient of refraction is 0.13.

    Attributes
    ----------
    controls : dict
        ``index_error`` in arcseconds, the sight's ``length`` in metres, ``centring`` (the standard
        deviation of the instrument's and of the target's) in millimetres, and the ``rounds``.

    Examples
    --------
    >>> explorer = FieldBookExplorer()
    >>> explorer.set(length=20, centring=1.0, rounds=8)
    >>> explorer.verdict.splitlines()[2]
    'Direction: the repeats of 8 rounds suggest σ = 0.38″. With centring it is 14.59″.'
    """

    _size = (10.5, 3.8)

    def __init__(self) -> None:
        self._curvature, self._one_millimetre = _effects_by_length()
        random = np.random.default_rng(SEED)
        self._noise = random.normal(0, ZENITH_SIGMA, (2, MOST_ROUNDS))
        super().__init__(
            index_error=slider("index error (″)", 9, 0, 20, 1),
            length=steps("sight length (m)", 100, LENGTHS),
            centring=slider("centring (mm)", 1.0, 0.0, 3.0, 0.25),
            rounds=slider("rounds", 2, 1, MOST_ROUNDS, 1),
        )

    def _draw(self, figure: Figure) -> None:
        readings, heights, directions = figure.subplots(1, 3)

        readings.set(title="Zenith readings", xlabel="round", ylabel="error on a flat earth (″)")
        readings.set(xlim=(0.4, MOST_ROUNDS + 0.6), ylim=(-28, 72), xticks=[2, 4, 6, 8])
        readings.axhline(0, color=GREY, lw=1)
        self._face_one = empty_line(readings, "^", color=BLUE, ms=9, label="I")
        self._face_two = empty_line(readings, "v", color=ORANGE, ms=9, label="II")
        self._mean = empty_line(readings, color=INK, label="mean")
        readings.legend(loc="upper left", ncols=3, columnspacing=0.8, handlelength=1, borderpad=0)

        _over_length(heights, "Height", "error (mm)", top=8000)
        self._from_index = empty_line(heights, "--", color=BLUE, label="index, in one face")
        curved = _height_error(self._curvature)
        heights.plot(LENGTHS, curved, color=GREEN, label="curvature")
        self._height_marks = empty_line(heights, "o", color=INK, ms=8)
        heights.legend(loc="upper left", borderpad=0)

        _over_length(directions, "Mean direction", "σ (″)", top=900)
        self._true = empty_line(directions, color=PURPLE, label="with centring")
        self._apparent = empty_line(directions, ":", color=INK, label="from the repeats")
        self._direction_marks = empty_line(directions, "o", color=INK, ms=8)
        directions.legend(loc="upper right", borderpad=0)

    def _update(self, index_error: int, length: int, centring: float, rounds: int) -> str:
        here = LENGTHS.index(length)
        curvature = self._curvature[here]
        numbers = np.arange(1, rounds + 1)
        face_one = curvature + index_error + self._noise[0, :rounds]
        face_two = curvature - index_error + self._noise[1, :rounds]  # as 360° less the reading
        difference = (face_one - face_two).mean()
        mean = (face_one + face_two).mean() / 2
        self._face_one.set_data(numbers, face_one)
        self._face_two.set_data(numbers, face_two)
        self._mean.set_data([0.5, rounds + 0.5], [mean, mean])

        from_index = _height_error(index_error)
        from_curvature = _height_error(self._curvature)
        self._from_index.set_data(LENGTHS, from_index)
        self._height_marks.set_data([length, length], [from_index[here], from_curvature[here]])

        apparent = DIRECTION_SIGMA / np.sqrt(2 * rounds)
        true = np.hypot(apparent, centring * self._one_millimetre)
        self._apparent.set_data([LENGTHS[0], LENGTHS[-1]], [apparent, apparent])
        self._true.set_data(LENGTHS, true)
        self._direction_marks.set_data([length, length], [apparent, true[here]])

        return (
            f"Zenith angle: the face difference is {difference:+z.1f}″. The mean is off by "
            f"{mean:+z.1f}″, which is {curvature:.1f}″ of curvature and refraction, plus noise.\n"
            f"Height: over {length} m, the index error would cost {from_index[here]:.1f} mm in one "
            f"face. Curvature and refraction cost {from_curvature[here]:.1f} mm in both.\n"
            f"Direction: the repeats of {counted(rounds, 'round')} suggest σ = {apparent:.2f}″. "
            f"With centring it is {true[here]:.2f}″."
        )


def _height_error(arcseconds: float | Array) -> Array:
    """What an error of the zenith angle does to the height at each length, in millimetres."""
    return np.array(LENGTHS) * arcseconds * ARCSEC / MM


def _effects_by_length() -> tuple[Array, Array]:
    """In arcseconds: what the sphere adds to a zenith angle, and a direction's σ from 1 mm."""
    points = [Point("station", 0, 0, 0)]
    sights = []
    for length in LENGTHS:
        points.append(Point(str(length), 0, length, 0))
        sights.append(Observation("zenith", "station", str(length), np.pi / 2, ARCSEC))
    zeniths = Network(points, sights, curvature=REFRACTION)
    curvature = curvature_corrections(zeniths, zeniths.coordinates)

    centred = [replace(sight, type="direction", value=0, centring=MM) for sight in sights]
    directions = Network(points, centred)
    variances = covariance_at(directions, directions.coordinates).diagonal() - directions.sigmas**2
    return curvature / ARCSEC, np.sqrt(variances) / ARCSEC


def _over_length(axes: Axes, title: str, label: str, top: float) -> None:
    """Logarithmic axes over the length of the sight, with room at the top for a key."""
    axes.set(title=title, xlabel="sight length (m)", ylabel=label, xscale="log", yscale="log")
    axes.set(xlim=(8, 2500), ylim=(0.1, top))
    axes.set_xticks([10, 100, 1000], ["10", "100", "1000"])
    axes.set_yticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
    axes.minorticks_off()
