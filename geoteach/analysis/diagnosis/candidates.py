"""The explanations to try, and the significance level of each.

A large survey has thousands of stations, and a clean one must still pass. So each kind of fault
has a share of the whole risk of a false alarm, which is divided among all faults of that kind.
Only the few of each kind that a rough score favours are tested exactly.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.common_faults import (
    Constant,
    Curvature,
    GridScale,
    IndexOff,
    Scale,
)
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.geometry import Geometry, combined
from geoteach.analysis.diagnosis.point_faults import (
    OffCentre,
    WrongFixedPoint,
    WrongHeight,
    WrongWeightedPoint,
)
from geoteach.analysis.diagnosis.reading_faults import Blunder
from geoteach.analysis.diagnosis.swaps import swaps_of
from geoteach.arrays import Array
from geoteach.survey.equations import END, START
from geoteach.survey.sphere import USUAL_REFRACTION
from geoteach.survey.traits import COORDINATES, LENGTHS, PLAN_VECTOR, SIGHTS, SLOPING

BLUNDER_RISK = 0.0075  # that a clean survey is accused of any blunder, the commonest fault
OTHER_RISK = 0.0015  # and the same for each family of other faults
#: The height of one pointing is nearly a blunder in its zenith angle, and must beat that clearly.
ONE_POINTING = 0.2
LARGE = 5000  # observations, from which each exact test takes a noticeable time
SHORTLIST = 10  # of each family, and LARGE_SHORTLIST in a large survey
LARGE_SHORTLIST = 2
MOST_LOOK_ALIKES = 500  # single readings to try, as a levelling line may have so many sections
CLOSE = 12  # in w²: a reading further behind the largest is no rival to it


class Family:
    """The faults of one kind: one for each value of ``owners`` among the rows of ``whole``."""

    def __init__(
        self, whole: Fault, owners: Array, end: int | None, geometry: Geometry, alpha0: float
    ) -> None:
        self._whole = whole
        self._rows = whole.index
        _, self._owners = np.unique(owners[self._rows], return_inverse=True)
        self._pattern = whole.pattern(geometry)
        self._points = None if end is None else geometry.network.ends[:, end]
        self._level = min(alpha0, OTHER_RISK / (self._owners.max(initial=0) + 1))

    def likeliest(self, state: Allowance, count: int) -> Iterator[Fault]:
        """The members with the highest score, which is T as if the w were independent."""
        scores = np.zeros(self._owners.max() + 1)
        for column in self._pattern.T:
            misfit = np.bincount(self._owners, column * state.Pv[self._rows])
            variance = np.bincount(self._owners, column**2 * state.sensitivity[self._rows])
            scores += misfit**2 / np.where(variance > 0, variance, np.inf)
        for owner in _highest(scores, count):
            rows = self._rows[self._owners == owner].tolist()
            point = None if self._points is None else int(self._points[rows[0]])
            level = self._level
            if isinstance(self._whole, WrongHeight) and len(rows) <= 2:
                level *= ONE_POINTING
            yield replace(self._whole, rows=tuple(rows), point=point, level=level)


class Candidates:
    """All faults that a network could have, of which ``likeliest`` picks those worth a test."""

    def __init__(self, geometry: Geometry, alpha0: float) -> None:
        network = geometry.network
        self.geometry = geometry
        self._alpha0 = alpha0
        self._readings = ~network.of_type(*COORDINATES)
        self._count = SHORTLIST if len(self._readings) < LARGE else LARGE_SHORTLIST
        self._common = [replace(fault, level=self._level(1)) for fault in self._common_faults()]
        self._families = [
            Family(whole, owners, end, geometry, alpha0)
            for whole, owners, end in self._kinds_of_family()
            if whole.rows
        ]
        self._control = np.array(network.fixed)
        self._control[np.setdiff1d(np.arange(len(network.points)), network.ends)] = False
        self._weighted = np.unique(network.ends[~self._readings, START])
        self._control_level = self._level(self._control.any(axis=1).sum() + len(self._weighted))

    def likeliest(self, state: Allowance) -> list[Fault]:
        """The faults to test. Of two that fit alike, the one that comes first here is taken."""
        faults = [*self._blunders(state), *self._common]
        for family in self._families:
            faults += family.likeliest(state, self._count)
        for point in self._likeliest_control(state):
            faults += self.control_faults(point)
        level = self._level(len(self._readings))
        for row in _highest(state.squares, 2):
            if state.squares[row] > CLOSE:
                faults += [replace(swap, level=level) for swap in swaps_of(row, state)]
        return list(dict.fromkeys(faults))

    def control_faults(self, point: int) -> Iterator[Fault]:
        """One point of the control, wrong in position, in height, or in both."""
        network = self.geometry.network
        touching = (network.ends == point).any(axis=1)
        held = network.points[point].fixed
        observed = set(network.types[touching & ~self._readings].tolist())
        for kind, given in ((WrongFixedPoint, set(held)), (WrongWeightedPoint, observed)):
            for wanted in dict.fromkeys(("xy", "z", "xyz")):
                axes = "".join(axis for axis in wanted if axis in given)
                rows = touching if kind is WrongFixedPoint else touching & network.of_type(*axes)
                if axes:
                    yield kind(_rows(rows), point, self._control_level, axes)

    def _level(self, count: int) -> float:
        return min(self._alpha0, OTHER_RISK / max(count, 1))

    def _blunders(self, state: Allowance) -> Iterator[Fault]:
        level = min(self._alpha0, BLUNDER_RISK / max(state.fit.controlled.sum(), 1))
        squares = state.squares * self._readings
        for row in _highest(squares, MOST_LOOK_ALIKES):
            if squares[row] >= squares.max() * (1 - 1e-9) - CLOSE:
                yield Blunder((row,), None, level)

    def _likeliest_control(self, state: Allowance) -> list[int]:
        """The points of the control that the residuals pull at most."""
        ends = self.geometry.network.ends.ravel()
        derivatives = self.geometry.derivatives
        scores = np.zeros(len(self._control))
        for axis in np.flatnonzero(self._control.any(axis=0)):
            pull = derivatives[:, :, axis] * state.Pv[:, None]
            spread = derivatives[:, :, axis] ** 2 * state.sensitivity[:, None]
            misfit = np.bincount(ends, pull.ravel(), len(scores))
            variance = np.bincount(ends, spread.ravel(), len(scores))
            scores += self._control[:, axis] * misfit**2 / np.where(variance > 0, variance, np.inf)
        starts = self.geometry.network.ends[:, START]
        scores += np.bincount(starts, state.squares * ~self._readings, len(scores))
        return _highest(scores, 2 * self._count)

    def _kinds_of_family(self) -> Iterator[tuple[Fault, Array, int | None]]:
        """Each family: a fault over all its rows, who owns each row, and which end it is about."""
        geometry = self.geometry
        network = geometry.network
        sights = _rows(network.of_type(*SIGHTS))
        yield OffCentre(sights), geometry.setups, START
        if geometry.sets.max() > geometry.setups.max():  # a set may have been set up anew
            yield OffCentre(sights), geometry.sets, START

        # An error in all readings of a zenith angle is a height, so it is left to the next ones.
        repeated = geometry.repeated & ~network.of_type("zenith")
        yield Blunder(_rows(repeated & self._readings)), geometry.sights, None

        sloping = _rows(network.of_type(*SLOPING))
        if sloping:
            targets = network.ends[:, END]
            setups = combined(geometry.setups, network.instrument_heights)
            yield WrongHeight(sloping), setups, START
            target = WrongHeight(sloping, field="target_height")
            yield target, combined(targets, network.target_heights), END
            yield target, combined(targets, geometry.setups), END

    def _common_faults(self) -> Iterator[Fault]:
        network = self.geometry.network
        lengths = _rows(network.of_type(*LENGTHS))
        vectors = _rows(network.of_type(*PLAN_VECTOR))
        zeniths = _rows(network.of_type("zenith"))
        if lengths:
            yield Scale(lengths)
            yield Constant(lengths)
        if vectors:
            yield Scale(vectors, what="vectors")
        if not zeniths:
            return
        sloping = _rows(network.of_type(*SLOPING))
        reduced = _rows(network.of_type("zenith", *LENGTHS))
        if network.curvature is not None:
            yield Curvature(zeniths, k=network.curvature, height=network.reference_height)
        else:
            ground = round(float(np.nanmean(self.geometry.coordinates[:, 2])), -1)
            yield Curvature(reduced, k=USUAL_REFRACTION, height=ground)
            yield Curvature(reduced, k=USUAL_REFRACTION, height=0.0)
        yield GridScale(reduced)
        yield IndexOff(zeniths)
        yield WrongHeight(sloping, field="target_height")


def _rows(chosen: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(chosen).tolist())


def _highest(scores: Array, count: int) -> list[int]:
    """Where the highest scores above 0 stand, in the order of the input."""
    places = np.flatnonzero(scores > 0)
    if len(places) > count:
        places = places[np.argpartition(-scores[places], count)[:count]]
    return sorted(places.tolist())
