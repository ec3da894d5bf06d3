"""Simulated surveys for the tests. Their values come from formulas written out here."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np

from geoteach import Correlation, LinearModel, Network, Observation, Point
from geoteach.survey.centring import centring_errors
from geoteach.units import ARCSEC, MM

faulty_survey = runpy.run_path(Path(__file__).parents[1] / "benchmarks/faulty.py")["faulty_survey"]

TRUTH = {
    "A": (0.0, 0.0, 100.0),
    "B": (400.0, 30.0, 112.0),
    "C": (380.0, 350.0, 95.0),
    "D": (-20.0, 300.0, 130.0),
    "E": (0.001, 160.0, 104.0),  # due north of A, on the 0/360° seam
}
PLANE, SPACE = ("direction", "distance"), ("direction", "slope", "zenith")
EVERY_TYPE = (*PLANE, "angle", "azimuth", "slope", "zenith", "dh", "dx", "dy", "dz")


def reading(kind, start, end, back=None, offset=0.0):
    east, north, up = np.subtract(end, start)
    azimuth, level = math.atan2(east, north) % math.tau, math.hypot(east, north)
    if kind == "angle":
        return (azimuth - reading("azimuth", start, back)) % math.tau
    return {
        "direction": azimuth,
        "azimuth": azimuth,
        "distance": level,
        "slope": math.hypot(level, up + offset),
        "zenith": math.pi / 2 - math.atan2(up + offset, level),
        "dh": up,
        "dx": east,
        "dy": north,
        "dz": up,
    }[kind]


def survey(kinds=PLANE, fixed="AB", seed=0, noise=1.0):
    """Every point sights every other with each kind. Free points start a few decimetres off."""
    rng, rows = np.random.default_rng(seed), []
    for start in TRUTH:
        orientation = 0.0 if start == "A" else rng.uniform(0, math.tau)
        others = [name for name in TRUTH if name != start]
        for kind in kinds:
            for k, end in enumerate(others):
                back = others[k - 1] if kind == "angle" else ""
                value = reading(kind, TRUTH[start], TRUTH[end], TRUTH.get(back), 1.8 - 1.5)
                turns = kind in ("direction", "angle", "azimuth", "zenith")
                sigma = 2 * ARCSEC if turns else 2 * MM
                value += noise * rng.normal(0, sigma) - orientation * (kind == "direction")
                value = value % math.tau if turns else value
                heights = {"instrument_height": 1.5, "target_height": 1.8}
                rows.append(Observation(kind, start, end, value, sigma, back=back, **heights))
    points = [
        Point(name, *place, fixed="xyz")
        if name in fixed
        else Point(name, *(place + rng.uniform(-0.3, 0.3, 3)))
        for name, place in TRUTH.items()
    ]
    return Network(points, rows)


def vector_survey(seed=0):
    """GNSS vectors with strongly correlated components."""
    rng, rows, blocks = np.random.default_rng(seed), [], []
    rho = np.array([[1, 0.6, -0.4], [0.6, 1, 0.1], [-0.4, 0.1, 1]])
    for start, end in ["AB", "BC", "CD", "DE", "EA", "AC", "BD", "CE"]:
        sigmas = rng.uniform(2, 8, 3) * MM
        values = np.subtract(TRUTH[end], TRUTH[start])
        values += sigmas * (np.linalg.cholesky(rho) @ rng.normal(size=3))
        blocks.append(Correlation(tuple(range(len(rows), len(rows) + 3)), rho))
        for kind, value, sigma in zip(("dx", "dy", "dz"), values, sigmas, strict=True):
            rows.append(Observation(kind, start, end, value, sigma))
    points = [Point("A", *TRUTH["A"], fixed="xyz"), *map(Point, "BCDE")]
    return Network(points, rows, correlations=blocks)


def levelling(lines, fixed="A"):
    """Height differences (start, end, metres), each good to 1 mm."""
    names = sorted({name for start, end, _ in lines for name in (start, end)})
    points = [Point(name, z=0.0, fixed="z") if name in fixed else Point(name) for name in names]
    return Network(points, [Observation("dh", *line, MM) for line in lines])


def changed(network, label, **changes):
    rows, row = list(network.observations), network.index(label)
    rows[row] = replace(rows[row], **changes)
    return replace(network, observations=rows)


def random_model(seed, correlated, n=14, u=5):
    rng = np.random.default_rng(seed)
    root = np.diag(rng.uniform(0.5, 2, n)) + correlated * 0.3 * np.tril(rng.normal(size=(n, n)), -1)
    design, values = rng.normal(size=(n, u)), root @ rng.normal(size=n)
    return LinearModel(design, values, covariance=root @ root.T, nuisance=[0, 1])


def off_centre(network, station, *, east=0, north=0):
    """The network as observed with one station's instrument off centre, by millimetres.

    It needs approximate coordinates. One millimetre across a sight of 100 m makes about 2″.
    """
    errors = centring_errors(network, station, np.array([east, north]) * MM, network.coordinates)
    return network.with_values(network.values + errors)
