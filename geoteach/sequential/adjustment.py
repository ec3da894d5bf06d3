"""An adjustment that is changed one observation or one unknown at a time."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, ArrayLike, Matrix, frozen
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.labels import Key, find_row
from geoteach.robust.result import refuse_correlated
from geoteach.sequential import editing
from geoteach.sequential.factor import Factor
from geoteach.sequential.storage import STORAGES
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares, standardised, unit_vector
from geoteach.theory.model import LinearModel

#: A pivot or a ratio of determinants below this would cost an update six of its sixteen digits.
#: Such a change is made by factorising afresh.
DELICATE = 1e-6
#: So is any change once the updates have left this relative error in the factor.
LARGEST_DRIFT = 1e-8


class SequentialAdjustment:
    """A least-squares solution that is updated in place, and not adjusted again.

    Each change adds a matrix of rank one to N = AᵀPA, or borders it. So its Cholesky factor and
    its inverse can be updated (Bucciarelli, Forlani and Mussio, §4). If the weight of the row a
    grows by Δp, and e = N⁻¹aᵀ, then N⁻¹ loses Δp·eeᵀ / (1 + Δp·ae) (their eq. 11).

    Rows keep their numbers: a removed one stays, with 0 in ``factors``. A change that would
    leave an unknown undetermined raises ``UndeterminedError``, and changes nothing.

    Parameters
    ----------
    subject : LinearModel or Network
        Uncorrelated observations. A network is linearised once, at its solution, and its
        orientations and other extra unknowns are columns like the rest.
    storage : str
        Which elements of the factor and the inverse to keep: "full", "banded" or "sparse".

    Attributes
    ----------
    factors : array
        What each original weight is multiplied by.
    dof : int
        The redundancy.

    Examples
    --------
    >>> state = SequentialAdjustment(LinearModel.mean([14.0, 19.0, 20.0, 21.0], sigma=1.0))
    >>> state.remove_observation("ℓ1")
    >>> state.x.round(3), state.dof
    (array([20.]), 2)
    """

    _original: LinearModel  # every row, removed or not, with its original weight
    _x: Array | None  # None until it is asked for
    _adjusted_variances: Array | None  # the diagonal of A Q_x Aᵀ, likewise

    def __init__(self, subject: LinearModel | Network, *, storage: str = "banded") -> None:
        model = subject if isinstance(subject, LinearModel) else adjust(subject).model
        refuse_correlated(model, "Sequential updating", "Use adjust(…) and its snoop().")
        if storage not in STORAGES:
            raise InputError(f"There is no storage {storage!r}. There are {listing(STORAGES)}.")
        if not model.unknowns:
            raise InputError("The model has no unknowns, so nothing can be updated. Use adjust(…).")
        self._storage = STORAGES[storage]
        model = model.replaced(A=sparse.csr_array(model.A, copy=True))
        self._factorise(model, np.ones(len(model.labels)), "start")

    def reweight(self, observation: Key, factor: float) -> None:
        """Change the weight of one observation.

        Parameters
        ----------
        observation : int or str
            Its row or its label.
        factor : float
            What to multiply its original weight by. 0 removes it, and 1 restores it.

        Examples
        --------
        >>> state = SequentialAdjustment(LinearModel.mean([10.0, 20.0], sigma=1.0))
        >>> state.reweight(1, 3)
        >>> state.x.round(3)
        array([17.5])
        """
        row = find_row(self.labels, observation)
        if not 0 <= factor < np.inf:
            raise InputError(f"The factor is {factor}. Give a finite number, 0 or more.")
        self._change_row(self._original, self.factors, row, factor)

    def remove_observation(self, observation: Key) -> None:
        """Take an observation out, by giving it the factor 0.

        Parameters
        ----------
        observation : int or str
            Its row or its label.
        """
        self.reweight(observation, 0)

    def add_observation(self, a: ArrayLike, value: float, sigma: float, *, label: str = "") -> None:
        """Append the equation value + v = a·x.

        Parameters
        ----------
        a : array_like
            Its row of A, with one coefficient for each unknown.
        value, sigma : float
            The observation and its standard deviation, in metres or radians. In a network,
            ``value`` is observed minus computed.
        label : str
            Its name. By default it is ℓ and its number.

        Examples
        --------
        >>> state = SequentialAdjustment(LinearModel.mean([10.0, 20.0], sigma=1.0))
        >>> state.add_observation([1], 30.0, sigma=1.0)
        >>> state.x.round(3), state.dof
        (array([20.]), 2)
        """
        row = len(self.factors)
        model = editing.with_row(self._original, a, value, sigma, label or f"ℓ{row + 1}")
        self._change_row(model, np.append(self.factors, 0), row, 1)  # from no weight to all of it

    def add_unknown(self, column: ArrayLike, name: str) -> None:
        """Append a column to A. For a new point, add its observations first, then its unknowns.

        Parameters
        ----------
        column : array_like
            Its coefficient in each row, the removed ones included.
        name : str
            Its name.

        Examples
        --------
        >>> state = SequentialAdjustment(LinearModel.mean([14.0, 19.0, 21.0], sigma=1.0))
        >>> state.add_unknown([1, 0, 0], "blunder")
        >>> state.x.round(3)
        array([20., -6.])
        """
        model = editing.with_column(self._original, column, name)
        column = np.asarray(column, float)
        A = self._original.A

        # Fit the new column by the old ones. Only what they cannot explain is new.
        e = self._factor.solve(A.T @ (self._weights * column))
        unexplained = column - A @ e
        pivot = self._weights @ unexplained**2
        diagonal = self._weights @ column**2
        if pivot > DELICATE * diagonal:
            linked = np.unique(A[column != 0].indices)
            self._factor.add_unknown(linked, e, pivot, diagonal)
            self._commit(model, self.factors, unexplained**2 / pivot)
        else:
            self._factorise(model, self.factors, f"add {name}")

    def remove_unknown(self, name: str) -> None:
        """Drop a column of A, which holds that unknown at zero.

        Parameters
        ----------
        name : str
            One of ``model.unknowns``.

        Examples
        --------
        >>> state = SequentialAdjustment(LinearModel([[1, 0], [1, 1]], [1.0, 3.0], sigma=1.0))
        >>> state.remove_unknown("x2")
        >>> state.x.round(3)
        array([2.])
        """
        names = self._original.unknowns
        if name not in names:
            raise InputError(f"There is no unknown {name!r}. There are {listing(names)}.")
        k = names.index(name)
        model = editing.without_column(self._original, k)

        e = self._factor.solve(unit_vector(len(names), k))  # column k of N⁻¹
        scaled_pivot = self._factor.scale[k] ** 2 / e[k]
        if scaled_pivot >= DELICATE:
            self._factor.remove_unknown(k, e)
            self._commit(model, self.factors, -((self._original.A @ e) ** 2) / e[k])
        else:
            self._factorise(model, self.factors, f"remove {name}")

    @property
    def model(self) -> LinearModel:
        """The model with its present weights, and without the removed rows."""
        return _weighted(self._original, self.factors)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of all rows, the removed ones included."""
        return self._original.labels

    @property
    def sigmas(self) -> Array:
        """The original standard deviations of all rows, in metres or radians."""
        return self._original.sigmas

    @property
    def x(self) -> Array:
        """The unknowns, solved from the updated factor."""
        if self._x is None:
            A = self._original.A
            values = self._original.observations
            x = self._factor.solve(A.T @ (self._weights * values))
            x += self._factor.solve(A.T @ (self._weights * (values - A @ x)))  # win back rounding
            if self._original.datum is not None:
                x = self._original.datum.carry(x)
            self._x = frozen(x)
        return self._x

    @property
    def v(self) -> Array:
        """The residuals of all rows, the removed ones included, in metres or radians."""
        return self._original.A @ self.x - self._original.observations

    @property
    def vtpv(self) -> float:
        """The sum of the squared residuals, with their present weights."""
        return float(self._weights @ self.v**2)

    @property
    def Qx(self) -> Matrix:
        """Q_x as a sparse matrix. Only the places in the storage are filled; the rest read 0."""
        inverse = self._factor.inverse().tocoo()
        datum = self._original.datum
        if datum is not None:
            inverse.data += datum.cofactor_change(self._solve_columns, inverse.row, inverse.col)
        return inverse.tocsr()

    @property
    def redundancy(self) -> Array:
        """The redundancy numbers, 0 for rows that are removed or uncontrolled."""
        if self._adjusted_variances is None:
            A = self._original.A
            self._adjusted_variances = ((A @ self._factor.inverse()) * A).sum(axis=1)
        numbers = 1 - self._weights * self._adjusted_variances
        controlled = (numbers > self._rounding_level) & (self.factors > 0)
        return np.where(controlled, numbers, 0)

    @property
    def w(self) -> Array:
        """The standardised residuals. NaN for rows that are removed or uncontrolled."""
        return standardised(self.v * np.sqrt(self._weights), self.redundancy)

    def _solve_columns(self, right: Array) -> Array:
        return np.column_stack([self._factor.solve(column) for column in right.T])

    def _change_row(self, model: LinearModel, factors: Array, row: int, factor: float) -> None:
        """Give one row another factor: by an update if that is safe, and else afresh."""
        original_weights = model.P.diagonal()
        added_weight = (factor - factors[row]) * original_weights[row]
        factors = factors.copy()
        factors[row] = factor

        a = model.A[[row]].toarray()[0]
        e = self._factor.solve(a)
        covariances = model.A @ e  # of each adjusted observation with this one
        variance = covariances[row]
        ratio = 1 + added_weight * variance  # of the determinants of N. In a removal it is rᵢ.

        # With an exact factor, both of these are eᵀNe for the changed N.
        expected = ratio * variance
        found = (original_weights * factors) @ covariances**2
        has_drifted = abs(found - expected) > LARGEST_DRIFT * expected
        if has_drifted or not DELICATE < ratio < 1 / DELICATE:
            self._factorise(model, factors, f"give {model.labels[row]} the factor {factor:g}")
            return

        self._factor.add_row(a, added_weight, e)
        if self._adjusted_variances is not None and row == len(self._adjusted_variances):
            self._adjusted_variances = np.append(self._adjusted_variances, variance)  # a new row
        self._commit(model, factors, -added_weight / ratio * covariances**2)

    def _factorise(self, model: LinearModel, factors: Array, action: str) -> None:
        """Start afresh with this model. ``action`` says what for, in case it is refused."""
        if not factors.any():
            raise UndeterminedError(f"Cannot {action}. No observation would be left.")
        weighted = _weighted(model, factors)
        try:
            fit = LeastSquares(weighted)
        except UndeterminedError as error:
            raise UndeterminedError(f"Cannot {action}. {error}", error.names) from None
        minimum_constraints = sparse.diags_array(fit.normals.held / fit.normals.scale**2)
        normal = weighted.A.T @ weighted.P @ weighted.A + minimum_constraints

        self._factor = Factor(normal, _links(model.A), self._storage)
        self._defect = fit.defect
        self._rounding_level = fit.rounding_level
        self._adjusted_variances = None
        self._commit(model, factors, 0)

    def _commit(self, model: LinearModel, factors: Array, variance_gains: Array | float) -> None:
        """Take on the model and the factors that the Cholesky factor has been brought to."""
        self._original = model
        self.factors = frozen(factors)
        self._weights = model.P.diagonal() * factors
        self.dof = int(np.count_nonzero(factors)) - len(model.unknowns) + self._defect
        self._x = None
        if self._adjusted_variances is not None:
            self._adjusted_variances += variance_gains


def _weighted(model: LinearModel, factors: Array) -> LinearModel:
    """The model without the rows whose factor is 0, and with the others reweighted."""
    removed = np.flatnonzero(factors == 0)
    return model.without(*removed).reweighted(factors[factors > 0])


def _links(design: Matrix) -> Matrix:
    """Marks on the diagonal of N, and wherever two unknowns share a row, removed or not."""
    marks = design.copy()
    marks.data[:] = 1  # so that nothing cancels
    return (marks.T @ marks + sparse.eye_array(design.shape[1])).tocsr()
