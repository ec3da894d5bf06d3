import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust, datasets, read_network

TEN = [14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21]


def mean(values, sigma=1.0):
    return adjust(LinearModel.mean(values, sigma))


def correlated_model(seed=0):
    random = np.random.default_rng(seed)
    root = random.normal(size=(12, 16))
    design, values = random.normal(size=(12, 4)), 5 * random.normal(size=12)
    return LinearModel(design, values, covariance=root @ root.T)


def form_without(model, rows):
    """vᵀPv and r without some rows, by whitening and NumPy's own least squares."""
    keep = np.delete(np.arange(len(model.labels)), rows)
    white = np.linalg.inv(np.linalg.cholesky(model.C.toarray()[np.ix_(keep, keep)]))
    design = white @ (model.A @ np.eye(model.A.shape[1]))[keep]
    values = white @ model.observations[keep]
    x, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-10)
    return np.sum((design @ x - values) ** 2), len(keep) - rank


def test_the_example_of_section_5_5():
    test = mean(TEN, 1.27).group_test("ℓ1")
    table = test.table()
    assert list(table.statistic) == pytest.approx([22.77, 17.57, 5.20], abs=0.005)
    assert list(table.limit) == pytest.approx([16.92, 3.84, 15.51], abs=0.005)
    assert list(table.dof) == [9, 1, 8] and list(table.outcome) == ["fails", "fails", "passes"]
    assert test.explains and "singular" not in test.verdict


@pytest.mark.parametrize(("extra", "limit", "passed"), [(0, 11.07, False), (5, 18.31, True)])
def test_the_example_of_section_5_7(extra, limit, passed):
    six = [16.5, 19.5, 20, 20, 20.5, 21.5]
    test = mean(six + [np.mean(six)] * extra).global_test()
    assert (test.statistic, test.critical) == pytest.approx((14.333, limit), abs=0.005)
    assert test.passed is passed


@pytest.mark.parametrize(
    ("form", "one", "two"),
    [(0.5, True, False), (5, True, True), (12, False, True), (13, False, False)],
)
def test_one_and_two_tails(form, one, two):
    fit = mean(np.sqrt(form / 6) * np.array([1, -1] * 3))
    both = fit.global_test(two_tailed=True)
    assert (both.lower, both.critical) == pytest.approx(stats.chi2.interval(0.95, 5))
    assert (fit.global_test().passed, both.passed) == (one, two)


@pytest.mark.parametrize("rows", [[3], [7, 0], [1, 2, 5, 11], list(range(8)), list(range(10))])
def test_d_is_the_drop_on_deleting_correlated_observations(rows):
    model = correlated_model()
    test, (form, dof) = adjust(model).group_test(rows), form_without(model, rows)
    assert test.group.statistic == pytest.approx(form_without(model, [])[0] - form)
    assert (test.rest.statistic, test.rest.dof) == pytest.approx((form, dof), abs=1e-9)
    assert test.group.dof == 8 - dof


def test_d_of_one_observation_is_w_squared():
    fit = adjust(correlated_model())
    assert [fit.group_test(row).group.statistic for row in range(12)] == pytest.approx(fit.w**2)


@pytest.mark.parametrize("free", [False, True])
def test_a_whole_set_of_directions_is_singular(free):
    network = datasets.grid(3).freed() if free else datasets.grid(3)
    fit, rows = adjust(network), network.sets()["P1_1", ""]
    test, rest = fit.group_test(rows), adjust(network.without(*rows))
    assert (len(rows), test.group.dof, test.rest.dof) == (6, 5, rest.dof)
    assert test.rest.statistic == pytest.approx(rest.vtpv, rel=1e-4)
    assert "singular: 1 pattern" in test.verdict


def test_a_group_that_holds_every_observation_of_a_point_on_the_sparse_path():
    fit = adjust(datasets.grid(9))
    rows = [k for k, sight in enumerate(fit.network.observations) if "P4_4" in sight.points]
    test = fit.group_test(rows)
    assert test.group.dof == len(rows) - 3  # x, y and the orientation
    assert (test.rest.statistic, test.rest.dof) == pytest.approx(form_without(fit.model, rows))


def test_vectors_tested_together_agree_with_deleting_each():
    files = datasets.folder("examples")
    fit = adjust(read_network(files / "gnss-observations.csv", files / "gnss-points.csv"))
    tests = fit.vector_tests()
    assert len(tests) == len(fit.v) // 3
    for test in tests:
        expected = form_without(fit.model, list(test.rows))
        assert (test.rest.statistic, test.rest.dof) == pytest.approx(expected)


def test_a_pattern_of_errors_equals_an_added_unknown():
    model, pattern = correlated_model(), np.arange(12.0)[:, None]
    wider = LinearModel(np.hstack([model.A, pattern]), model.observations, covariance=model.C)
    drop = form_without(model, [])[0] - form_without(wider, [])[0]
    patterns = np.hstack([pattern, 2 * pattern, model.A[:, :1]])
    test = adjust(model).test(patterns)
    assert (test.statistic, test.dof) == pytest.approx((drop, 1))


def test_without_redundancy_nothing_passes():
    fit = adjust(LinearModel([[1, 0], [1, 1]], [1, 5], sigma=1))
    test = fit.group_test([0, 1])
    assert fit.global_test().passed is fit.global_test(two_tailed=True).passed is None
    assert list(test.table().outcome) == ["no test"] * 3
    assert not test.explains and "uncontrolled" in test.verdict and "nan" not in test.verdict


def test_an_uncontrolled_member_adds_no_degree_of_freedom():
    fit = adjust(LinearModel([[1, 0], [1, 0], [1, 0], [1, 1]], [9, 0, 0, 50], sigma=1))
    assert fit.group_test(3).group.passed is None
    both = fit.group_test([0, 3]).group
    assert (both.statistic, both.dof) == pytest.approx((54, 1))


@pytest.mark.parametrize(
    ("values", "group", "finding"),
    [
        (TEN, 1, "no sign of errors in ℓ2"),
        ([14, 26, *TEN[2:]], 0, "the rest is not shown to be free of outliers"),
        ([17, *[20] * 9], 0, "although the global test passes"),
        (TEN, range(9), "the rest is not shown to be free of outliers"),
    ],
)
def test_findings_other_than_an_explanation(values, group, finding):
    test = mean(values, 1.27).group_test(group)
    assert finding in test.verdict and not test.explains


def test_false_alarm_rates_with_a_singular_group_of_correlated_observations():
    plain, rows, samples = correlated_model(), [0, 1, 2], 3000
    design = np.column_stack([plain.A, np.isin(range(12), rows)])
    fit = adjust(LinearModel(design, np.zeros(12), covariance=plain.C))
    noise = np.random.default_rng(1).multivariate_normal(np.zeros(12), plain.C.toarray(), samples)
    passes = []
    for sample in map(fit.with_errors, noise):
        test, both = sample.group_test(rows, 0.1), sample.global_test(0.1, two_tailed=True)
        passes.append([each.passed for each in (test.total, test.group, test.rest, both)])
    assert np.mean(passes, axis=0) == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / samples))


@pytest.mark.parametrize(
    ("group", "alpha", "cause"), [([], 0.05, "empty"), ("ℓ11", 0.05, "ℓ11"), (0, 5, "0.05")]
)
def test_bad_input(group, alpha, cause):
    with pytest.raises(InputError, match=cause):
        mean(TEN).group_test(group, alpha)


def test_the_rows_of_a_group_table_keep_their_released_labels():
    table = mean(TEN, 1.27).group_test("ℓ1").table()
    assert list(table.index) == ["q² (all observations)", "d (the group)", "q̇² (the rest)"]
