"""Faults are planted in plain geometry, and must come back through the columns."""

import math
from dataclasses import replace

import numpy as np
import pytest

from geoteach import adjust
from geoteach.analysis.explanations import Explanation, Hypotheses
from geoteach.datasets.faulty import Planted
from geoteach.datasets.quarries import quarry, quarry_with

HEADING = math.atan2(3, 4)


@pytest.mark.parametrize(
    ("fault", "name", "words"),
    [
        (Planted("centring", 0.01, "E", heading=HEADING), "centring at E", "6.0 mm east and 8.0"),
        (Planted("fixed point", 0.01, "A", heading=HEADING), "fixed point A", "6.0 mm west and 8"),
        (Planted("height", 0.01, "D"), "height at D", "10.0 mm down"),
        (Planted("scale", 3e-5), "scale", "+30.0 ppm"),
        (Planted("constant", -0.004), "constant", "-4.0 mm"),
        (Planted("blunder", 0.02, rows=(2,)), "blunder in slope A-D", "+20.0 mm"),
        (Planted("curvature", 0), "curvature", "k = 0.1"),
    ],
)
def test_a_planted_fault_comes_first_with_its_size(fault, name, words):
    hypotheses = Hypotheses(adjust(quarry_with([fault], noisy=False)))
    best = hypotheses.ranked()[0]
    assert str(best.explanation) == name
    assert hypotheses.size_in_words(best).startswith(words)


def test_the_quarry_has_the_fault_that_it_states():
    hypotheses = Hypotheses(adjust(quarry()))
    sound = adjust(quarry(sound=True))
    c = hypotheses.columns[Explanation("centring", "E")]
    np.testing.assert_allclose(
        quarry().values - sound.network.values, c @ [0.0072, 0.0096], 0, 1e-6
    )


def test_only_a_sight_to_an_unsighted_fixed_point_parts_it_from_its_centring():
    whole = quarry(sound=True)

    def separability(readings):
        hypotheses = Hypotheses(adjust(replace(whole, observations=readings)))
        one, other = (hypotheses.score(Explanation(c, "A")) for c in ("centring", "fixed point"))
        return one.test.separability(other.test)

    unsighted = [reading for reading in whole.observations if reading.end != "A"]
    again = [reading for reading in unsighted if reading.start == "A"]
    sighted = [reading for reading in whole.observations if reading.name.endswith("D-A")]
    assert separability(unsighted) == pytest.approx(0, abs=1e-9)
    assert separability(unsighted + 3 * again) == pytest.approx(0, abs=1e-9)
    assert separability(unsighted + sighted) > 0.1
