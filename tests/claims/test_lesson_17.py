"""Lesson 17's conclusions, for other places, sizes and seeds."""

import numpy as np
import pytest

from geoteach import adjust, analyse, critical_chi2, datasets, read_network

FILES = datasets.folder("examples")


@pytest.fixture(scope="module")
def site():
    return read_network(FILES / "site-observations.csv", FILES / "site-points.csv")


def rest_passes(fit, errors):
    """How often the global test passes without the largest |w|. The errors are in σ."""
    sigmas = fit.network.sigmas
    squares = ((errors * sigmas) @ fit.M.T / sigmas) ** 2
    rest = squares.sum(axis=1) - (squares / fit.redundancy).max(axis=1)
    return np.mean(rest < critical_chi2(0.05, fit.dof - 1))


def test_one_removal_cures_a_blunder_and_not_a_wrong_sigma(site):
    for fit in adjust(site), adjust(datasets.quarry(sound=True)):
        noise = np.random.default_rng(171).normal(size=(500, len(fit.v)))
        for size in 8, 80:
            assert min(rest_passes(fit, noise + size * row) for row in np.eye(len(fit.v))) > 0.9
        for kind in "direction", "zenith", "slope":
            rows = fit.network.types == kind
            assert rest_passes(fit, noise * np.where(rows, 3, 1)) < 0.25
            assert rest_passes(fit, noise * np.where(rows, 1.5, 1)) > 0.5


def test_a_large_blunder_mostly_raises_many_flags(site):
    clean = adjust(site.without("slope S3-007"))
    blunders = 0.1 * np.eye(len(clean.v))[clean.network.types == "slope"]
    assert np.median([np.sum(abs(clean.with_errors(each).w) > 3.29) for each in blunders]) > 5


def test_a_blunder_mostly_fails_the_test_of_the_fixed_points():
    levelling = read_network(FILES / "levelling.gkf")
    held, free = adjust(levelling), adjust(levelling.freed())
    noise = np.random.default_rng(172).normal(0, levelling.sigmas, (4000, 10))

    def failures(errors):
        first, second = (
            ((errors @ fit.M.T / levelling.sigmas) ** 2).sum(1) for fit in (held, free)
        )
        return np.mean(first - second > 3.84)

    assert failures(noise) == pytest.approx(0.05, abs=0.01)
    assert sum(failures(noise + 0.012 * row) > 0.5 for row in np.eye(10)) == 8


@pytest.mark.parametrize("station", ["S1", "S2", "S3", "S4"])
def test_a_turning_tripod_is_placed_at_its_station(site, station):
    clean = site.without("slope S3-007")
    turn = np.zeros(len(clean.values))
    turn[list(clean.sets()[station, ""])] = np.radians(np.linspace(0, 60, 5) / 3600)
    findings = analyse(clean.with_values(clean.values + turn)).findings
    blamed = {clean.observations[row].start for finding in findings for row in finding.observations}
    assert blamed == {station}
