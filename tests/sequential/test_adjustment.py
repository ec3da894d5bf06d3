"""Every update, in every storage, against a fresh solution of a model kept by the test."""

import numpy as np
import pytest

import geoteach
from geoteach import InputError, LinearModel, UndeterminedError
from geoteach.sequential import SequentialAdjustment

every_storage = pytest.mark.parametrize("storage", ["full", "banded", "sparse"])


class Twin:
    """A sequential adjustment, and the same changes made to plain arrays."""

    def __init__(self, storage, u=24):
        self.random = np.random.default_rng(15)
        self.size = 10.0 ** self.random.uniform(-4, 4, u)  # unknowns in very different units
        self.names, self.made = [f"x{k + 1}" for k in range(u)], 0
        self.A = np.array([self.row(k % (u - 2)) for k in range(4 * u)])
        self.sigma = self.random.uniform(0.5, 2, 4 * u)
        self.values, self.factors = self.random.normal(0, self.sigma), np.ones(4 * u)
        model = LinearModel(self.A, self.values, sigma=self.sigma)
        self.state = SequentialAdjustment(model, storage=storage)
        self.check()

    def row(self, start):
        row = np.zeros(len(self.size))
        row[start : start + 3] = self.random.normal(size=3)
        return row * self.size

    def reweight(self, factor=None):
        row = int(self.random.integers(len(self.A)))
        factor = self.random.uniform(0.01, 5) if factor is None else factor
        self.state.reweight(row, factor)
        self.factors[row] = factor

    def remove_observation(self):
        self.reweight(0)

    def add_observation(self, far=False):
        row = self.row(self.random.integers(len(self.size) - 2)) + far * self.row(0)
        self.state.add_observation(row, 0.7, 1.5)
        self.A, self.values = np.vstack([self.A, row]), np.append(self.values, 0.7)
        self.sigma, self.factors = np.append(self.sigma, 1.5), np.append(self.factors, 1)

    def add_far_observation(self):
        self.add_observation(far=True)

    def add_unknown(self):
        column, self.made = np.zeros(len(self.A)), self.made + 1
        column[self.random.choice(len(column), 6)] = 300 * self.random.normal(size=6)
        self.state.add_unknown(column, f"new{self.made}")
        self.A, self.size = np.column_stack([self.A, column]), np.append(self.size, 300)
        self.names.append(f"new{self.made}")

    def remove_unknown(self):
        k = self.random.integers(len(self.names))
        self.state.remove_unknown(self.names.pop(k))
        self.A, self.size = np.delete(self.A, k, 1), np.delete(self.size, k)

    def check(self):
        state, A, weights = self.state, self.A / self.size, self.factors / self.sigma**2
        inverse = np.linalg.inv(A.T * weights @ A)
        x = inverse @ (A.T * weights @ self.values)
        r = (1 - weights * np.diag(A @ inverse @ A.T)) * (weights > 0)
        assert state.x * self.size == pytest.approx(x, abs=1e-9)
        assert state.redundancy == pytest.approx(r, abs=1e-9)
        assert state.dof == round(r.sum())
        assert state.vtpv == pytest.approx(weights @ (A @ x - self.values) ** 2)
        kept = state.Qx.toarray() * np.outer(self.size, self.size)
        wanted = (kept != 0) | (np.abs(A.T) @ np.abs(A) * np.abs(inverse) > 1e-9)
        assert np.abs(kept - inverse)[wanted].max() < 1e-9
        factor = state._factor
        order = np.argsort(factor.slot)
        T = factor.T.toarray()[factor.slot[order]][:, factor.slot[order]] / factor.scale[order]
        fresh = np.linalg.cholesky((A.T * weights @ A)[order][:, order]).T
        assert np.abs(T / self.size[order] - fresh).max() < 1e-9
        assert geoteach.adjust(state.model).x * self.size == pytest.approx(x, abs=1e-9)


OPERATIONS = [
    "reweight",
    "remove_observation",
    "add_observation",
    "add_far_observation",
    "add_unknown",
    "remove_unknown",
]


@every_storage
@pytest.mark.parametrize("operation", OPERATIONS)
def test_each_operation_equals_a_fresh_solution(storage, operation):
    twin = Twin(storage)
    factor = twin.state._factor
    for _ in range(3):
        getattr(twin, operation)()
        twin.check()
    assert twin.state._factor is factor, "it was factorised afresh, not updated"


@every_storage
def test_hundreds_of_updates_do_not_drift(storage):
    twin = Twin(storage, u=40)
    factor = twin.state._factor
    for operation in twin.random.choice(OPERATIONS, 400, p=[0.57, 0.15, 0.2, 0.02, 0.03, 0.03]):
        getattr(twin, operation)()
        if operation.startswith("add"):
            twin.state._factor.inverse()  # a larger storage starts it anew: keep it under test
    twin.check()
    assert twin.state._factor is factor


def test_the_storages_keep_fewer_and_fewer_elements():
    network = geoteach.datasets.grid(12)
    full, banded, scattered = (
        SequentialAdjustment(network, storage=name).Qx.nnz for name in ("full", "banded", "sparse")
    )
    assert full == 424**2 and full / 3 > banded > scattered


def levelling_line():
    """Two measurements of each of two sections."""
    return LinearModel([[1, 0], [1, 0], [-1, 1], [-1, 1]], [1.0, 1.2, 2.0, 2.1], sigma=0.1)


def snapshot(state):
    arrays = state.x, state.factors, state.redundancy, state.Qx.toarray(), state._factor.T.data
    return [array.tolist() for array in arrays], state.model.unknowns


@every_storage
def test_a_singular_change_is_refused_and_leaves_the_state_whole(storage):
    state = SequentialAdjustment(levelling_line(), storage=storage)
    state.remove_observation("ℓ3")
    before = snapshot(state)
    with pytest.raises(UndeterminedError, match="ℓ4.*do not determine x2") as caught:
        state.remove_observation("ℓ4")
    with pytest.raises(UndeterminedError, match="Cannot add twin"):
        state.add_unknown([0, 0, 1, 1], "twin")
    assert caught.value.names == ("x2",) and snapshot(state) == before
    state.reweight("ℓ3", 1)
    assert state.x == pytest.approx([1.1, 3.15])


@every_storage
def test_extreme_weights_cost_no_accuracy(storage):
    state = SequentialAdjustment(levelling_line(), storage=storage)
    state.remove_observation(2)
    for factor in (1e-3, 1e-6, 1e-9, 1e-12, 1e10, 1):
        state.reweight(3, factor)
        assert state.Qx[1, 1] == pytest.approx(0.005 + 0.01 / factor, rel=1e-4)
    assert state.redundancy == pytest.approx([0.5, 0.5, 0, 0])


@every_storage
def test_a_new_point_is_its_observation_and_then_its_unknown(storage):
    state = SequentialAdjustment(levelling_line(), storage=storage)
    state.add_observation([0, -1], 4.0, 0.1, label="spur")
    state.add_unknown([0, 0, 0, 0, 1], "x3")
    assert state.x == pytest.approx([1.1, 3.15, 7.15]) and np.isnan(state.w[4])


@every_storage
def test_a_free_network_keeps_its_datum(storage):
    state = SequentialAdjustment(geoteach.datasets.grid(3).freed(), storage=storage)
    model = state.model
    state.remove_observation(4)
    state.add_observation(model.A[[7]].toarray()[0], 0.0, model.sigmas[7])
    state.add_unknown(np.arange(len(state.v)) % 5 == 0, "bias")
    state.add_unknown(np.arange(len(state.v)) % 7 == 0, "other")
    state.remove_unknown("bias")
    fresh = geoteach.adjust(state.model)
    assert state.dof == fresh.dof and state.x == pytest.approx(fresh.x, abs=1e-12)
    assert np.sqrt(state.Qx.diagonal()) == pytest.approx(fresh.sigma_x)
    assert np.delete(state.w, 4) == pytest.approx(fresh.w, nan_ok=True)
    with pytest.raises(InputError, match="datum"):
        state.add_observation(np.eye(len(state.x))[0], 0.0, 0.01)
    with pytest.raises(InputError, match="datum"):
        state.remove_unknown(model.unknowns[0])


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("reweight", (0, -1), "0 or more"),
        ("reweight", (0, np.nan), "finite"),
        ("remove_observation", ("ℓ9",), "no observation"),
        ("add_observation", ([1], 1, 1), "2 coefficients"),
        ("add_observation", ([1, 0], np.nan, 1), "finite"),
        ("add_observation", ([1, 0], 1, 0), "sigma"),
        ("add_unknown", ([1, 0], "x3"), "4 coefficients"),
        ("add_unknown", ([1, 0, 0, 0], "x1"), "already"),
        ("add_unknown", ([0, 0, 0, 0], "x3"), "do not determine x3"),
        ("remove_unknown", ("x9",), "no unknown"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(method, arguments, message):
    state = SequentialAdjustment(levelling_line())
    before = snapshot(state)
    with pytest.raises(InputError, match=message):
        getattr(state, method)(*arguments)
    assert snapshot(state) == before


def test_what_cannot_be_updated_is_refused():
    with pytest.raises(InputError, match="uncorrelated"):
        SequentialAdjustment(LinearModel([[1], [1]], [1, 2], covariance=[[2, 1], [1, 2]]))
    with pytest.raises(InputError, match="full, banded and sparse"):
        SequentialAdjustment(levelling_line(), storage="profile")
    with pytest.raises(UndeterminedError, match="No observation"):
        SequentialAdjustment(LinearModel.mean([1.0], 1)).remove_observation(0)
    with pytest.raises(InputError, match="last unknown"):
        SequentialAdjustment(LinearModel.mean([1.0], 1)).remove_unknown("x1")
