"""Lesson 11b's conclusions, by the package's method, on other seeds and a second network."""

import numpy as np
import pytest

from geoteach import LinearModel, adjust, datasets, robust
from geoteach.course.checks import names_in
from geoteach.datasets.stored import bundled
from geoteach.widgets.explorers.setan import BLUNDERS


def found_and_lost(model, size, count, samples):
    """The totals of blunders found and good observations lost: settled, then stopped early."""
    random = np.random.default_rng(41)
    totals = np.zeros((2, 2), int)
    for _ in range(samples):
        bad = random.permutation(len(model.labels)) < count
        errors = random.normal(size=len(bad)) + size * bad * random.choice([-1, 1], len(bad))
        survey = model.with_values(errors * model.sigmas)
        for early in (0, 1):
            lowered = robust.robustify(survey, stop_early=bool(early)).factors < 1
            totals[early] += np.sum(lowered & bad), np.sum(lowered & ~bad)
    return totals


@pytest.mark.parametrize("size", [5, 20])
def test_stopping_early_loses_fewer_good_observations_and_misses_only_small_blunders(size):
    model = adjust(datasets.horizontal_network()).model
    (found, lost), (found_early, lost_early) = found_and_lost(model, size, 5, 8)
    assert lost_early < lost / 2
    assert found_early < found if size == 5 else found_early >= found - 1


@pytest.mark.parametrize("size", [1e3, 1e4])
def test_two_huge_blunders_in_ten_are_found_and_three_are_not(size):
    noise = np.random.default_rng(42).normal(size=10)
    two, three = (LinearModel.mean(noise + size * (np.arange(10) < k), 1) for k in (2, 3))
    assert set(robust.robustify(two, stop_early=True).rows) == {0, 1}
    assert not robust.robustify(three).converged


def test_the_second_look_clears_the_good_suspects_of_the_widgets_sample():
    network = datasets.spatial_network(seed=1)
    for label, size in BLUNDERS.items():
        network = network.with_blunder(label, sigmas=size)
    model = adjust(network).model
    suspects = list(robust.robustify(model).rows)
    checks = bundled("notebooks") / "checks" / "lesson_11b.py"
    confirmed = names_in(checks, checks.read_bytes())["confirmed"]
    kept = confirmed(model.A.toarray(), model.observations, model.sigmas, suspects, 3.29)
    assert len(suspects) == 8 and kept == {network.index(label) for label in BLUNDERS}
