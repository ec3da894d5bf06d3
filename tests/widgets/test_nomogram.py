import numpy as np
import pytest
from by_hand import (
    detectable_shift,
    limit_for_power,
)
from pictures import assert_picture, drawn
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


def with_power(power, *dofs):
    """A check that each line joins the (λ₀, α) at which its χ² test has this power."""

    def check(shapes):
        for (shifts, levels), dof in zip((shape.T for shape in shapes), dofs, strict=True):
            found = stats.ncx2.sf(stats.chi2.isf(levels, dof), dof, shifts)
            assert found == pytest.approx(power, abs=1e-4) and np.ptp(shifts) == 36

    return check


def test_the_picture():
    explorer, family = NomogramExplorer(), (1, 2, 5, 10, 20, 50, 200)
    for alpha0, power, r in [(0.001, 0.8, 10), (0.01, 0.6, 75)]:
        explorer.set(alpha0=alpha0, power=power, redundancy=r)
        shift = detectable_shift(alpha0, power) ** 2
        F = limit_for_power(r, shift, power) / r
        alpha, floor = stats.chi2.sf(r * F, r), explorer._w_path.axes.get_ylim()[0]
        names = [text for axes in explorer._figure.axes for text in axes.texts]
        for name in names:  # each stands on the curve that it names
            (x, y), dof = name.get_position(), int(name.get_text())
            if name.axes is explorer._family.axes:
                assert stats.ncx2.sf(stats.chi2.isf(y, dof), dof, x) == pytest.approx(power)
            else:
                assert stats.chi2.sf(dof * x, dof) == pytest.approx(y)
        ((limits, levels),) = (shape.T for shape in drawn(explorer._limit_curve))
        assert stats.chi2.sf(r * limits, r) == pytest.approx(levels)
        expected = {
            explorer._family: with_power(power, *family),
            explorer._power_curve: with_power(power, r),
            explorer._w_path: [[(0, alpha0), (shift, alpha0), (shift, floor)]],
            explorer._global_path: [[(shift, alpha0), (shift, alpha), (0, alpha), (36, alpha)]],
            explorer._limit_path: [[(0.7, alpha), (F, alpha), (F, floor)]],
        }
        assert_picture(explorer, expected, [explorer._limit_curve, *names], tolerance=1e-5)
