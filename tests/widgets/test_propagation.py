import numpy as np
import pytest
from pictures import assert_picture, ellipses, points

import geoteach
from geoteach.units import ARCSEC, MM
from geoteach.widgets.explorers.propagation import REACH, PropagationExplorer


def adjusted_covariance(target, distance_sigma, azimuth_sigma):
    """In mm², from an adjustment of the one sight."""
    ends = [geoteach.Point("S", 0, 0, fixed="xy"), geoteach.Point("T", *target)]
    sights = [
        ("distance", "S", "T", distance_sigma * MM),
        ("azimuth", "S", "T", azimuth_sigma * ARCSEC),
    ]
    return geoteach.adjust(geoteach.design.plan(ends, sights)).Qx / MM**2


@pytest.mark.parametrize("setting", [(200, 60, 2.0, 5.0), (20, 135, 7.0, 1.5), (300, 10, 0.5, 5.0)])
def test_picture_and_verdict_match_an_adjustment(setting):
    explorer = PropagationExplorer()
    explorer.set(**dict(zip(explorer.controls, setting, strict=True)))
    distance, azimuth, *sigmas = setting
    heading = np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    C = adjusted_covariance(distance * heading, *sigmas)

    def cloud(shapes):
        squares = np.sum(shapes[0].T * np.linalg.solve(C, shapes[0].T), axis=0)
        assert squares.mean() == pytest.approx(2, abs=0.3)
        assert f"{np.mean(squares < 1):.0%} lie in the standard" in explorer.verdict
        assert f"{np.mean(squares < 5.9915):.0%} in the 95%" in explorer.verdict

    expected = {
        explorer._sight: points(*np.outer(heading, [0, distance])),
        explorer._arriving: points(*np.outer(heading, [-2 * REACH, 0])),
        explorer._cloud: cloud,
        explorer._standard: ellipses([(0, 0)], [C]),
        explorer._outer: ellipses([(0, 0)], [-2 * np.log(0.05) * C]),
    }
    assert_picture(explorer, expected)
    east, north = np.sqrt(C.diagonal())
    assert f"East has σ = {east:.2f} mm and north has σ = {north:.2f} mm" in explorer.verdict
    assert f"correlation is {C[0, 1] / east / north:.2f}" in explorer.verdict
    assert f"{np.sqrt(heading @ C @ heading):.2f} mm along" in explorer.verdict
