import numpy as np
import pytest

from geoteach import InputError, Point, datasets, design

MARKS = [Point("A", z=0, fixed="z"), Point("B"), Point("C")]


def levelling(*lines, points=MARKS):
    return design.preanalyse(design.plan(points, [("dh", *ends, 0.001) for ends in lines]))


@pytest.mark.parametrize("count", [2, 3, 6])
def test_repeats_of_one_line_have_the_correlation_of_a_mean(count):
    pair = levelling(*["AB"] * count, points=MARKS[:2]).worst_pair()
    assert pair.rows == (0, 1) and pair.correlation == pytest.approx(1 / (count - 1))
    assert ("meets" in pair.verdict) == (count > 2)


def test_an_uncontrolled_line_is_in_no_pair():
    assert levelling("BC", "AB", "AB", "AB").worst_pair().rows == (1, 2)
    with pytest.raises(InputError, match="no pair"):
        levelling("AB", "BC").worst_pair()


def test_the_dam_has_the_pair_of_the_full_matrix_and_the_simulated_type_iii_error():
    analysis = design.preanalyse(datasets.lohmuehle())
    pair = analysis.worst_pair()
    rho = abs(np.triu(analysis.fit.residual_correlation, 1))
    assert pair.rows == np.unravel_index(rho.argmax(), rho.shape)
    assert pair.labels == ("2-4", "4-2") and pair.correlation == pytest.approx(rho.max())

    fit, (one, other) = analysis.fit, pair.rows
    errors = np.random.default_rng(0).normal(0, fit.model.sigmas, (20_000, 27))
    errors[:, one] += analysis.mdb[one]
    w = abs(errors @ fit.M.T) / np.sqrt(fit.redundancy)
    assert np.mean(w[:, other] > w[:, one]) == pytest.approx(pair.type_iii, abs=0.01)
