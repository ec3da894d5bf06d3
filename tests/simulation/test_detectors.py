"""The batched detectors against loops that adjust again at every step."""

import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust, critical_tau, datasets
from geoteach.arrays import dense
from geoteach.simulation import Hekimoglu, Snooper, batch


def correlated():
    random = np.random.default_rng(1)
    root = np.eye(14) + 0.3 * random.normal(size=(14, 14))
    return LinearModel(random.normal(size=(14, 4)), np.zeros(14), covariance=root @ root.T)


def awkward():
    """Three lines in series, which tie, beside two direct ones, and a spur that nothing checks."""
    design = [[1, 0, 0, 0], [-1, 1, 0, 0], [0, -1, 1, 0], [0, 0, 1, 0], [0, 0, 1, 0], [0, 0, -1, 1]]
    return LinearModel(design, np.zeros(6), sigma=[1, 2, 1, 1.5, 1, 1])


MODELS = {
    "levelling": lambda: adjust(datasets.levelling_network()).model,
    "horizontal": lambda: adjust(datasets.horizontal_network()).model,
    "correlated": correlated,
    "awkward": awkward,
    "mean": lambda: LinearModel.mean(np.zeros(5), 1),
}


def spoilt(model, samples):
    """Errors with about two outliers a sample, many of them near the limit."""
    random, n = np.random.default_rng(2), len(model.labels)
    noise = random.normal(size=(samples, n)) @ np.linalg.cholesky(model.C.toarray()).T
    return (
        noise
        + (random.random((samples, n)) < 2 / n) * random.normal(0, 5, noise.shape) * model.sigmas
    )


def snoop_by_hand(design, covariance, values, alpha0, sigma_known):
    left, found = list(range(len(values))), []
    while True:
        A, P = design[left], np.linalg.inv(covariance[np.ix_(left, left)])
        dof = len(left) - np.linalg.matrix_rank(A)
        if dof < (1 if sigma_known else 2):
            return found
        S = P - P @ A @ np.linalg.pinv(A.T @ P @ A, rcond=1e-11, hermitian=True) @ A.T @ P
        Pv, seen = -S @ values[left], S.diagonal() > 1e-6 * P.diagonal()
        sizes = np.abs(Pv) / np.sqrt(np.where(seen, S.diagonal(), np.inf))
        sizes /= 1 if sigma_known else np.sqrt(-values[left] @ Pv / dof)
        if sizes.max() <= (
            stats.norm.isf(alpha0 / 2) if sigma_known else critical_tau(alpha0, dof)
        ):
            return found
        found.append(left.pop(np.argmax(sizes > sizes.max() - 1e-7)))


@pytest.mark.parametrize("sigma_known", [True, False])
@pytest.mark.parametrize("name", MODELS)
def test_batched_flags_are_those_of_snoop(name, sigma_known, monkeypatch):
    model, detector = MODELS[name](), Snooper(0.02, sigma_known=sigma_known)
    errors = spoilt(model, 60)
    flags = detector.flags(model, errors)
    for sample, row in zip(errors, flags, strict=True):
        found = adjust(model.with_values(sample)).snoop(0.02, sigma_known=sigma_known)
        assert set(found.rows) == set(np.flatnonzero(row))
    assert flags.any() and not flags.any(axis=1).all()
    monkeypatch.setattr(batch, "LARGEST_DENSE", 0)
    assert (detector.flags(model, errors) == flags).all()


@pytest.mark.parametrize(("sigma_known", "increase"), [(True, 0.25), (False, 0.25), (True, 2.0)])
@pytest.mark.parametrize("name", ["levelling", "correlated", "awkward", "mean"])
def test_hekimoglu_equals_n_searches_by_hand(name, sigma_known, increase):
    model, method = MODELS[name](), Hekimoglu(0.02, sigma_known=sigma_known, increase=increase)
    design = dense(model.A)
    errors, n, disputed = spoilt(model, 16), len(model.labels), 0
    for sample, flags in zip(errors, method.flags(model, errors), strict=True):
        counts = np.zeros(n, dtype=int)
        for row, weight in enumerate(model.P.diagonal()):
            C = model.C.toarray()
            C[row, row] -= 1 / weight - 1 / (weight * (1 + increase))
            assert np.linalg.inv(C)[row, row] == pytest.approx(weight * (1 + increase))
            counts[snoop_by_hand(design, C, sample, 0.02, sigma_known)] += 1
        scale = 1.4826 * np.median(counts) or 1.2533 * counts.mean()
        found = method(model.with_values(sample))
        assert found.counts.tolist() == counts.tolist()
        assert found.threshold == pytest.approx(3 * scale)
        assert (
            list(found.rows)
            == list(np.flatnonzero(counts > 3 * scale))
            == list(np.flatnonzero(flags))
        )
        disputed += ((counts > 0) & (counts < n)).any()
    assert disputed or name in ("awkward", "mean")


@pytest.mark.parametrize("sigma_known", [True, False])
@pytest.mark.parametrize("name", MODELS)
def test_the_screen_skips_no_search_that_matters(name, sigma_known):
    class Exhaustive(Hekimoglu):
        def _screen(self, batch, cuts):
            return np.zeros(batch.Pv.shape, bool), np.ones(batch.Pv.shape, bool)

    fit = adjust(MODELS[name]())
    samples = batch.Batch.of(fit, spoilt(fit.model, 500))
    for increase in (0.25, 3):
        quick, full = (
            kind(0.01, sigma_known=sigma_known, increase=increase)._counts(samples)
            for kind in (Hekimoglu, Exhaustive)
        )
        assert (quick == full).all()


def test_the_papers_worked_threshold():
    found = Hekimoglu()(datasets.levelling_network().with_blunder(7, sigmas=10))
    assert found.rows == (7,) and round(found.threshold, 2) == 3.76
    assert "C-F (in 18 of 18)" in found.verdict
    assert found.table()["frequency"].to_dict() == {"C-F": 18}


def test_a_gross_blunder_does_not_bend_the_frequencies():
    network = datasets.horizontal_network().with_blunder("direction A-B", mgon=200_000)
    assert Hekimoglu()(network).rows == (network.index("direction A-B"),)


@pytest.mark.parametrize("change", [-0.6, 0.25, 3.0])
def test_the_four_theorems(change):
    old = adjust(datasets.levelling_network())
    for row, r in enumerate(old.redundancy):
        new = adjust(old.model.reweighted(1 + change * (np.arange(18) == row)))
        damping, w, tau = 1 + change * (1 - r), old.w[row], old.tau[row]
        assert new.v[row] == pytest.approx(old.v[row] / damping)
        assert new.w[row] == pytest.approx(w * np.sqrt((1 + change) / damping))
        assert new.vtpv == pytest.approx(old.vtpv + change * r * w**2 / damping)
        growth = (1 + change) / (damping + change * r * tau**2 / old.dof)
        assert new.tau[row] == pytest.approx(tau * np.sqrt(growth))
        ratios = [old.v[row] / new.v[row], new.w[row] / w, new.vtpv / old.vtpv, new.tau[row] / tau]
        assert (np.sign(np.subtract(ratios, 1)) == np.sign(change)).all()


def test_exact_data_and_no_redundancy_give_no_flags():
    mean = LinearModel.mean(np.zeros(9), 1)
    for kind in (Snooper, Hekimoglu):
        flags = kind(sigma_known=False).flags(mean, [np.zeros(9), 7.3 * np.eye(9)[4]])
        assert np.argwhere(flags).tolist() == [[1, 4]]
        assert not kind().flags(LinearModel.mean([0], 1), [[50]]).any()


@pytest.mark.parametrize("errors", [[1, 2, 3], [[1, 2]], [[1, 2, np.nan]], np.empty((0, 3))])
def test_bad_errors_are_refused(errors):
    with pytest.raises(InputError, match="one row of 3"):
        Snooper().flags(LinearModel.mean([0, 0, 0], 1), errors)


@pytest.mark.parametrize("detector", [Hekimoglu(increase=-1), Hekimoglu(5), Snooper(0)])
def test_bad_settings_are_refused(detector):
    with pytest.raises(InputError, match="increase|alpha0"):
        detector.flags(LinearModel.mean([0, 0, 0], 1), [[0, 0, 0]])
