import numpy as np
import pytest
from by_hand import ByHand, detectable_shift, limit_for_power
from pictures import arrows, assert_picture, bars, drag, ellipses, scale, settings

from geoteach import compare
from geoteach.datasets import monitored_dam
from geoteach.widgets import CongruenceExplorer

DAM = monitored_dam(0)
PLACES = DAM.coordinates[:, :2]
LIMIT = limit_for_power(2, detectable_shift() ** 2)


def displacements(later, held):
    """Each free point's displacement and its covariance, from the readings' differences."""
    fit = ByHand(DAM.freed())
    change = (later.values - DAM.values) / DAM.sigmas
    for station in fit.sets.T.astype(bool):
        turned = later.values[station] - DAM.values[station]
        change[station] = ((turned - turned[0] + np.pi) % (2 * np.pi) - np.pi) / DAM.sigmas[station]
    free = np.flatnonzero(~np.isin(DAM.ids, held))
    columns = [*(2 * free[:, None] + [0, 1]).ravel(), *range(20, 26)]
    solver = np.linalg.pinv(fit.A[:, columns])
    covariance = 2 * solver @ solver.T
    blocks = [covariance[k : k + 2, k : k + 2] for k in range(0, 2 * len(free), 2)]
    shifts = (solver @ change)[: 2 * len(free)].reshape(-1, 2)
    return dict(zip(free, zip(shifts, blocks, strict=True), strict=True))


def statistic(shift, covariance):
    return shift @ np.linalg.solve(covariance, shift) / 2


@pytest.mark.parametrize(("search", "held"), [(True, DAM.ids[:5]), (False, DAM.ids[:6])])
def test_the_picture(search, held):
    explorer = CongruenceExplorer()
    explorer.set(point="P6", east=2, north=-8, search=search, blunder=3)
    moves = np.zeros((10, 2))
    moves[[5, 8]] = [(0.002, -0.008), (0, -0.006)]
    later = monitored_dam(1, moves=dict(zip(DAM.ids, moves, strict=True)))
    later = later.with_blunder("distance P6-D", mm=3)
    found = displacements(later, held)

    times = scale(explorer._map.axes)
    steps = np.zeros((10, 2))
    tests = np.full(10, np.nan)
    for row, (shift, covariance) in found.items():
        steps[row] = times * shift
        tests[row] = statistic(shift, covariance)
    moved = (tests > LIMIT / 2)[:, None]
    for row, name in enumerate(held if search else ()):
        tests[row] = statistic(*displacements(later, [k for k in held if k != name])[row])
    diamonds = PLACES + times * moves
    squares = [times**2 * LIMIT * covariance for _, covariance in found.values()]
    expected = {
        explorer._held: [PLACES[: len(held)]],
        explorer._truth: [diamonds],
        explorer._chosen: [diamonds[[5]]],
        explorer._paths: [[PLACES[row], diamonds[row]] for row in (5, 8)],
        explorer._moved: arrows(PLACES, steps * moved),
        explorer._quiet: arrows(PLACES, steps * ~moved),
        explorer._ellipses: ellipses((PLACES + steps)[list(found)], squares),
    }
    assert_picture(explorer, expected | bars(explorer._bars, tests, LIMIT / 2), tolerance=0.01)


def test_a_drag_sets_one_movement_and_the_others_are_kept():
    explorer = CongruenceExplorer()
    times = scale(explorer._map.axes)
    drag(explorer, PLACES[1], PLACES[1] + times * np.array([0.0052, -0.0029]))
    assert [settings(explorer)[key] for key in ("point", "east", "north")] == ["P2", 5, -3]
    later = monitored_dam(1, moves={"P2": (0.005, -0.003), "C": (0, -0.006)})
    length = compare(DAM, later).table().loc["P2", "length_mm"]
    assert f"P2 ({length:.1f} mm) and C" in explorer.verdict
    explorer.controls["point"].value = "C"
    assert settings(explorer)["north"] == -6 and "Truly moved: P2 and C." in explorer.verdict


def test_a_blunder_passes_for_a_movement_only_where_nothing_checks_it():
    explorer = CongruenceExplorer()
    explorer.set(north=0, blunder=10)
    assert "shows a blunder" in explorer.verdict
    explorer.set(seen_from="P6 alone")
    assert "Found to have moved: D" in explorer.verdict and "shows no blunder" in explorer.verdict
    assert "mimic the movement of D" in explorer.verdict


def test_too_small_a_reference_leaves_no_arrows():
    explorer = CongruenceExplorer()
    explorer.set(reference=("P1",))
    assert "Pick two" in explorer.verdict and not explorer._moved.get_segments()
