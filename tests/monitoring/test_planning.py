import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, adjust
from geoteach.monitoring import compare, error_ellipsoid, redundancy_classes
from geoteach.units import MM


def test_one_point_has_the_ellipse_of_one_epoch_times_root_two(dam):
    major, minor, _ = np.transpose(adjust(dam.before).ellipses)[dam.before.ids.index("4")]
    found = error_ellipsoid(compare(dam.before, dam.after, 1e-7), MM, point="4", probability=0.99)
    scale = np.sqrt(2) * np.sqrt(-2 * np.log(0.01))
    assert found.semi_axes == pytest.approx([scale * major, scale * minor], rel=1e-3)


def test_the_joint_ellipsoid_against_simulated_errors(dam):
    random, found = np.random.default_rng(2), error_ellipsoid(dam, 1)
    noise = np.linalg.cholesky(dam.fit.model.C.toarray()) @ random.normal(size=(128, 20_000))
    spread = np.linalg.svd(dam.fit.shift(noise), compute_uv=False)[0] / np.sqrt(20_000)
    reach = spread * np.sqrt(stats.chi2.ppf(0.95, 64))
    assert found.semi_axes[0] == pytest.approx(reach, rel=0.02)
    assert "within" in error_ellipsoid(dam, 1.05 * reach).verdict
    assert "beyond" in error_ellipsoid(dam, 0.95 * reach).verdict


def test_the_classes_and_their_boundaries():
    classes = redundancy_classes([0.49, 0.7 - 0.2, 0.8, 0.81]).tolist()
    assert classes == ["insufficient", "sufficient", "sufficient", "good"]


@pytest.mark.parametrize("bad", [{"tolerance": 0}, {"probability": 95}, {"point": 4}])
def test_bad_input(dam, bad):
    with pytest.raises(InputError):
        error_ellipsoid(dam, **{"tolerance": MM} | bad)
