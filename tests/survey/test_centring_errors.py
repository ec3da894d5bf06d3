"""Random centring errors, against surveys with really displaced instruments and targets."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import TRUTH, reading, survey, vector_survey

from geoteach import Correlation, InputError, Network, Observation, Point, adjust
from geoteach.survey.centring import covariance_at
from geoteach.survey.equations import wrap
from geoteach.units import ARCSEC, MM

PLACES = {"A": (0, 0, 0), "B": (30, 2, 9), "C": (25, 28, -6), "D": (-3, 21, 14)}
KINDS = ("direction", "angle", "distance", "slope", "zenith", "dh")
SIGHTS = [
    (kind, start, end, setup, next(name for name in PLACES if name not in (start, end)))
    for start, setup in [("A", "1"), ("A", "2"), ("B", "1"), ("C", "1")]
    for end in PLACES
    if end != start
    for kind in KINDS
]
SIGMAS = np.array(
    [MM / 2 if kind in ("distance", "slope", "dh") else ARCSEC for kind, *_ in SIGHTS]
)


def observed(rng):
    """Each set-up's instrument and targets stand 1 mm off in x and y. The level does not mind."""
    stands = {
        (start, setup, name): np.add(place, [*rng.normal(0, MM, 2), 0])
        for start, setup in dict.fromkeys((start, setup) for _, start, _, setup, _ in SIGHTS)
        for name, place in PLACES.items()
    }
    values = [
        reading(kind, *(stands[start, setup, name] for name in (start, end, back)))
        for kind, start, end, setup, back in SIGHTS
    ]
    return values + rng.normal(0, SIGMAS)


def site(values):
    rows = [
        Observation(kind, start, end, value, sigma, back=back, set=setup, setup=setup, centring=MM)
        for (kind, start, end, setup, back), value, sigma in zip(
            SIGHTS, values, SIGMAS, strict=True
        )
    ]
    points = [Point(name, *PLACES[name], fixed="xyz" if name in "AB" else "") for name in PLACES]
    return Network(points, rows)


def test_covariances_tests_and_precision_match_a_simulation():
    rng = np.random.default_rng(1)
    samples = np.array([observed(rng) for _ in range(1500)])
    result = adjust(site(samples[0]))
    errors = wrap(samples - samples[0])
    errors -= errors.mean(axis=0)
    scale = np.outer(result.model.sigmas, result.model.sigmas)
    assert_allclose(np.cov(errors.T) / scale, result.model.C.toarray() / scale, atol=0.12)
    residuals = result.response(errors.T)
    vtpv = (residuals * (result.model.P @ residuals)).sum(axis=0)
    assert vtpv.mean() == pytest.approx(result.dof, rel=0.02)
    assert_allclose(result.shift(errors.T).std(axis=1), result.sigma_x, rtol=0.07)


@pytest.mark.parametrize("rounds", [1, 4, 50])
def test_more_rounds_do_not_average_the_centring_away(rounds):
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 20, 0)]
    rows = [
        Observation("distance", "A", "B", 20, 2 * MM, centring=MM),
        Observation("azimuth", "A", "B", np.pi / 2, ARCSEC, centring=MM),
    ]
    result = adjust(Network(points, rows * rounds))
    noise = np.array([2 * MM, 20 * ARCSEC])
    assert_allclose(result.sigma_x, np.sqrt(2 * MM**2 + noise**2 / rounds))
    apart = [replace(row, epoch=str(number)) for number in range(rounds) for row in rows]
    result = adjust(Network(points, apart))
    assert_allclose(result.sigma_x, np.sqrt((2 * MM**2 + noise**2) / rounds))


def test_the_weights_are_those_of_the_adjusted_sights_whatever_the_start():
    network = site(observed(np.random.default_rng(2)))
    rough = [one if one.fixed else replace(one, x=one.x + 3) for one in network.points]
    assert_allclose(adjust(replace(network, points=rough)).w, adjust(network).w, atol=1e-3)


def test_centring_adds_to_given_correlations_and_leaves_vectors_alone():
    plain, vectors = survey(), vector_survey()
    rows = [replace(row, centring=MM) for row in (*vectors.observations, *plain.observations)]
    block = Correlation((28, 29), [[1, 0.5], [0.5, 1]])
    apart = replace(plain, observations=rows)
    network = replace(apart, correlations=[*vectors.correlations, block])
    truth = np.array(list(TRUTH.values()))
    added = (covariance_at(network, truth) - network.covariance).toarray()
    assert_allclose(added, (covariance_at(apart, truth) - apart.covariance).toarray(), atol=1e-20)
    assert not added[:24].any()
    assert added[28, 28] == pytest.approx(2 * MM**2)


def test_a_blunder_is_found_among_centred_sights():
    network = site(observed(np.random.default_rng(3))).with_blunder("slope B-C", mm=5)
    assert adjust(network).snoop().labels == ("slope B-C",)


@pytest.mark.parametrize("centring", [-MM, 1.5, np.nan])
def test_a_centring_that_is_no_sigma_in_metres_is_refused(centring):
    with pytest.raises(InputError, match="centring"):
        Network(
            [Point("A"), Point("B")], [Observation("distance", "A", "B", 9, MM, centring=centring)]
        )


def test_a_setup_too_large_for_one_block_is_refused():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 9, 0, fixed="y")]
    rows = [Observation("distance", "A", "B", 9, MM, centring=MM)] * 4001
    with pytest.raises(InputError, match="4,001 readings share the centring of one set-up on A"):
        adjust(Network(points, rows))
