from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import EVERY_TYPE, TRUTH, survey

from geoteach import Observation
from geoteach.survey.checks import AXES
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.traits import TYPES


def every_type():
    network = survey(EVERY_TYPE)
    second_face = Observation("zenith", "A", "C", 4.7, 1e-5)
    seen = [Observation(axis, "C", "", 1.0, 0.01) for axis in "xyz"]
    return replace(network, observations=[*network.observations, second_face, *seen])


@pytest.mark.parametrize("clockwise", [True, False])
@pytest.mark.parametrize("axes", AXES)
def test_analytic_derivatives_equal_numerical_ones(axes, clockwise):
    network = replace(every_type(), axes=axes, clockwise=clockwise)
    assert set(network.types) == set(TYPES)
    derivatives = evaluate(network, network.coordinates)[1]
    for point, axis in np.ndindex(5, 3):
        step = np.zeros((5, 3))
        step[point, axis] = 1e-4
        ahead, behind = (evaluate(network, network.coordinates + s)[0] for s in (step, -step))
        analytic = (derivatives[:, :, axis] * (network.ends == point)).sum(axis=1)
        assert_allclose(analytic, wrap(ahead - behind) / 2e-4, atol=1e-8)


def test_values_equal_the_plain_formulas():
    network = survey([kind for kind in EVERY_TYPE if kind != "direction"], noise=0)
    values = evaluate(network, np.array(list(TRUTH.values())))[0]
    assert_allclose(wrap(values - network.values), 0, atol=1e-12)
