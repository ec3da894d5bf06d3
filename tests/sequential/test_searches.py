import numpy as np
import pytest
import statsmodels.api as sm

import geoteach
from geoteach import InputError, LinearModel
from geoteach.robust import Hampel, Huber
from geoteach.sequential import SequentialAdjustment, downweight, snoop

every_storage = pytest.mark.parametrize("storage", ["full", "banded", "sparse"])


@pytest.fixture(scope="module")
def block():
    model = geoteach.datasets.photo_block().model
    rows = [model.labels.index(label) for label in ("y P12/2", "x P32/7", "distance P0-P4")]
    return model.with_values(
        model.observations + np.bincount(rows, [20, 20, 60], 414) * model.sigmas
    )


@every_storage
def test_snooping_flags_what_the_adjustment_flags(storage, block):
    for model in (geoteach.datasets.terrain(14, share=0.04).model, block):
        state, expected = (
            SequentialAdjustment(model, storage=storage),
            geoteach.adjust(model).snoop(),
        )
        found = snoop(state)
        assert found.rows == expected.rows and len(found.rows) >= 3
        assert (state.vtpv, state.dof) == pytest.approx((expected.vtpv, expected.dof))
        errors = -found.table()["v/σ"] * model.sigmas[list(found.rows)]
        assert list(errors) == pytest.approx([suspect.size for suspect in expected.suspects])


def test_snooping_the_terrain_of_the_papers_size():
    model = geoteach.datasets.terrain().model
    assert snoop(SequentialAdjustment(model)).rows == geoteach.adjust(model).snoop().rows


@every_storage
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(Huber(2), sm.robust.norms.HuberT(2)), (Hampel(2, 4, 8), sm.robust.norms.Hampel(2, 4, 8))],
)
def test_downweighting_equals_adjusting_again_each_time(storage, ours, theirs):
    model = geoteach.datasets.terrain(8, share=0.03).model
    A, weights = model.A.toarray(), np.ones(len(model.labels))
    for _ in range(100):
        x = np.linalg.solve(A.T * weights @ A, A.T * weights @ model.observations)
        z = (A @ x - model.observations) / 2
        weights = np.where(np.abs(theirs.weights(z) - weights) > 0.01, theirs.weights(z), weights)
    state = SequentialAdjustment(model, storage=storage)
    found = downweight(state, ours, threshold=0.01)
    assert state.v / 2 == pytest.approx(z, abs=1e-8) and not found.warning
    assert set(found.rows) == set(np.flatnonzero(np.abs(z) > 3.2905)) != set()


def test_what_falls_short_is_said():
    def state():
        return SequentialAdjustment(LinearModel.mean([0, 0.5, -0.5, 1, 9, 20], 1))

    assert "cap" in snoop(state(), max_blunders=1).verdict
    assert "did not settle" in downweight(state(), Huber(), max_steps=1).verdict
    pair = SequentialAdjustment(LinearModel.mean([0, 100], 1))
    assert "weight of ℓ2 was kept" in downweight(pair, Hampel()).verdict
    spur = SequentialAdjustment(LinearModel([[1, 0], [1, 0], [0, 1]], [1, 1, 50], sigma=1))
    assert "not tested: 1 observation" in snoop(spur).verdict
    assert "no test" in snoop(SequentialAdjustment(LinearModel.mean([1], 1))).verdict.lower()
    with pytest.raises(InputError, match="norm"):
        downweight(state(), "huber")


def test_a_row_removed_beforehand_stays_out():
    state = SequentialAdjustment(LinearModel.mean([0, 0.5, -0.5, 1, 9], 1))
    state.remove_observation(0)
    assert downweight(state, Huber()).rows == (4,) and state.factors[0] == 0
