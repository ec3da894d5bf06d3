import numpy as np
import pytest

from geoteach import adjust, datasets


@pytest.mark.parametrize(
    ("make", "points", "n", "u", "dof"),
    [
        (datasets.horizontal_network, 7, 51, 21, 33),
        (datasets.levelling_network, 9, 18, 9, 10),
        (datasets.gps_network, 10, 69, 30, 42),
    ],
)
def test_the_sizes_are_the_papers_and_the_noise_is_as_stated(make, points, n, u, dof):
    fits = [adjust(make(seed)) for seed in range(10)]
    fit = fits[0]
    assert (len(fit.network.points), *fit.model.A.shape, fit.dof) == (points, n, u, dof)
    assert fit.controlled.all() and not fit.indistinguishable()
    assert sum(f.vtpv for f in fits) == pytest.approx(10 * dof, abs=3 * np.sqrt(20 * dof))
    assert len({f.vtpv for f in fits}) == 10 and adjust(make()).vtpv == fit.vtpv
