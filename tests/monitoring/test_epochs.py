from dataclasses import replace

import numpy as np
import pytest

from geoteach import (
    Correlation,
    InputError,
    Network,
    Observation,
    Point,
    UndeterminedError,
    adjust,
    datasets,
    read_network,
)
from geoteach.datasets import arch_dam
from geoteach.monitoring import compare, round_tests
from geoteach.units import MGON, MM


def angles(network, xy):
    station, target, back = (xy[:, 1] + 1j * xy[:, 0])[network.ends.T]
    return np.angle((target - station) / (back - station)) % (2 * np.pi)


def as_directions(network, zero):
    """The same rounds as sets of directions, with the circle's zero on ``zero``."""
    rows = []
    for block in network.correlations:
        members = [network.observations[row] for row in block.rows]
        for sight in [replace(members[0], end=members[0].back, value=0), *members]:
            value, sigma = (sight.value + zero) % (2 * np.pi), sight.sigma / np.sqrt(2)
            rows.append(replace(sight, type="direction", back="", value=value, sigma=sigma))
    return Network(network.points, rows)


def test_the_dam_has_the_size_of_the_paper(dam):
    sizes = [5, 5, 3, 3, 4, 7, 5, 11, 15, 8, 2, 12, 6, 13, 8, 8, 9]  # fᵢ/ρᵢ of their Table 2
    assert [len(rows) for rows in dam.rounds.values()] == sizes
    assert sum(name.isdigit() for name in dam.before.ids) == 23 and len(dam.before.ids) == 32
    assert dam.before.sigmas == pytest.approx(0.3 * MGON)
    assert dam.fit.dof == 64


def test_the_dam_scatters_as_its_covariance_says():
    epochs = [arch_dam(seed % 2, seed=seed // 2) for seed in range(60)]
    errors = np.array([epoch.values - angles(epoch, epoch.coordinates) for epoch in epochs])
    white = np.linalg.solve(np.linalg.cholesky(epochs[0].covariance.toarray()), errors.T)
    assert white.var() == pytest.approx(1, abs=0.05)
    assert abs(np.mean(white[:, ::2] * white[:, 1::2])) < 0.05
    with pytest.raises(InputError, match="epochs 0 and 1"):
        arch_dam(2)


def test_against_numerical_derivatives_and_plain_normal_equations(dam):
    xy = dam.before.coordinates[:, :2]
    steps = 1e-4 * np.eye(64).reshape(64, 32, 2)
    slopes = [(angles(dam.before, xy + s) - angles(dam.before, xy - s)) / 2e-4 for s in steps]
    design, weights = np.transpose(slopes), np.linalg.inv(2 * dam.before.covariance.toarray())
    held = np.repeat([name[0] == "R" for name in dam.before.ids], 2)
    cofactors = np.linalg.inv(design.T @ weights @ design + np.diag(held / (0.1 * MM) ** 2))
    expected = cofactors @ design.T @ weights @ (dam.after.values - dam.before.values)
    table = dam.table().to_numpy()
    assert table[:, :2].ravel() == pytest.approx(expected / MM, abs=0.002)
    assert table[:, 2:].ravel() == pytest.approx(np.sqrt(cofactors.diagonal()) / MM, rel=1e-3)
    assert f"{np.hypot(*expected.reshape(-1, 2).T).max() / MM:.1f} mm" in dam.verdict


def test_a_large_movement_and_a_lasting_error_leave_no_residuals(dam):
    xy, move = dam.before.coordinates[:, :2], np.zeros((32, 2))
    move[15] = 0.2, -0.1
    lasting = np.random.default_rng(0).normal(0, 0.3 * MGON, 124)
    before, after = (
        dam.before.with_values(angles(dam.before, xy + m) + lasting) for m in (0, move)
    )
    found = compare(before, after, MM)
    assert found.displacements[:, :2] == pytest.approx(move, abs=0.01 * MM)
    assert found.fit.vtpv < 1e-3


def test_sets_of_directions_equal_correlated_angles_across_the_seam(dam):
    found = compare(as_directions(dam.before, 0), as_directions(dam.after, np.pi), 0.1 * MM)
    assert found.displacements == pytest.approx(dam.displacements, abs=1e-8)
    ours, theirs = (round_tests(each).table()[["statistic", "dof"]] for each in (found, dam))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-4)


def test_the_order_of_the_second_epoch_does_not_matter(dam):
    order = np.random.default_rng(0).permutation(124).tolist()
    blocks = [
        Correlation(tuple(map(order.index, b.rows)), b.matrix) for b in dam.after.correlations
    ]
    rows = [dam.after.observations[row] for row in order]
    after = Network(dam.after.points[::-1], rows, correlations=blocks)
    assert compare(dam.before, after, 0.1 * MM).fit.v == pytest.approx(dam.fit.v, abs=1e-13)


def test_weighted_reference_points_share_a_misfit():
    points = [Point("A", z=0, fixed="z"), Point("B", z=1, fixed="z")]
    before, after = (Network(points, [Observation("dh", "A", "B", h, MM)]) for h in (1, 1.010))
    found = compare(before, after, 2 * MM)  # 10 mm, shared as the variances 2 : 4 : 4
    assert found.displacements[:, 2] == pytest.approx([-4 * MM, 4 * MM])
    assert found.fit.vtpv == pytest.approx(10)


@pytest.mark.parametrize("name", ["site", "gnss"])
def test_firm_reference_points_give_the_difference_of_two_adjustments(name):
    files = datasets.folder("examples")
    before = read_network(files / f"{name}-observations.csv", files / f"{name}-points.csv")
    after = before.with_values(np.random.default_rng(1).normal(before.values, before.sigmas))
    expected = np.nan_to_num(adjust(after).coordinates - adjust(before).coordinates)
    assert compare(before, after, 1e-7).displacements == pytest.approx(expected, abs=1e-6)


def test_bad_input(dam):
    before, after = dam.before, dam.after
    for first, second in [
        (before, after.without("PD2-PE2-4")),
        (before.without("PD2-PE2-4"), after),
    ]:
        with pytest.raises(InputError, match="differ in angle PD2-PE2-4"):
            compare(first, second, MM)
    with pytest.raises(InputError, match="axes"):
        compare(before, replace(after, clockwise=False), MM)
    for sigma in (0, -1, np.nan):
        with pytest.raises(InputError, match="reference_sigma"):
            compare(before, after, sigma)
    with pytest.raises(UndeterminedError, match="reference points do not hold"):
        compare(before.freed(), after, MM)
