"""Small seeded simulations. benchmarks/epochs.py has the long ones."""

import numpy as np
import pytest
from monitored import deformation

from geoteach import adjust
from geoteach.datasets.monitored import PILLARS, TARGETS, monitored_dam
from geoteach.monitoring.deformation import find_deformation
from geoteach.monitoring.free_epoch import FreeEpoch

POINTS = [*PILLARS, *TARGETS]
TRIALS = 100


@pytest.fixture(scope="module")
def firsts():
    return [FreeEpoch.of(adjust(monitored_dam(0, seed=seed).freed())) for seed in range(TRIALS)]


def against(first, seed, moves, reference=(), **options):
    later = FreeEpoch.of(adjust(monitored_dam(1, moves=moves, seed=seed).freed()))
    return find_deformation(first, later, reference, **options)


def test_false_alarms_are_rare_and_the_statistics_follow_their_law(firsts):
    found = [against(first, seed, {}, PILLARS) for seed, first in enumerate(firsts)]
    assert sum(bool(each.moved) for each in found) <= 7  # 2.8 are expected of ten points
    forms = [movement.form for each in found for movement in each.movements.values()]
    assert np.mean(forms) == pytest.approx(2, abs=0.35)


def test_the_detectable_movement_is_found_four_times_in_five(firsts):
    test = deformation(monitored_dam(0), monitored_dam(1), PILLARS).movements["C"]
    move = {"C": test.detectable * np.linalg.eigh(test.covariance)[1][:, -1]}
    hits = sum(
        "C" in against(first, seed, move, PILLARS).moved for seed, first in enumerate(firsts)
    )
    assert 70 <= hits <= 90


def test_four_of_ten_points_that_moved_together_are_told_from_the_six(firsts):
    right = 0
    for seed, first in enumerate(firsts):
        random = np.random.default_rng(seed)
        names = random.choice(POINTS, 4, replace=False).tolist()
        angle = random.uniform(0, 2 * np.pi)
        found = against(
            first, seed, dict.fromkeys(names, 0.01 * np.array([np.sin(angle), np.cos(angle)]))
        )
        right += set(found.stable) == set(POINTS) - set(names) and set(found.moved) == set(names)
    assert right >= 90
