"""The table of traits, against what the observation equations do."""

from dataclasses import replace

import numpy as np
import pytest
from surveys import EVERY_TYPE, survey

from geoteach import Observation
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.traits import HANDED, ORIENTING, TRAITS, TURNED

MEASURED = survey(EVERY_TYPE)
OBSERVED = [Observation(axis, "C", "", 0.0, 0.01) for axis in "xyz"]
NETWORK = replace(MEASURED, observations=[*MEASURED.observations, *OBSERVED])


def changed_types(coordinates):
    change = evaluate(NETWORK, coordinates)[0] - evaluate(NETWORK, NETWORK.coordinates)[0]
    for rows in NETWORK.sets().values():  # the orientation absorbs what a set has in common
        change[rows] -= change[rows[0]]
    return set(np.array(NETWORK.types)[np.abs(wrap(change)) > 1e-9])


@pytest.mark.parametrize("kind", TRAITS)
def test_a_type_depends_on_the_axes_and_points_that_the_table_says(kind):
    derivatives = evaluate(NETWORK, NETWORK.coordinates)[1][NETWORK.of_type(kind)]
    axes = "".join(np.array(list("xyz"))[derivatives.any(axis=(0, 1))])
    assert axes == TRAITS[kind].axes
    assert derivatives.any(axis=(0, 2)).sum() == TRAITS[kind].points


def test_turning_the_network_changes_just_the_types_that_orient_it():
    cos, sin = np.cos(0.3), np.sin(0.3)
    turned = NETWORK.coordinates @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
    assert changed_types(turned) == set(ORIENTING)


def test_a_mirror_changes_just_the_handed_types():
    assert changed_types(NETWORK.coordinates[:, [1, 0, 2]]) == set(HANDED) > set(TURNED)
