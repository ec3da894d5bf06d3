import hashlib
import re

import numpy as np
import pytest
from by_hand import ByHand

import geoteach
from geoteach import Case, InputError
from geoteach.analysis.explanations import Explanation
from geoteach.course.casebook.field_files import _sexagesimal
from geoteach.course.casebook.marking import read_answer
from geoteach.course.casebook.solution import Solution
from geoteach.datasets.faulty import CAUSES
from geoteach.units import ARCSEC, DEGREE


def replied(capsys, seed, *answer):
    Case(seed).commit(*answer)
    return capsys.readouterr().out


def test_a_seed_keeps_its_case(tmp_path):
    """Students' answers and lecturers' keys depend on it."""
    files = [path for seed in (4, 6, 12, 19, 20, "Zoë 1") for path in Case(seed).save(tmp_path)]
    text = b"".join(path.read_bytes() for path in files)
    assert hashlib.sha256(text).hexdigest()[:16] == "54e8fac7dbe08a55"
    assert Case(4).save(tmp_path) == Case(" 4 ").save(tmp_path) == Case(np.int64(4)).save(tmp_path)


def test_the_files_hold_the_simulated_survey():
    for seed in "4", "6", "22":
        solution = Solution(seed)
        read, simulated = solution.network, solution.simulated
        assert read.labels == simulated.labels and read.notes == ()
        assert (abs(read.values - simulated.values) < 0.04 * simulated.sigmas).all()
        np.testing.assert_allclose(read.sigmas, simulated.sigmas)
        np.testing.assert_allclose(read.instrument_heights, simulated.instrument_heights)
        np.testing.assert_allclose(read.coordinates, simulated.coordinates, atol=5e-5)
        assert (read.fixed == simulated.fixed).all()


def test_seconds_that_round_up_carry_over():
    assert _sexagesimal(11 * DEGREE - 0.04 * ARCSEC) == "11 00 00.0"
    assert _sexagesimal(360 * DEGREE - 0.04 * ARCSEC) == "0 00 00.0"


def test_every_cause_occurs_and_only_numbers_differ_between_the_files():
    causes = set()
    forms = set()
    for seed in range(1, 41):
        solution = Solution(str(seed))
        causes.add(solution.truth.cause)
        assert set(solution.simulated.target_heights[1::3]) == {1.5}
        for text in solution.files.values():
            header, *rows = text.splitlines()
            shapes = (re.sub(r"-?\d+(\.(\d+))?", lambda m: str(len(m[2] or "")), r) for r in rows)
            forms |= {header, *(re.sub("[A-K]", "P", shape) for shape in shapes)}
    assert causes == {"nothing", *CAUSES}
    assert len(forms) == 5  # two headers, a pointing, a fixed point and a new one


def test_nothing_tells_the_truth_before_the_answer(tmp_path, capsys):
    case = Case(15)
    paths = case.save(tmp_path)
    case.commit(...)
    network = geoteach.read_network(*paths)
    shown = [repr(case), repr(vars(case)), repr(network), *(path.name for path in paths)]
    assert not re.search("|".join(CAUSES), " ".join([*shown, capsys.readouterr().out]))
    assert [name for name in dir(case) if not name.startswith("_")] == ["commit", "save"]


def test_a_changed_file_is_kept(tmp_path, capsys):
    pointings, points = Case(4).save(tmp_path / "new" / "folder")
    original = points.read_bytes()
    pointings.write_text("my corrections")
    points.unlink()
    Case(4).save(pointings.parent)
    assert pointings.read_text() == "my corrections" and points.read_bytes() == original
    assert "has been changed, and is kept" in capsys.readouterr().out

    points.unlink()
    points.mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        Case(4).save(pointings.parent)


@pytest.mark.parametrize(
    ("seed", "answer", "mark", "reason"),
    [
        (4, ("Height", "e"), "✓ Correct.\n", "booked instrument height is +12.0 mm"),
        (4, ("height", "G"), "✗", "for height at G, but T ="),
        (4, ("nothing",), "✗", "One hypothesis explains"),
        (7, ("blunder", "direction E – C"), "✓ Correct.\n", "The direction E-C has an error"),
        (7, ("blunder", "direction C-E"), "✗", "for blunder in direction C-E, but"),
        (12, ("none",), "✓ Correct.\n", "No finding"),
        (12, ("blunder", "zenith A-C"), "✗", "with 170 hypotheses each has the level 0.00029"),
        ("trial 62", ("blunder", "slope G-H"), "✗", "you reasoned well: this is a false alarm"),
        (19, ("centring", "A"), "✓ Correct. But fixed point A", "the same residuals"),
        (19, ("fixed point", "A"), "✓ Correct, as far", "the same residuals"),
        (22, ("blunder", "zenith D-G"), "✓ Correct, as far", "Their |ρ| is 0.9"),
        (1, ("constant",), "✓ Correct, as far", "too small to separate them"),
        (20, ("weights", "zenith"), "✓ Correct.\n", "times as much as stated"),
        (20, ("weights", "slope"), "✗", "too large all over"),
        (6, ("blunder", "slope B-C"), "✗", "the targets C and F are swapped"),
    ],
)
def test_marks(capsys, seed, answer, mark, reason):
    text = replied(capsys, seed, *answer)
    assert text.split("\n", 1)[1].startswith(mark)
    assert reason in text and "The truth: " in text and "The program: " in text


def test_an_answer_is_accepted_as_it_is_printed():
    solution = Solution("4")
    others = [Explanation("swap", "A"), Explanation("weights", "zenith"), Explanation("nothing")]
    for answer in [*solution.hypotheses.columns, *others]:
        assert read_answer(solution, str(answer), "") == answer
    assert read_answer(solution, "Centering  a", "") == ("centring", "A")


def test_the_truth_has_the_signs_of_the_estimate():
    causes = set()
    for seed in range(1, 25):
        solution = Solution(str(seed))
        if solution.truth.cause in ("centring", "fixed point", "height"):
            causes.add(solution.truth.cause)
            test = solution.hypotheses.score(solution.truth).test
            told = re.findall(r"([-+]?[\d.]+) mm ?(west|south)?", solution.story)
            sizes = [float(size) / (-1000 if backwards else 1000) for size, backwards in told]
            assert (abs(sizes - test.size) < 3.5 * test.size_sigma).all()
    assert len(causes) == 3


def test_inseparable_blunders_fit_alike_in_a_textbook_adjustment():
    network = Solution("22").network

    def left(label):
        return ByHand(network, without=[network.index(label)], axes="xyz").vtpv

    assert left("zenith B-G") == pytest.approx(left("zenith D-G"), abs=2 * np.log(50))
    assert left("slope B-G") > left("zenith B-G") + 50


def test_the_first_answer_stands_and_a_slip_is_no_answer(capsys):
    case = Case(4)
    for slip in [
        ("hight", "E"),
        ("height",),
        ("height", "Z"),
        ("scale", "E"),
        ("fixed point", "E"),
        ("height at E", "G"),
        ("scale at E",),
    ]:
        with pytest.raises(InputError, match="nothing is committed"):
            case.commit(*slip)
    assert "open" in repr(case) and capsys.readouterr().out == ""
    case.commit("scale")
    case.commit("height", "E")
    text = capsys.readouterr().out
    assert "first answer stands" in text and "✓" not in text


@pytest.mark.parametrize("seed", [None, "", " ", 1.5, ...])
def test_a_seed_is_text_or_a_whole_number(seed):
    with pytest.raises(InputError, match="The seed is"):
        Case(seed)
