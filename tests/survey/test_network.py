from dataclasses import replace

import numpy as np
import pytest
from surveys import changed, survey, vector_survey

from geoteach import Correlation, InputError, Point
from geoteach.units import ARCSEC


def test_a_blunder_changes_one_value_of_a_copy():
    network = survey()
    for size in ({"arcsec": 3.24}, {"mgon": 1}, {"sigmas": 1.62}):
        change = network.with_blunder("direction B-C", **size).values - network.values
        assert np.flatnonzero(change).tolist() == [network.index("direction B-C")]
        assert change.sum() == pytest.approx(3.24 * ARCSEC)
    with pytest.raises(InputError, match="with one of arcsec=, mgon=, sigmas="):
        network.with_blunder("direction B-C", mm=3)


def test_an_unknown_label_gets_suggestions():
    with pytest.raises(InputError, match="'direction B-C' and 'distance B-C'"):
        survey().index("B-C")


def test_without_keeps_the_covariances_of_the_rest():
    network = vector_survey()
    keep = np.delete(np.arange(24), [1, 3, 4])
    expected = network.covariance.toarray()[np.ix_(keep, keep)]
    assert np.array_equal(network.without(1, 3, 4).covariance.toarray(), expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigma": 0.0}, "sigma"),
        ({"value": np.inf}, "finite|value"),
        ({"value": -3.0}, "above zero"),
        ({"type": "chord"}, "unknown type"),
        ({"end": "Z"}, "Z"),
        ({"end": "A"}, "A-A"),
    ],
)
def test_an_impossible_observation_is_refused_with_its_row(changes, message):
    with pytest.raises(InputError, match=f"observation 4: .*({message})"):
        changed(survey(), "distance A-B", **changes)


def test_impossible_points_and_blocks_are_refused():
    network = survey()
    with pytest.raises(InputError, match="point A is defined twice"):
        replace(network, points=[*network.points, Point("A", 1, 2)])
    with pytest.raises(InputError, match="point F is fixed but has no y"):
        replace(network, points=[*network.points, Point("F", 1, fixed="xy")])
    with pytest.raises(InputError, match="not positive definite"):
        replace(network, correlations=[Correlation((0, 1), np.array([[1, 1.2], [1.2, 1]]))])
