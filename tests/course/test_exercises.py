import pytest

from geoteach import Exercise


@pytest.mark.parametrize(
    ("expected", "answer", "reply"),
    [
        (2.0, ..., "Not answered yet"),
        (2.0, 2.09, "✓"),
        (2.0, 2.11, "✗ Not yet. Think."),
        (2.0, float("nan"), "✗"),
        (2.0, [2.0, 2.0], "Answer with one number."),
        (2.0, None, "✗"),
        ([1, 2], 1, "Answer with 2 numbers."),
        ("5-6", " 5-6 ", "✓"),
        ("5-6", -1, "Answer with text in quotes."),
        ({"A", "B"}, ["b", "a"], "✓"),
        ({"A", "B"}, ["A"], "✗"),
    ],
)
def test_replies(expected, answer, reply, capsys):
    Exercise(expected, hint="Think.", tolerance=0.1).check(answer)
    assert reply in capsys.readouterr().out
