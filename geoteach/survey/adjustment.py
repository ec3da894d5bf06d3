"""The adjustment of a network: coordinates, their precision, and searches that re-linearise."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import overload

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, frame
from geoteach.errors import InputError, shows_notes
from geoteach.survey.datum import datum_note
from geoteach.survey.fixed_points import FixedPointTest
from geoteach.survey.iteration import DIVERGED, MAX_ITERATIONS, SETTLED, Solution, search_network
from geoteach.survey.linearisation import Unknowns, set_name
from geoteach.survey.network import Network
from geoteach.survey.parameters import Estimate
from geoteach.survey.rejected import rejected_misfits
from geoteach.survey.solver.shortcut import shortcut
from geoteach.survey.sphere import reduction_notes
from geoteach.survey.starting.misreading import refuse_mirrored_coordinates
from geoteach.survey.starting.soundness import is_sound, starting_coordinates
from geoteach.theory.adjustment import Adjustment, Found, Groups
from geoteach.theory.group_tests import GroupTest, sibling_tests
from geoteach.theory.least_squares import LeastSquares, unit_vector
from geoteach.theory.levels import ALPHA, ALPHA0
from geoteach.theory.model import LinearModel
from geoteach.theory.reliability import error_ellipses
from geoteach.theory.snooping import MAX_BLUNDERS, Search
from geoteach.theory.solver.normals import NormalEquations, design_matrices
from geoteach.theory.strategy import Strategy
from geoteach.units import DEGREE, MM


@overload
def adjust(subject: Network, *, like: NetworkAdjustment | None = None) -> NetworkAdjustment: ...
@overload
def adjust(subject: LinearModel) -> Adjustment: ...
@shows_notes
def adjust(subject: Network | LinearModel, *, like: NetworkAdjustment | None = None) -> Adjustment:
    """Adjust a network, or any linear model, by least squares.

    The solution makes vᵀPv smallest, where v = Ax̂ − ℓ (thesis appendix I):

        x̂ = (AᵀPA)⁻¹ AᵀPℓ

    The equations of a network are not linear. So we start from approximate coordinates,
    linearise there, solve, move the points by x̂, and repeat until they stay where they are.

    Parameters
    ----------
    subject : Network or LinearModel
        The observations, with their precision.
    like : NetworkAdjustment, optional
        An earlier adjustment of the same points, whose coordinates serve as the start.

    Returns
    -------
    Adjustment
        The solution, in metres and radians, with the tests as its methods. That of a network has
        ``coordinates`` as well.

    Raises
    ------
    UndeterminedError
        If the observations leave a point loose.
    ConvergenceError
        If the iteration does not settle, even with its gross errors set aside.

    Examples
    --------
    >>> result = adjust(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], 1.27))
    >>> result.x.round(2), result.snoop().labels
    (array([19.05]), ('ℓ1',))
    """
    if isinstance(subject, LinearModel):
        return Adjustment(subject)
    if not isinstance(subject, Network):
        raise InputError(
            f"adjust takes a Network or a LinearModel, not {type(subject).__name__}. "
            "For a file, call read_network first."
        )
    unknowns = Unknowns(subject)
    start = starting_coordinates(unknowns, earlier=like.searchable if like else None)
    refuse_mirrored_coordinates(unknowns, start)

    coordinates, normals, solution = start, None, None
    for iteration in range(1, MAX_ITERATIONS + 1):
        try:
            # 1. Linearise: A holds the derivatives, and ℓ is observed minus computed.
            model = unknowns.linearise(coordinates)

            # 2. Form the normal matrix N = AᵀPA, and factorise it.
            A, PA = design_matrices(model)
            normals = NormalEquations(model, A, PA, A.T @ PA, like=normals)
        except InputError as error:
            if iteration == 1:
                raise unknowns.explained(error) from None
            break  # the network was determined, so the iteration has gone astray

        # 3. Solve N x̂ = AᵀPℓ. A free network has many solutions, and its datum picks one.
        x = normals.solve(PA.T @ model.observations)
        corrections = unknowns.by_point(model.datum.carry(x) if model.datum else x)

        # 4. Stop if the points stay where they are. Otherwise move them, and repeat.
        largest = np.abs(corrections).max()
        if largest < SETTLED:
            solution = Solution(unknowns, coordinates, LeastSquares(model, normals), (), iteration)
            break
        if not largest < DIVERGED:
            break
        coordinates = coordinates + corrections
        coordinates = shortcut(unknowns, coordinates, normals)  # only saves time, in large networks

    if solution and is_sound(solution):
        return NetworkAdjustment(solution)

    # Something is grossly wrong: an observation, or the start.
    from geoteach.survey.starting.rescue import rescue

    rescued = rescue(unknowns, start, solution)
    return NetworkAdjustment(rescued.solution, rescued.searchable, rescued.notes)


class NetworkAdjustment(Adjustment):
    """An adjusted network. ``adjust`` makes one.

    It has all members of an ``Adjustment``, where ``model`` is the last linearisation, and ``x``
    the last corrections.

    Attributes
    ----------
    network : Network
    coordinates : array, (points, 3)
        In metres, in the network's own axes. NaN where a coordinate is neither given nor observed.
    notes : tuple of str
        What the user should know of how the network was read and adjusted.
    iterations : int
    searchable : Solution
        The linearisation to search for blunders in. No gross error has bent it.

    Examples
    --------
    >>> from geoteach import Observation, Point
    >>> twice = [Observation("dh", "A", "B", value, 0.001) for value in (1.500, 1.502)]
    >>> result = adjust(Network([Point("A", z=10.0, fixed="z"), Point("B")], twice))
    >>> result.coordinates[:, 2].round(4)
    array([10.   , 11.501])
    """

    def __init__(
        self, solution: Solution, searchable: Solution | None = None, notes: Sequence[str] = ()
    ) -> None:
        super().__init__(solution.fit.model, solution.fit.normals)  # N is factorised already
        self.unknowns: Unknowns = solution.unknowns
        self.network: Network = self.unknowns.network
        self.iterations = solution.iterations
        model_notes = [self.network.face_note, *reduction_notes(self.network), *self.unknowns.notes]
        model_notes.append(datum_note(self.network, self.unknowns.datum_points))
        self.notes = (*self.network.notes, *filter(None, model_notes), *notes)
        self.coordinates: Array = frozen(solution.coordinates + self.by_point(self.x))
        if searchable is None or searchable is solution:
            searchable = replace(solution, fit=self)  # so that they share what is cached
        self.searchable: Solution = searchable

    def by_point(self, x: Array) -> Array:
        """Lay a vector of unknowns out by point.

        Parameters
        ----------
        x : array
            One value for each unknown, such as ``sigma_x`` or a shift.

        Returns
        -------
        array, (points, 3)
            The values for x, y and z, with 0 where a coordinate is not unknown.
        """
        return self.unknowns.by_point(x)

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        """The estimate of each extra unknown other than an orientation, by its name."""
        estimates = {}
        for column, parameter in enumerate(self.unknowns.parameters, self.unknowns.first_parameter):
            cofactors = self.normals.solve(unit_vector(len(self.x), column))
            sigma = float(np.sqrt(cofactors[column]))  # no datum changes it
            estimates[parameter.name] = Estimate(float(self.x[column]), sigma, parameter.unit)
        return estimates

    def rejected_misfits(self) -> Array:
        """How far each rejected reading misses the network that was adjusted without it.

        Returns
        -------
        array
            Adjusted minus observed, like a residual, in metres or radians, in the order of
            ``network.rejected``. NaN where the observations in use do not determine the value.

        Examples
        --------
        >>> from geoteach import Observation, Point
        >>> twice = [Observation("dh", "A", "B", value, 0.001) for value in (1.50, 1.52)]
        >>> network = Network([Point("A"), Point("B")], twice[:1], rejected=[(1, twice[1])])
        >>> adjust(network).rejected_misfits().round(4)
        array([-0.02])
        """
        return rejected_misfits(self.unknowns, self, self.coordinates)

    @property
    def ellipses(self) -> tuple[Array, Array, Array]:
        """Each point's standard ellipse: a and b in metres, and the azimuth of a in radians."""
        variances = self.by_point(self.sigma_x) ** 2
        covariances = np.zeros(len(self.coordinates))
        both = self.unknowns.free[:, :2].all(axis=1)
        x_columns, y_columns = self.unknowns.columns[both, :2].T
        covariances[both] = self.cofactors(x_columns, y_columns)
        major, minor, angle = error_ellipses(variances[:, 0], variances[:, 1], covariances)
        major_axis = np.column_stack([np.cos(angle), np.sin(angle)])
        east, north = (major_axis @ self.network.compass).T
        azimuth = np.where(major > 0, np.arctan2(east, north) % np.pi, 0)
        return major, minor, azimuth

    def points(self) -> Frame:
        """The adjusted points as a table.

        Returns
        -------
        DataFrame
            Coordinates in metres, with a priori standard deviations and ellipses in millimetres.
        """
        axes = np.flatnonzero(self.unknowns.used.any(axis=0))
        sigmas = self.by_point(self.sigma_x)
        sigmas[~self.unknowns.used & np.isnan(self.coordinates)] = np.nan
        columns = {"xyz"[axis]: self.coordinates[:, axis] for axis in axes}
        columns |= {f"sigma_{'xyz'[axis]}_mm": sigmas[:, axis] / MM for axis in axes}
        if "x" in columns:
            major, minor, azimuth = np.where(np.isnan(sigmas[:, 0]), np.nan, self.ellipses)
            columns |= {"a_mm": major / MM, "b_mm": minor / MM, "azimuth_deg": azimuth / DEGREE}
        return frame(columns, self.network.ids, "point")

    def vector_tests(self, alpha: float = ALPHA0) -> list[GroupTest]:
        """Test each GNSS vector as a whole, against χ² with a degree of freedom for each part.

        Parameters
        ----------
        alpha : float
            The significance level of each test.

        Returns
        -------
        list of GroupTest
            One for each of ``network.vectors()``.
        """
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

        Parameters
        ----------
        alpha0, alpha : float
            The significance levels for a single observation, and for the whole or a group.
        sigma_known : bool
            Whether to test with w, or else with τ.
        max_blunders : int
            The search stops at this many suspects.
        groups : dict, optional
            Further observations that may err together, as labels or rows under a name.
        minimum_constraints : bool
            Whether to search with the fixed points set free, so that a wrong one cannot put the
            blame on an observation. Either way they are tested last.

        Returns
        -------
        Strategy
            The suspects, and each step with its reason.
        """
        fixed_points = FixedPointTest(self.searchable)
        freed = minimum_constraints and fixed_points.testable
        found = Adjustment.strategy(
            adjust(self.network.freed(), like=self) if freed else self,
            alpha0,
            alpha=alpha,
            sigma_known=sigma_known,
            max_blunders=max_blunders,
            groups=groups,
        )
        return fixed_points.added_to(found, freed, alpha0, alpha, max_blunders)

    def natural_groups(self) -> dict[str, list[int]]:
        sets = {
            f"directions at {set_name(station, name)}": rows
            for (station, name), rows in self.network.sets().items()
        }
        return sets | self.network.vectors()

    def search(
        self, procedure: Callable[[Search], Found], alpha0: float, sigma_known: bool, cap: int
    ) -> Found:
        def search(fit: LeastSquares) -> Found:
            return procedure(Search(fit, alpha0, sigma_known, cap, self.searchable.left_out))

        return search_network(self.searchable, search)
