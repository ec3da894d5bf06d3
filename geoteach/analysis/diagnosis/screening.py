"""A quick adjustment that sets wild readings aside, to judge a set of names by."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.iteration import Solution, solve_at
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.starting.soundness import gross_limits, starting_coordinates
from geoteach.survey.traits import LEVELLED
from geoteach.theory.withdrawal import Withdrawal

WILD = 20.0  # a |w| that no ordinary imperfection gives
MOST_WILD = 150
MOST_STEPS = 6
STILL_WILD = 1 / 3  # of the renamed readings
LINEAR = 0.05  # metres: over such a step, the linear model makes no reading wild


@dataclass(frozen=True, eq=False)
class Screened:
    """The ``coordinates`` and ``vtpv`` of a network without its ``wild`` rows, and their errors."""

    network: Network
    solution: Solution
    coordinates: Array
    wild: Array
    errors: Array
    vtpv: float

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry(self.network, self.coordinates)

    @property
    def factor(self) -> float:
        """The variance factor, but at least 1."""
        return max(self.vtpv / max(self.solution.fit.dof - len(self.wild), 1), 1)

    @property
    def reach(self) -> float:
        """The largest error, in metres at its target."""
        per_metre = np.linalg.norm(self.geometry.derivatives[self.wild, :2], axis=2).max(axis=1)
        return float(np.abs(self.errors / per_metre).max())

    @cached_property
    def is_firm(self) -> bool:
        """Whether every point fits most of its readings, and so stands in its right place."""
        ends = self.network.ends
        touching = (np.flatnonzero((ends == k).any(axis=1)) for k in np.unique(ends[self.wild]))
        return all(map(self.fits, touching))

    def misfits(self, before: "Screened") -> int:
        """The wild sights, and the coordinates of the points that are new since ``before``.

        A levelled line that is merely left unchecked is still wild, as many heights are alike.
        """
        new = self.solution.unknowns.used[len(before.network.points) :]
        hidden = self.network.of_type(*LEVELLED) & np.isnan(self.solution.fit.w) & (not new.any())
        wild = np.union1d(self.wild, before.wild[hidden[before.wild]])
        return len(set(before.geometry.sights[wild])) + int(new.sum())

    def fits(self, rows: Array) -> bool:
        """Whether few of these rows are wild. One may have a further fault, such as a height."""
        return bool(rows.size and np.isin(rows, self.wild).mean() <= STILL_WILD)


def screened(
    network: Network, solution: Solution | None = None, earlier: Screened | None = None
) -> Screened | None:
    """The better of two starts: where the points have been put so far, and afresh."""
    if solution and not solution.left_out and not np.any(np.abs(solution.fit.w) > WILD):
        return None
    most = len(earlier.wild) if earlier else MOST_WILD
    is_firm = earlier and earlier.is_firm
    found: list[Screened] = []
    known = earlier.solution if earlier else solution
    for start in _starts(network, known.coordinates if known else None):
        with suppress(InputError):
            found += _iterated(Unknowns(network), start, most)
        if (found and not found[0].wild.size) or (known and not known.left_out) or is_firm:
            break  # little is gross, so the first start is a good one
    return min(found, key=lambda one: (len(one.wild), one.vtpv), default=None)


def _starts(network: Network, coordinates: Array | None) -> Iterator[Array]:
    unknowns = Unknowns(network)
    if coordinates is not None:
        points = list(network.points)
        for row, place in enumerate(np.where(np.isnan(coordinates), None, coordinates).tolist()):  # type: ignore[call-overload]
            points[row] = replace(points[row], x=place[0], y=place[1], z=place[2])
        with suppress(InputError):
            yield starting_coordinates(Unknowns(replace(network.in_face_one(), points=points)))
    with suppress(InputError):
        yield starting_coordinates(unknowns, afresh=True)


def _iterated(unknowns: Unknowns, start: Array, most: int) -> Iterator[Screened]:
    """The solution from this start, if it settles with at most so many wild rows."""
    limits = gross_limits(unknowns.network)
    for count in range(1, MOST_STEPS + 1):
        fit = solve_at(unknowns, start)
        gross = np.flatnonzero(np.abs(fit.model.observations) > limits).tolist()
        state = Withdrawal(fit, gross if len(gross) <= most else [])
        while (sizes := np.abs(np.nan_to_num(state.w))).max() > WILD and len(state.rows) < most:
            state.withdraw(int(sizes.argmax()))
        if count > 1 and sizes.max() > WILD and most < MOST_WILD:
            return  # it is no better than what it is to replace
        while state.rows:  # take back those that were only drawn along
            sizes = np.abs(state.sizes) / unknowns.network.sigmas[state.rows]
            if sizes.min() > WILD:
                break
            state.readmit(state.rows[sizes.argmin()])
        step = unknowns.by_point(state.x)
        if np.abs(step).max() < LINEAR:
            wild = np.array(state.rows, dtype=int)
            solution = Solution(unknowns, start, fit, tuple(gross), count)
            yield Screened(unknowns.network, solution, start + step, wild, state.sizes, state.vtpv)
            return
        start = start + step
