import numpy as np
import pytest
from scipy.interpolate import LSQBivariateSpline
from scipy.spatial.distance import pdist

import geoteach
from geoteach.datasets import terrain


def test_the_default_has_the_papers_size_noise_and_blunders():
    land = terrain()
    errors, rows = land.model.observations - land.truth, list(land.blunders)
    assert land.model.A.shape == (6600, 1296) and len(rows) == 132
    assert np.abs(errors[rows]).mean() == pytest.approx(15, abs=0.5)
    assert np.delete(errors, rows).std() == pytest.approx(2, abs=0.06)
    assert pdist(land.positions[rows]).min() > 150


def test_the_fit_equals_that_of_fitpack():
    land = terrain(9, share=0)
    knots, (east, north) = np.arange(100.0, 600, 100), land.positions.T
    spline = LSQBivariateSpline(
        east, north, land.model.observations, knots, knots, bbox=[0, 600] * 2
    )
    fit = geoteach.adjust(land.model)
    assert fit.v + land.model.observations == pytest.approx(spline.ev(east, north), abs=1e-6)
    assert land.blunders == () and fit.global_test(0.01, two_tailed=True).passed


@pytest.mark.parametrize("options", [{"side": 3}, {"side": 8.5}, {"share": 2}])
def test_bad_sizes_are_refused(options):
    with pytest.raises(geoteach.InputError):
        terrain(**options)
