"""Approximate coordinates, against the true coordinates of simulated networks."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from geoteach import adjust
from geoteach.errors import UndeterminedError
from geoteach.survey.checks import AXES
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.starting.approximate import approximate_coordinates
from geoteach.survey.traits import ANGLES

#: East, north and height.
SITE = {
    "A": (0, 0, 100),
    "B": (400, 30, 112),
    "C": (430, 380, 95),
    "D": (-20, 350, 160),
    "P": (150, 140, 130),
    "Q": (290, 220, 104),
    "R": (210, -160, 90),
}


def simulate(truth, lines, known="", axes="en", clockwise=True, seed=0):
    """A network and its true coordinates. A line is a type, start, end and (for an angle) back."""
    random = np.random.default_rng(seed)
    signs = {"e": (0, 1), "w": (0, -1), "n": (1, 1), "s": (1, -1)}
    own = {
        name: np.array([*(signs[a][1] * p[signs[a][0]] for a in axes), p[2]], dtype=float)
        for name, p in truth.items()
    }
    zeros = {name: random.uniform(0, math.tau) for name in truth}

    def azimuth(start, end):
        east, north, _ = np.subtract(truth[end], truth[start])
        return math.atan2(east if clockwise else -east, north)

    def observe(kind, start, end="", back=""):
        dx, dy, dz = own[end] - own[start] if end else own[start]
        level, rise = math.hypot(dx, dy), dz + 0.3 - 1.6
        values = dict(dx=dx, dy=dy, dz=dz, dh=dz, x=dx, y=dy, z=dz, distance=level)
        values |= dict(slope=math.hypot(level, rise), zenith=math.atan2(level, rise))
        if kind not in values:
            zero = azimuth(start, back) if back else zeros[start] * (kind == "direction")
            values[kind] = (azimuth(start, end) - zero) % math.tau
        sigma = 1e-5 if kind in ANGLES else 0.002
        value = values[kind] + random.normal(0, sigma)
        heights = dict(instrument_height=1.6, target_height=0.3)
        return Observation(kind, start, end, value, sigma, back=back, **heights)

    observations = [observe(*line) for line in lines]
    used = {name for observation in observations for name in observation.points}
    names = [name for name in truth if name in used]
    points = [Point(name, *own[name]) if name in known else Point(name) for name in names]
    network = Network(points, observations, axes=axes, clockwise=clockwise)
    return network, np.array([own[name] for name in names])


def survey(text, known="", **options):
    """Simulate on the site. ``"direction,distance AB AP; angle PBA"`` makes five observations."""
    parts = [part.split() for part in text.split(";")]
    lines = [(kind, *ends) for kinds, *all in parts for kind in kinds.split(",") for ends in all]
    return simulate(SITE, lines, known, **options)


def every(names, pairs=permutations):
    return " ".join(map("".join, pairs(names, 2)))


def grid(size, known, kinds=("direction", "distance"), diagonals=False, seed=0):
    random = np.random.default_rng(seed)
    cells = list(product(range(size), repeat=2))
    truth = {f"{i},{j}": (*(random.uniform(-20, 20, 2) + (100 * i, 100 * j)), 0) for i, j in cells}
    steps = [(0, 1), (1, 0)] + [(1, 1), (1, -1)] * diagonals
    edges = [(f"{i},{j}", f"{i + a},{j + b}") for i, j in cells for a, b in steps]
    edges = [edge for edge in edges if edge[1] in truth]
    lines = [(kind, *edge) for kind in kinds for edge in edges]
    lines += [("direction", end, start) for start, end in edges]
    return simulate(truth, lines, known, seed=seed)


def corridor(stations, known):
    """Free stations along a track. Each sees four pairs of marks, and no other station."""
    truth = {f"S{i}": (60 * i + 25, 0.5 * (-1) ** i, 0) for i in range(stations)}
    for i, side in product(range(stations + 1), (-5, 5)):
        truth[f"{i}{side:+}"] = (60 * i, side, 0)
    sights = product(("direction", "distance"), range(stations), range(-1, 3), (-5, 5))
    lines = [(kind, f"S{i}", f"{i + j}{side:+}") for kind, i, j, side in sights]
    return simulate(truth, [line for line in lines if line[2] in truth], known)


def error(network, truth):
    return np.nanmax(np.abs(approximate_coordinates(network) - truth))


METHODS = {
    "polar": ("direction AB AP; distance AP", "AB"),
    "polar by an angle": ("angle APB; distance PA", "AB"),
    "polar by an azimuth back": ("azimuth PA; distance AP", "A"),
    "intersection": ("direction AB AP BA BP", "AB"),
    "intersection by angles": ("angle APB BAP", "AB"),
    "intersection by azimuths": ("azimuth AP PB", "AB"),
    "side intersection": ("direction AB AP PA PB", "AB"),
    "three arcs": ("distance AP BP CP", "ABC"),
    "two arcs and an angle": ("distance AP BP; angle PBA", "AB"),
    "arcs decided by the next point": ("distance AP BP PQ CQ DQ", "ABCD"),
    "arcs decided two points on": ("distance AP BP PR AR RQ CQ DQ", "ABCD"),
    "direction and distance apart": ("direction AB AR; distance PR", "ABP"),
    "resection": ("direction PA PB PC", "ABC"),
    "resection by angles": ("angle PBA PCB", "ABC"),
    "angles chained over a new point": ("angle PQA PBQ PCB; distance PQ", "ABC"),
    "Hansen's problem": ("direction PA PB PQ QA QB QP", "AB"),
    "free station": ("direction,distance PA PB PQ", "AB"),
    "traverse": ("angle APD PQA QCP CBQ; distance AP PQ QC", "ABCD"),
    "traverse without orientation": ("angle PQA QCP; distance AP PQ QC", "AC"),
    "traverse with an azimuth midway": ("angle PQA QCP; distance AP PQ QC; azimuth QC", "A"),
    "joined free stations": ("direction,distance PA PR PD QR QD QC", "AC"),
    "triangulation with a far base": (f"direction {every('APQR')}; distance QR; azimuth PQ", "A"),
    "trilateration away from control": ("distance PQ QR PR AP AQ AR BP BQ BR CP CQ CR", "ABC"),
    "a triangle on a hinge": ("angle PQA APQ BPA CQB", "ABC"),
    "vectors": ("dx,dy,dz AP QP QR", "A"),
    "vector and polar": ("dx,dy AP; direction PA PQ; distance PQ", "A"),
    "one component": ("dx AP PQ", "A"),
    "observed coordinates": ("x,y,z A B; direction AB AP; slope,zenith AP", ""),
    "levelling": ("dh AP QP QR RA", "A"),
    "tacheometry": ("direction,slope,zenith PA PB PQ", "AB"),
    "zenith and distance": ("direction AB AP; distance AP; zenith PA", "AB"),
    "zenith and coordinates": ("direction AB AP BA BP; zenith AP", "AB"),
    "zenith and height": ("direction AB AP; zenith,dh AP", "AB"),
    "slope and height": ("direction AB AP; slope,dh AP", "AB"),
    "slopes and position": ("direction AB AP BA BP; slope AP DP", "ABD"),
    "four spheres": ("slope AP PB CP DP", "ABCD"),
}


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_the_true_point_in_every_frame(method):
    for seed, (axes, clockwise) in enumerate(product(AXES, (True, False))):
        network, truth = survey(*METHODS[method], axes=axes, clockwise=clockwise, seed=seed)
        assert error(network, truth) < 0.2


def test_given_coordinates_stay_and_unobserved_ones_are_not_invented():
    network, truth = survey("direction AB AP; distance AP; dh AQ", "AB")
    found = approximate_coordinates(network)
    assert (found[:2] == truth[:2]).all()
    assert np.isnan(found[2:]).tolist() == [[False, False, True], [True, True, False]]


def test_coordinates_in_the_millions():
    far = {name: np.add(point, (6e5, 5.4e6, 0)) for name, point in SITE.items()}
    lines = [("direction", "P", end) for end in "ABCQ"] + [("distance", end, "Q") for end in "PC"]
    assert error(*simulate(far, [*lines, ("distance", "A", "Q")], "ABC")) < 0.05


def test_a_zenith_angle_in_face_two():
    network, truth = survey("direction AB AP; slope,zenith AP", "AB")
    assert (
        error(network.with_values([*network.values[:3], math.tau - network.values[3]]), truth)
        < 0.02
    )


@pytest.mark.parametrize("known", ["", "Q"])
@pytest.mark.parametrize(
    "text",
    [
        f"direction,distance {every('ABPQR')}",
        f"distance {every('ABCPQR', combinations)}",
        "direction,slope,zenith PA PB PC QB QC QD",
        "dx,dy,dz AP PQ",
        "dh AP PQ QA",
    ],
)
def test_a_network_without_datum_gets_its_true_shape(text, known):
    network, truth = survey(text, known)
    found = approximate_coordinates(network)
    observed = ~np.isnan(found).any(axis=0)
    assert pdist(found[:, observed]) == pytest.approx(pdist(truth[:, observed]), abs=0.05)


def test_directions_alone_give_a_similar_figure():
    network, truth = survey(f"direction {every('ABCP')}")
    ratios = pdist(approximate_coordinates(network)[:, :2]) / pdist(truth[:, :2])
    assert ratios == pytest.approx(ratios[0], rel=1e-3)


@pytest.mark.parametrize("text", ["direction,distance PA PB PQ; azimuth QA", "dx,dy AP PQ"])
def test_a_local_frame_is_turned_to_north(text):
    network, truth = survey(text, axes="sw")
    assert np.ptp((approximate_coordinates(network) - truth)[:, :2], axis=0).max() < 0.05


def test_a_lone_given_coordinate_turns_the_network():
    network, truth = survey("direction,distance PA PB PC", "A")
    points = [replace(p, x=430.0) if p.id == "C" else p for p in network.points]
    found = approximate_coordinates(replace(network, points=points))
    assert pdist(found[:, :2]) == pytest.approx(pdist(truth[:, :2]), abs=0.05)


@pytest.mark.parametrize("known", [0, 1, 4])
def test_trilateration_in_space(known):
    truth = dict(zip("ABCDEFGHIJ", np.random.default_rng(1).uniform(0, 2000, (10, 3)), strict=True))
    lines = [("slope", *pair) for pair in combinations("EFGHIJ", 2)]
    lines += [
        ("slope", a, b)
        for a, ends in zip("ABCD", ["EFGH", "FGHI", "GHIJ", "EFIJ"], strict=True)
        for b in ends
    ]
    network, truth = simulate(truth, lines, "ABCD"[:known])
    level = [replace(one, instrument_height=0, target_height=0) for one in network.observations]
    values = np.linalg.norm(truth[network.ends[:, 0]] - truth[network.ends[:, 1]], axis=1)
    found = approximate_coordinates(replace(network, observations=level).with_values(values))
    assert pdist(found) == pytest.approx(pdist(truth), abs=0.01)


@pytest.mark.parametrize(
    ("text", "known", "names", "cause"),
    [
        ("distance AP BP", "AB", "P", "two positions of P"),
        ("distance AP BP AQ BQ PQ", "AB", "PQ", "two positions"),
        ("direction AB AP; distance BP", "AB", "P", "two positions of P"),
        ("slope AP BP CP", "ABC", "P", "two positions of P"),
        ("direction AB AP AQ; distance AQ", "AB", "P", "too few observations"),
        ("direction,distance AB PQ PR PA", "AB", "PQR", "too few observations"),
        ("dh AP QR", "A", "QR", "known height"),
    ],
)
def test_what_cannot_be_placed_is_named(text, known, names, cause):
    network, _ = survey(text, known)
    rows = [replace(one, place=f"job.csv, {one.name}") for one in network.observations]
    with pytest.raises(
        UndeterminedError, match=f"job.csv, [^:]*{names[0]}.*{cause}.* rough"
    ) as caught:
        approximate_coordinates(replace(network, observations=rows))
    assert caught.value.names == tuple(names)


def blunders(network):
    """In turn each face error, each length 100 m out, and each pair of swapped targets."""
    for row, kind in enumerate(network.types):
        size = math.pi if kind in ANGLES else 100
        yield network.with_values(network.values + size * (np.arange(len(network.types)) == row))
    for rows in network.sets().values():
        for first, second in pairwise(rows):
            values = network.values.copy()
            values[[first, second]] = values[[second, first]]
            yield network.with_values(values)


REDUNDANT = {
    "complete": lambda: survey(f"direction,distance {every('ABCPQ')}", "AB"),
    "directions": lambda: survey(f"direction {every('ABCDPQ')}", "AB"),
    "distances": lambda: survey(f"distance {every('ABCDPQR', combinations)}", "ABC"),
    "in space": lambda: survey(f"direction,slope,zenith {every('ABPQ')}", "AB"),
    "levelling": lambda: survey(f"dh {every('ABCPQ', combinations)}", "A"),
    "vectors": lambda: survey(f"dx,dy,dz {every('ABCPQ', combinations)}", "A"),
    "grid from one corner": lambda: grid(4, ["0,0", "0,1"]),
    "grid between corners": lambda: grid(4, ["0,0", "3,3"]),
    "free stations": lambda: corridor(6, ["0+5", "3-5", "6+5"]),
}


@pytest.mark.parametrize("name", REDUNDANT)
def test_one_huge_blunder_anywhere_is_outvoted(name):
    network, truth = REDUNDANT[name]()
    errors = [error(spoilt, truth) for spoilt in blunders(network)]
    # Marks at the end of the track are seen from two stations, so a swap there splits the vote.
    assert max(errors) < (25 if name == "free stations" else 5)


@pytest.mark.parametrize("known", [["0,0", "0,1"], ["0,0", "49,49"]])
def test_errors_do_not_pile_up_in_a_large_grid(known):
    assert error(*grid(50, known)) < 1


def test_errors_do_not_pile_up_where_no_line_is_observed_both_ways():
    network, truth = grid(60, ["0,0", "0,1"], diagonals=True)
    forward = network.observations[: len(network.observations) * 2 // 3]
    assert error(replace(network, observations=forward), truth) < 1


@pytest.mark.parametrize("name", ["complete", "grid between corners", "free stations"])
def test_the_adjustment_ends_where_it_would_from_the_true_coordinates(name):
    network, truth = REDUNDANT[name]()
    pairs = zip(network.points, truth, strict=True)
    fixed = [replace(p, fixed="xy" * (p.x is not None)) for p in network.points]
    given = [replace(p, x=x, y=y, fixed="xy" * (p.x is not None)) for p, (x, y, _) in pairs]
    computed, true = (adjust(replace(network, points=points)) for points in (fixed, given))
    assert computed.coordinates[:, :2] == pytest.approx(true.coordinates[:, :2], abs=1e-4)


def test_a_long_chain_of_free_stations():
    assert error(*corridor(150, ["0+5", "70-5", "150+5"])) < 2


def test_vectors_turn_a_network_that_has_no_coordinates_at_all():
    network, truth = survey(f"direction,distance {every('ABPQ')}; dx,dy AR QR")
    assert np.ptp((approximate_coordinates(network) - truth)[:, :2], axis=0).max() < 0.05
