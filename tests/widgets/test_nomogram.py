import numpy as np
import pytest
from scipy import optimize, stats

from geoteach.widgets import NomogramExplorer


@pytest.mark.parametrize(("alpha0", "power", "r"), [(0.001, 0.8, 10), (0.01, 0.95, 75)])
def test_the_reading_lines_turn_on_the_curves_at_the_right_numbers(alpha0, power, r):
    explorer = NomogramExplorer()
    explorer.set(alpha0=alpha0, power=power, redundancy=r)
    shift = (stats.norm.isf(alpha0 / 2) + stats.norm.ppf(power)) ** 2
    limit = optimize.brentq(lambda c: stats.ncx2.sf(c, r, shift) - power, 1, 500)
    alpha = stats.chi2.sf(limit, r)
    for text in (f"λ₀ = {shift:.2f}", f"α = {alpha:.3g}", f"F = {limit / r:.2f}"):
        assert text in explorer.verdict

    left = explorer._power_curve, explorer._w_path, explorer._global_path
    curve, local, overall = (line.get_xydata() for line in left)
    limits, down = explorer._limit_curve.get_xydata(), explorer._limit_path.get_xydata()
    corners = [(shift, alpha0), (shift, alpha), (limit / r, alpha)]
    assert np.allclose([local[1], overall[1], down[1]], corners)
    drawn = [explorer._family.get_segments()[0], curve, limits[::-1]]
    for (x, y), points in zip(corners, drawn, strict=True):
        assert np.interp(x, *points.T) == pytest.approx(y, rel=0.01)
