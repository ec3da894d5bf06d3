import numpy as np
import pytest
from scipy import stats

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
