from dataclasses import replace

import numpy as np
import pytest
from surveys import SPACE, survey

from geoteach import adjust, analyse, datasets

GRID = datasets.grid(8)


def test_factors_are_each_group_s_share_of_vtpv_over_its_redundancy():
    fit, table = adjust(GRID), analyse(GRID).variance_factors.table()
    for kind in ("direction", "distance"):
        rows = GRID.types == kind
        factor = ((fit.v / GRID.sigmas)[rows] ** 2).sum() / fit.M.diagonal()[rows].sum()
        assert table.loc[kind, "factor"] == pytest.approx(factor)


def test_a_blunder_leaves_the_weights_above_suspicion():
    row = int(np.flatnonzero(GRID.types == "distance")[40])
    factors = analyse(GRID.with_blunder(row, sigmas=40)).variance_factors
    assert factors.table().loc["distance", "factor"] > 4
    assert factors.doubtful == () and "no reason to doubt" in factors.verdict


def test_wrong_sigmas_are_told_from_blunders():
    rows = [replace(r, sigma=r.sigma / 3) if r.type == "distance" else r for r in GRID.observations]
    factors = analyse(replace(GRID, observations=rows)).variance_factors
    assert "distance" in factors.doubtful and "do not match the residuals" in factors.verdict
    scales = factors.table()["sigma scale"].to_dict()
    assert scales == pytest.approx({"direction": 1, "distance": 3}, rel=0.15)


def test_wrong_sigmas_in_a_small_group_are_not_mistaken_for_blunders():
    cleared = 0
    for seed in range(20):
        network = survey(SPACE, seed=seed)
        rows = [
            replace(r, sigma=r.sigma / 3) if r.type == "zenith" else r for r in network.observations
        ]
        cleared += (
            "no reason" in analyse(replace(network, observations=rows)).variance_factors.verdict
        )
    assert cleared <= 2
