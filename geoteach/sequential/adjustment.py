"""An adjustment that is changed one observation or one unknown at a time."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geoteach.arrays import Array, Matrix, frozen
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.labels import Key, find_row
from geoteach.sequential import editing
from geoteach.sequential.cofactors import refuse_correlations
from geoteach.sequential.factor import Factor
from geoteach.sequential.storage import STORAGES
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares, standardised
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.normals import _marks

#: A change that would cost an update more digits than this is made by factorising afresh.
DELICATE = 1e-6


class SequentialAdjustment:
    """A least-squares solution that is updated in place (Bucciarelli and others, §4).

    ``storage`` is "full", "banded" or "sparse". A network is linearised once, at its solution.
    Rows keep their numbers: a removed one stays, with 0 in ``factors``. A change that would
    leave an unknown undetermined raises UndeterminedError, and changes nothing.

    >>> state = SequentialAdjustment(LinearModel.mean([14.0, 19.0, 20.0, 21.0], sigma=1.0))
    >>> state.remove_observation("ℓ1")
    >>> state.x.round(3), state.dof
    (array([20.]), 2)
    """

    _x: Array | None
    _adjusted: Array | None  # the diagonal of A Q_x Aᵀ

    def __init__(self, subject: LinearModel | Network, *, storage: str = "banded") -> None:
        model = subject if isinstance(subject, LinearModel) else adjust(subject).model
        refuse_correlations(model)
        if storage not in STORAGES or not model.unknowns:
            raise InputError(f"Give a model with unknowns, and a storage of {listing(STORAGES)}.")
        self._storage = STORAGES[storage]
        self._afresh(
            model.replaced(A=sparse.csr_array(model.A)), np.ones(len(model.labels)), "start"
        )

    def reweight(self, observation: Key, factor: float) -> None:
        """Give an observation ``factor`` times its original weight. 0 removes it, 1 restores it."""
        row = find_row(self._all.labels, observation)
        if not 0 <= factor < np.inf:
            raise InputError(f"The factor is {factor}. Give a finite number, 0 or more.")
        self._change_row(self._all, self.factors, row, factor)

    def remove_observation(self, observation: Key) -> None:
        """Take an observation out."""
        self.reweight(observation, 0)

    def add_observation(self, a: ArrayLike, value: float, sigma: float, *, label: str = "") -> None:
        """Append the equation value + v = a·x."""
        row = len(self.factors)
        model = editing.with_row(self._all, a, value, sigma, label or f"ℓ{row + 1}")
        self._change_row(model, np.append(self.factors, 0), row, 1)

    def add_unknown(self, column: ArrayLike, name: str) -> None:
        """Append a column to A. For a new point, add its observations first, then its unknowns."""
        model, A = editing.with_column(self._all, column, name), self._all.A
        c = np.asarray(column, float)
        e = self._factor.solve(A.T @ (self._weights * c))
        unexplained = c - A @ e
        pivot, diagonal = self._weights @ unexplained**2, self._weights @ c**2
        if not pivot > DELICATE * diagonal:
            return self._afresh(model, self.factors, f"add {name}")
        self._factor.add_unknown(np.unique(A[c != 0].indices), e, pivot, diagonal)
        self._commit(model, self.factors, unexplained**2 / pivot)

    def remove_unknown(self, name: str) -> None:
        """Drop a column of A, which holds that unknown at zero."""
        if name not in (names := self._all.unknowns):
            raise InputError(f"There is no unknown {name!r}. There are {listing(names)}.")
        model = editing.without_column(self._all, k := names.index(name))
        e = self._factor.solve(np.eye(1, len(names), k)[0])
        if e[k] * DELICATE > self._factor.scale[k] ** 2:
            return self._afresh(model, self.factors, f"remove {name}")
        self._factor.remove_unknown(k, e)
        self._commit(model, self.factors, -((self._all.A @ e) ** 2) / e[k])

    @property
    def model(self) -> LinearModel:
        """The model as it now stands, without the removed rows."""
        return _weighted(self._all, self.factors)

    @property
    def x(self) -> Array:
        """The solution from the updated factor, with one step of refinement."""
        if self._x is None:
            A, values = self._all.A, self._all.observations
            x = self._factor.solve(A.T @ (self._weights * values))
            x += self._factor.solve(A.T @ (self._weights * (values - A @ x)))
            datum = self._all.datum
            self._x = frozen(datum.carry(x) if datum else x)
        return self._x

    @property
    def v(self) -> Array:
        """The residuals of all rows, the removed ones included."""
        return self._all.A @ self.x - self._all.observations

    @property
    def vtpv(self) -> float:
        return float(self._weights @ self.v**2)

    @property
    def Qx(self) -> Matrix:
        """Q_x as a sparse matrix. Only the places in the storage are filled; the rest read 0."""
        inverse = self._factor.inverse().tocoo()
        if datum := self._all.datum:
            by_columns = partial(np.apply_along_axis, self._factor.solve, 0)
            inverse.data += datum.cofactor_change(by_columns, *inverse.coords)
        return inverse.tocsr()

    @property
    def redundancy(self) -> Array:
        """The redundancy numbers, 0 for rows that are removed or uncontrolled."""
        if self._adjusted is None:
            self._adjusted = ((self._all.A @ self._factor.inverse()) * self._all.A).sum(axis=1)
        numbers = 1 - self._weights * self._adjusted
        return np.where((numbers > self._fresh.rounding_level) & (self.factors > 0), numbers, 0)

    @property
    def w(self) -> Array:
        """The standardised residuals. NaN for rows that are removed or uncontrolled."""
        return standardised(self.v * np.sqrt(self._weights), self.redundancy)

    def _change_row(self, model: LinearModel, factors: Array, row: int, factor: float) -> None:
        change = (factor - factors[row]) * (original := model.P.diagonal())[row]
        factors, a = np.where(np.arange(len(factors)) == row, factor, factors), model.A[[row]]
        e = self._factor.solve(a := a.toarray()[0])
        moved = model.A @ e
        ratio = 1 + change * moved[row]  # of the determinants of N. In a removal it is rᵢ.
        drift = abs((original * factors) @ moved**2 - ratio * moved[row])  # 0 if T is exact
        if not DELICATE < ratio < 1 / DELICATE or drift > DELICATE / 100 * ratio * moved[row]:
            return self._afresh(model, factors, f"give {model.labels[row]} the factor {factor:g}")
        self._factor.add_row(a, change, e)
        if self._adjusted is not None and row == len(self._adjusted):
            self._adjusted = np.append(self._adjusted, moved[row])
        self._commit(model, factors, -change / ratio * moved**2)

    def _afresh(self, model: LinearModel, factors: Array, action: str) -> None:
        if not factors.any():
            raise UndeterminedError(f"Cannot {action}. No observation would be left.")
        try:
            fresh = LeastSquares(_weighted(model, factors))
        except UndeterminedError as error:
            raise UndeterminedError(f"Cannot {action}. {error}", error.names) from None
        held = sparse.diags_array(fresh.normals.held / fresh.normals.scale**2)
        normal = fresh.model.A.T @ fresh.model.P @ fresh.model.A + held
        links = _marks(model.A).T @ _marks(model.A) + sparse.eye_array(len(fresh.x))
        self._factor, self._fresh = Factor(normal, links.tocsr(), self._storage), fresh
        self._adjusted = None
        self._commit(model, factors, 0)

    def _commit(self, model: LinearModel, factors: Array, gain: Array | float) -> None:
        self._all, self._weights = model, model.P.diagonal() * factors
        self.factors = frozen(factors)
        self.dof = int(np.count_nonzero(factors)) - len(model.unknowns) + self._fresh.defect
        self._x = None
        if self._adjusted is not None:
            self._adjusted += gain


def _weighted(model: LinearModel, factors: Array) -> LinearModel:
    return model.without(*np.flatnonzero(factors == 0)).reweighted(factors[factors > 0])
