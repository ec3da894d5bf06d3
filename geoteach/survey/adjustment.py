"""The adjustment of a network: coordinates, their precision, and searches that re-linearise."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, overload

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import frame
from geoteach.errors import InputError
from geoteach.survey.fixed_points import Control
from geoteach.survey.iteration import Solution, iterate
from geoteach.survey.network import Network
from geoteach.survey.starting.rescue import settle
from geoteach.theory.adjustment import Adjustment, Found, Groups
from geoteach.theory.chi_square_tests import GroupTest, sibling_tests
from geoteach.theory.levels import ALPHA, ALPHA0
from geoteach.theory.model import LinearModel
from geoteach.theory.reliability import error_ellipses
from geoteach.theory.snooping import MAX_BLUNDERS, Search
from geoteach.theory.strategy import Strategy
from geoteach.theory.withdrawal import Withdrawal
from geoteach.units import DEGREE, MM

if TYPE_CHECKING:
    from pandas import DataFrame


class NetworkAdjustment(Adjustment):
    """An adjusted network. ``model`` is its last linearisation, and ``x`` the last corrections.

    ``coordinates`` has a row for each point, in the network's own axes, and NaN where a
    coordinate is neither given nor observed.
    """

    searchable: Solution

    def __init__(self, network: Network, like: "NetworkAdjustment | None" = None) -> None:
        """``like`` is an adjustment of the same points, whose coordinates serve as the start."""
        start = like.searchable.coordinates if like else None
        solution, self.searchable, notes = settle(network, start)
        super().__init__(solution.fit.model, solution.fit.normals)  # N is factorised already
        self.network, self.iterations = network, solution.iterations
        self.notes = (*network.notes, *notes)
        self.unknowns = solution.unknowns
        self.coordinates = frozen(solution.coordinates + self.by_point(self.x))
        if self.searchable is solution:
            self.searchable = replace(solution, fit=self)

    def by_point(self, x: Array) -> Array:
        """Lay a vector of unknowns, such as a shift, out as (points, 3), with 0 where fixed."""
        return self.unknowns.by_point(x)

    @property
    def ellipses(self) -> tuple[Array, Array, Array]:
        """Each point's standard ellipse: a, b, and the azimuth of a, clockwise from north."""
        variances, xy = self.by_point(self.sigma_x) ** 2, np.zeros(len(self.coordinates))
        both = self.unknowns.free[:, :2].all(axis=1)
        xy[both] = self.cofactors(*self.unknowns.columns[both, :2].T)
        major, minor, angle = error_ellipses(variances[:, 0], variances[:, 1], xy)
        east, north = (np.column_stack([np.cos(angle), np.sin(angle)]) @ self.network.compass).T
        return major, minor, np.where(major > 0, np.arctan2(east, north) % np.pi, 0)

    def points(self) -> "DataFrame":
        """Coordinates in metres, with a priori standard deviations and ellipses in millimetres."""
        axes, sigmas = np.flatnonzero(self.unknowns.used.any(axis=0)), self.by_point(self.sigma_x)
        sigmas[~self.unknowns.used & np.isnan(self.coordinates)] = np.nan
        columns = {"xyz"[axis]: self.coordinates[:, axis] for axis in axes}
        columns |= {f"sigma_{'xyz'[axis]}_mm": sigmas[:, axis] / MM for axis in axes}
        if 0 in axes:
            major, minor, azimuth = self.ellipses
            columns |= {"a_mm": major / MM, "b_mm": minor / MM, "azimuth_deg": azimuth / DEGREE}
        return frame(columns, self.network.ids, "point")

    def vector_tests(self, alpha: float = ALPHA0) -> list[GroupTest]:
        """Test each GNSS vector as a whole."""
        return sibling_tests(self, self.network.vectors(), alpha)

    def strategy(
        self,
        alpha0: float = ALPHA0,
        *,
        alpha: float = ALPHA,
        sigma_known: bool = True,
        max_blunders: int = MAX_BLUNDERS,
        groups: Groups | None = None,
        minimum_constraints: bool = True,
    ) -> Strategy:
        """The strategy of §5.9. Sets of directions and vectors are tested as groups by themselves.

        With ``minimum_constraints`` the search runs with the control set free, so that a wrong
        fixed point cannot frame an observation. Either way the control is tested last.
        """
        control = Control(self.searchable)
        freed = minimum_constraints and control.testable
        found = Adjustment.strategy(
            NetworkAdjustment(self.network.freed(), self) if freed else self,
            alpha0,
            alpha=alpha,
            sigma_known=sigma_known,
            max_blunders=max_blunders,
            groups=groups,
        )
        return control.around(found, freed, alpha0, alpha, max_blunders)

    def _own_groups(self) -> dict[str, list[int]]:
        sets = {
            f"directions at {station}" + f", set {name}" * bool(name): rows
            for (station, name), rows in self.network.sets().items()
        }
        return sets | self.network.vectors()

    def _search(
        self, procedure: Callable[[Search], Found], alpha0: float, sigma_known: bool, cap: int
    ) -> Found:
        """Search in the linear model, and again if the suspects had bent that model."""
        solution = self.searchable
        for _ in range(5):
            search = Search(solution.fit, alpha0, sigma_known, cap, self.searchable.left_out)
            found = procedure(search)
            if not found.rows or solution.is_linear_over(search.state.x):
                break
            cleaner = iterate(
                self.unknowns, solution.coordinates, partial(Withdrawal, rows=found.rows)
            )
            if cleaner is None:
                break
            solution = cleaner
        return found


@overload
def adjust(subject: Network) -> NetworkAdjustment: ...
@overload
def adjust(subject: LinearModel) -> Adjustment: ...
def adjust(subject: Network | LinearModel) -> Adjustment:
    """Adjust a network, or any linear model, by least squares.

    >>> result = adjust(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], 1.27))
    >>> result.snoop().labels
    ('ℓ1',)
    """
    if isinstance(subject, Network):
        return NetworkAdjustment(subject)
    if isinstance(subject, LinearModel):
        return Adjustment(subject)
    raise InputError(
        f"adjust takes a Network or a LinearModel, not {type(subject).__name__}. "
        "For a file, call read_network first."
    )
