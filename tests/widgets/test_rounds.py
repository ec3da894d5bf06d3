import numpy as np
import pytest
from by_hand import coordinate_columns, difference, places
from pictures import along, arrows, assert_picture, bars, drawn, points, scale
from scipy import linalg, stats

from geoteach import datasets
from geoteach.monitoring import compare, round_tests
from geoteach.units import MM
from geoteach.widgets import RoundsExplorer


@pytest.mark.parametrize(
    ("label", "kind"), [("PE1-PD1-4", "insufficient"), ("PD1-PE1-4", "sufficient")]
)
def test_a_bias_matches_a_fresh_comparison(label, kind):
    explorer, before, after = RoundsExplorer(), datasets.arch_dam(0), datasets.arch_dam(1)
    explorer.set(sight=before.index(label), bias=-4.0, alpha=0.01)
    clean, spoilt = (
        compare(before, n, 0.1 * MM) for n in (after, after.with_blunder(label, mgon=-4))
    )
    damage = np.linalg.norm(spoilt.displacements - clean.displacements, axis=1).max() / MM
    assert explorer.verdict.startswith(round_tests(spoilt, 0.01).verdict)
    assert f": {kind}." in explorer.verdict and f"up to {damage:.1f} mm" in explorer.verdict


def test_extra_noise_matches_the_scaled_chi_square():
    explorer = RoundsExplorer()
    explorer.set(bias=0.0, noise=2.0)
    f = np.trace(explorer._epochs.fit.M[(rows := [*explorer._epochs.rounds["PE2/2"]])][:, rows])
    assert f"formula says {stats.chi2.sf(stats.chi2.ppf(0.95, f) / 4, f):.0%}" in explorer.verdict


def test_another_network():
    grid = datasets.grid(3)
    explorer = RoundsExplorer(compare(grid, grid, MM))
    explorer.set(bias=6.0)
    assert explorer.verdict.startswith("Rejected: P0_0")


def test_the_picture():
    explorer, before, after = RoundsExplorer(), datasets.arch_dam(0), datasets.arch_dam(1)
    sights, at = before.observations, places(before)
    unknowns = [(point, axis) for point in at for axis in (0, 1)]
    held = [k for k, (point, _) in enumerate(unknowns) if before.points[k // 2].fixed]
    A = np.vstack([coordinate_columns(sights, at, unknowns), np.eye(len(unknowns))[held]])
    C = linalg.block_diag(2 * before.covariance.toarray(), 1e-8 * np.eye(len(held)))
    P, root = np.linalg.inv(C), np.linalg.cholesky(C)
    solver = np.linalg.solve(A.T @ P @ A, A.T @ P)
    M = np.eye(len(A)) - A @ solver
    changes = np.append(difference(sights, after.values, before.values), np.zeros(len(held)))
    names = [tick.get_text() for tick in explorer._formula.axes.get_xticklabels()]
    rounds = np.array([f"{s.start}/{s.set}" for s in sights] + [""] * len(held))
    member = np.array([rounds == name for name in names])
    f = member @ np.diag(M)

    def forms(errors):
        return member @ ((M @ errors) * (P @ M @ errors))

    for label, bias, noise, alpha in [("PD2-PE2-4", 3.0, 1, 0.05), ("PD1-PE1-4", -2.0, 2.5, 0.01)]:
        row = before.index(label)
        explorer.set(sight=row, bias=bias, noise=noise, alpha=alpha)
        inside, limits = rounds == rounds[row], stats.chi2.isf(alpha, f)
        offset = bias * np.pi / 200_000 * np.eye(len(A))[row]
        draw = root @ np.random.default_rng(0).normal(size=len(A))
        errors = offset + np.sqrt(noise**2 - 1) * inside * draw
        variance = np.where(np.array(names) == rounds[row], noise**2, 1)
        mean, spread = f + forms(offset) / variance, f + 2 * forms(offset) / variance
        formula = stats.chi2.sf(limits * mean / spread / variance, mean**2 / spread)
        campaigns = root @ np.random.default_rng(1).normal(size=(len(A), 3000))
        campaigns = np.where(inside, noise, 1)[:, None] * campaigns + offset[:, None]
        rejected = (forms(campaigns) > limits[:, None]).mean(axis=1)

        for marks, chances, margin in [
            (explorer._formula, formula, 0.1),
            (explorer._simulated, rejected, 5),  # three and a half σ of the two simulations
        ]:
            np.testing.assert_allclose(drawn(marks), points(range(17), 100 * chances), atol=margin)
        damage = scale(explorer._map.axes) * (solver @ errors).reshape(-1, 2)
        expected = {
            explorer._sights: [along(at, sights[k]) for k in np.flatnonzero(inside)],
            explorer._sight: [along(at, sights[row])],
            explorer._arrows: arrows(np.array(list(at.values()))[:, :2], damage),
            **bars(explorer._bars, forms(changes + errors) / limits, 1),
        }
        assert_picture(explorer, expected, [explorer._formula, explorer._simulated], 0.005)
