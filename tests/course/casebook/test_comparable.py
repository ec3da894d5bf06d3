import hashlib

import numpy as np
import pytest

from geoteach import Case, InputError, adjust, noncentrality
from geoteach.course.casebook.marking import ANSWERS, read_answer
from geoteach.course.casebook.solution import Solution
from geoteach.datasets.comparable import comparable_survey


class Noiseless:
    """A generator that draws sites and faults as usual, and no noise."""

    def __init__(self, seed):
        self.generator = np.random.default_rng(seed)

    def __getattr__(self, name):
        return getattr(self.generator, name)

    def normal(self, size):
        return np.zeros(size)


@pytest.mark.parametrize("cause", ["blunder", "centring", "scale", "target", "moved", "prism"])
def test_cases_of_one_cause_have_one_size_and_one_strength(cause):
    for seed in range(3):
        network, _ = comparable_survey(Noiseless(seed), [cause])
        assert len(network.points) == 8
        assert adjust(network).vtpv == pytest.approx(9 * noncentrality(), rel=0.01)


@pytest.mark.parametrize("cause", ["target", "moved", "prism"])
def test_the_truth_estimates_what_plain_geometry_planted(cause):
    solution = Solution("7", causes=[cause])
    test = solution.hypotheses.score(solution.truth).test
    planted = [solution.planted.size] if cause == "prism" else solution.planted.offset
    assert (abs(test.size - planted) < 3 * test.size_sigma).all()
    assert solution.hypotheses.ranked()[0].explanation in [solution.truth, *solution.rivals]
    assert read_answer(solution, str(solution.truth), "") == solution.truth


def test_a_wrong_name_changes_one_pointing_and_no_reading():
    for seed in range(5):
        network, fault = comparable_survey(Noiseless(seed), ["name"])
        sound, _ = comparable_survey(Noiseless(seed), ["nothing"])
        assert (network.values == sound.values).all()
        changed = np.flatnonzero(np.array(network.labels) != sound.labels)
        assert tuple(changed) == fault.rows and len(changed) == 3
        assert len(set(network.labels)) == len(network.labels)


@pytest.mark.parametrize("cause", ["name", "unexplained"])
def test_only_the_right_place_is_marked_right(capsys, cause):
    truth = Solution("7", causes=[cause]).truth
    Case("7", cause).commit(str(truth))
    assert "✓ Correct." in capsys.readouterr().out
    Case("7", cause).commit("unexplained at A")
    assert "✗ Not this time." in capsys.readouterr().out


def test_a_seed_keeps_its_case_of_each_cause():
    text = "".join("".join(Solution("1", causes=[one]).files.values()) for one in ANSWERS)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "27e90b698ee7c494"


def test_cases_of_one_seed_and_two_causes_do_not_share_their_files(tmp_path):
    assert len({Case(1, causes).save(tmp_path) for causes in (None, "prism", "moved")}) == 3


@pytest.mark.parametrize("causes", ["prisms", [], "", ["prism", "tide"]])
def test_an_unknown_cause_is_refused(causes):
    with pytest.raises(InputError, match="Give 'all', or a list from nothing, blunder"):
        Case(1, causes)
