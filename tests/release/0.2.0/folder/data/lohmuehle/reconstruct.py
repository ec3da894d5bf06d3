"""Reconstruct the Lohmühle dam network from what Kavouras (1982, chapter 7) prints of it.

    python reconstruct.py [FOLDER]

writes observations.csv and points.csv. The script uses NumPy and SciPy but not geoteach, so
that adjusting its output is a check on both. Angles are in arcseconds, and v = Ax̂ − ℓ.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import least_squares, minimize

Array = NDArray[np.float64]
RHO = 180 * 3600 / np.pi  # arcseconds in a radian
CIRCLE = 360 * 3600

# ---- What the thesis prints, with the repairs that README.md lists.

SIGMA = 0.71
#: Table 7.1: points 1 to 4 in metres, x east and y north.
POINTS = np.array([(10.0071, 10.0005), (170.7584, 10.0097), (26.8448, 52.4324), (146.561, 47.2207)])
#: Table 7.1: the directions 3-5, 3-4, 3-2 and 3-1, as observed.
STATION_3 = np.array([(0, 0, 0), (83, 26, 10.42), (97, 22, 4.91), (192, 35, 16.52)]) @ [3600, 60, 1]
#: Table 7.2: the directions and their redundancy numbers.
REDUNDANCY = {
    **{"1-5": 0.546, "1-3": 0.454, "1-6": 0.630, "1-4": 0.548, "1-2": 0.430},
    **{"2-5": 0.555, "2-4": 0.373, "2-1": 0.458, "2-3": 0.525},
    **{"3-5": 0.343, "3-4": 0.459, "3-2": 0.471, "3-1": 0.321},
    **{"4-5": 0.459, "4-6": 0.290, "4-2": 0.314, "4-1": 0.489, "4-3": 0.494},
    **{"5-6": 0.284, "5-4": 0.564, "5-2": 0.646, "5-3": 0.565, "5-1": 0.606},
    **{"6-5": 0.418, "6-4": 0.429, "6-1": 0.658, "6-3": 0.669},
}
#: The errors put in (Table 7.1 at 1, 1.5 and 2 mm, then §7.3), and the residuals that came out.
EXPERIMENTS = [
    (
        {"3-4": 2.55, "3-2": 1.96, "3-1": 5.38},
        {"3-1": -1.91, "1-3": 2.06, "3-5": 1.27, "4-5": -1.18},
    ),
    ({"3-4": 3.65, "3-2": 3.06, "3-1": 8.62}, {"3-1": -2.71, "1-3": 2.94, "3-5": 1.87}),
    (
        {"3-4": 4.80, "3-2": 5.09, "3-1": 11.86},
        {"1-3": 3.76, "3-5": 2.59, "5-3": -1.89, "1-5": -1.67},
    ),
    ({"5-6": 4.5}, {"6-5": 1.47, "5-6": -1.16, "4-5": -1.29}),
]
#: §7.1: q² and station 3's d in the 1 mm experiment.
FORMS = np.array([36.8, 25.3])

LABELS = list(REDUNDANCY)
START, END = np.array([label.split("-") for label in LABELS], dtype=int).T - 1
AT_3 = np.flatnonzero(START == 2)
FIRST_OF_SET = np.searchsorted(START, START)  # for each direction, the one read as zero

# The unknowns of step 2, in their order.
FREE_RESIDUALS = slice(0, 13)  # as many as the redundancy
ROUNDINGS = slice(13, 21)  # of the printed x and y of points 1 to 4, in millimetres
STEP_OF_5 = 21  # in x, in millimetres
MOVES = slice(13, 22)  # both of these, which are the first nine columns of A

#: A rounding error is uniform over one last digit, so its variance is 1/12 of a digit squared.
ROUNDING_WEIGHT = 12
#: A fit counts if it meets the printed values far more closely than they are printed.
MET = 1e-5


def azimuths(points: Array) -> Array:
    """The azimuth of every direction, clockwise from north."""
    east, north = (points[END] - points[START]).T
    return np.arctan2(east, north) * RHO


def design(points: Array) -> Array:
    """A, for the x and y of all six points in millimetres, and then six orientations."""
    east, north = (points[END] - points[START]).T
    gradient = (np.array([north, -east]) / (east**2 + north**2)).T * RHO / 1000
    signs = np.eye(6)[END] - np.eye(6)[START]  # +1 for the target, and −1 for the station
    by_point = signs[:, :, None] * gradient[:, None, :]
    return np.hstack([by_point.reshape(-1, 12), -np.eye(6)[START]])


def projector(points: Array) -> Array:
    """M, which for equal weights projects onto the null space of Aᵀ, whatever the datum."""
    basis = null_space(design(points).T, rcond=1e-10)
    return basis @ basis.T


def spread(errors: dict[str, float]) -> Array:
    """Errors by label, as a vector ∇ℓ."""
    return np.array([errors.get(label, 0.0) for label in LABELS])


def layout(distance_to_5: float, point_6: Array) -> Array:
    """All six points, with 5 on the line of sight from 3."""
    east, north = (POINTS[END[AT_3[1:]]] - POINTS[2]).T
    azimuth = np.mean((np.arctan2(east, north) * RHO - STATION_3[1:]) % CIRCLE) / RHO
    point_5 = POINTS[2] + distance_to_5 * np.array([np.sin(azimuth), np.cos(azimuth)])
    return np.vstack([POINTS, point_5, point_6])


def fit_geometry() -> Array:
    """Step 1: the six points, with 5 and 6 placed to give the printed redundancy numbers."""

    def misfit(guess: Array) -> Array:
        return projector(layout(guess[0], guess[1:])).diagonal() - list(REDUNDANCY.values())

    starts = np.random.default_rng(0).uniform([20, -200, -200], [300, 400, 300], size=(20, 3))
    fits = [least_squares(misfit, start, ftol=1e-14, max_nfev=50) for start in starts]
    best = min(fits, key=lambda fit: fit.cost).x.round(2)
    return layout(best[0], best[1:]).round(4)


def revealed_residuals(points: Array) -> dict[str, float]:
    """Residuals of the clean adjustment: each printed one, less the −M∇ℓ that was put in."""
    found: dict[str, list[float]] = {}
    for errors, residuals in EXPERIMENTS:
        undo = projector(points) @ spread(errors)
        for label, residual in residuals.items():
            found.setdefault(label, []).append(residual + undo[LABELS.index(label)])
    return {label: float(np.mean(values)) for label, values in found.items()}


def quadratic_forms(v: Array, m: Array) -> Array:
    """q² and d for station 3, whose block of M has rank 3."""
    d = v[AT_3] @ np.linalg.pinv(m[np.ix_(AT_3, AT_3)], rtol=1e-9) @ v[AT_3]
    return np.array([v @ v, d]) / SIGMA**2


def fit_directions(points: Array) -> tuple[Array, Array]:
    """Step 2: the directions that meet the printed values and are otherwise least conspicuous.

    The unknowns are 13 free residuals, what rounding took from the 8 printed coordinates, and a
    last step of point 5 onto its line of sight. q² all but settles Σv², so we minimise Σw⁴.
    Returns the directions, and the points with 5 so moved.
    """
    a = design(points)
    m = projector(points)
    basis = null_space(a.T, rcond=1e-10)  # every possible v is a combination of its columns
    sigmas = SIGMA * np.sqrt(m.diagonal())
    known = revealed_residuals(points)
    known_rows = [LABELS.index(label) for label in known]
    errors_at_1_mm, _ = EXPERIMENTS[0]
    response_at_1_mm = -m @ spread(errors_at_1_mm)

    def residuals(unknowns: Array) -> Array:
        return basis @ unknowns[FREE_RESIDUALS]

    def directions(unknowns: Array) -> Array:
        readings = azimuths(points) + a[:, :9] @ unknowns[MOVES] - residuals(unknowns)
        return (readings - readings[FIRST_OF_SET]) % CIRCLE

    def cost(unknowns: Array) -> float:
        v = residuals(unknowns)
        # Coordinates are printed to 0.1 mm, and residuals to 0.01″.
        misfits = v[known_rows] - list(known.values())
        in_last_digits = np.append(unknowns[ROUNDINGS] / 0.1, misfits / 0.01)
        total = np.sum((v / sigmas) ** 4) + ROUNDING_WEIGHT * np.sum(in_last_digits**2)
        return float(total) / 100  # of the order of 1, which suits the optimiser

    def conditions(unknowns: Array) -> Array:
        forms = quadratic_forms(residuals(unknowns) + response_at_1_mm, m)
        at_station_3 = directions(unknowns)[AT_3] - STATION_3
        return np.append(forms - FORMS, at_station_3[1:])

    draws = np.random.default_rng(0).normal(0, SIGMA, size=(5, len(LABELS)))
    starts = np.hstack([draws @ basis, np.full((5, 9), 0.01)])
    exact = {"type": "eq", "fun": conditions}
    options = {"ftol": 1e-10, "maxiter": 200, "finite_diff_rel_step": 1e-3}
    fits = [
        minimize(cost, start, method="SLSQP", jac="3-point", constraints=exact, options=options)
        for start in starts
    ]
    met = [fit for fit in fits if np.abs(conditions(fit.x)).max() < MET]
    best = min(met, key=lambda fit: fit.fun).x
    moved = points.copy()
    moved[4, 0] += best[STEP_OF_5] / 1000
    return directions(best), moved


def sexagesimal(arcseconds: float) -> str:
    """Degrees, minutes and seconds, to 0.001″."""
    minutes, thousandths = divmod(round(arcseconds * 1000), 60_000)
    return f"{minutes // 60} {minutes % 60:02} {thousandths / 1000:06.3f}"


def main(folder: Path) -> None:
    """Write both tables into ``folder``."""
    directions, points = fit_directions(fit_geometry())
    observations = ["type,from,to,value,sigma"]
    for label, value in zip(LABELS, directions, strict=True):
        station, target = label.split("-")
        observations.append(f"direction,{station},{target},{sexagesimal(value)},{SIGMA}")
    coordinates = ["id,x,y,z,fixed"]
    for number, (x, y) in enumerate(points, start=1):
        fixed = "yes" if number in (5, 6) else "no"
        coordinates.append(f"{number},{round(x, 6)},{round(y, 6)},,{fixed}")
    for name, lines in (("observations.csv", observations), ("points.csv", coordinates)):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
