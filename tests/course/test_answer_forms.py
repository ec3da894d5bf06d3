"""One table of typed answers, for the notebook and for the box of an exported page."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from chromium import chromium, needs_chromium

import geoteach
from geoteach import Exercise
from geoteach.course import answers
from geoteach.course.exercises import describe
from geoteach.course.site import answer_boxes

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("[0-9]*.ipynb"))
RIGHT, WRONG, MISTAKE = "✓ Correct.", "✗ Not yet. Method.", "✗ Not yet. Mistake."
UNREAD = "Not marked: the form was not understood. Answer with "
SHORT = answers.NOT_YET + answers.MORE_DIGITS


def exercise(expected, *wrongs, **options):
    mistakes = [(wrong, "Mistake.") for wrong in wrongs]
    return Exercise(expected, hint="Method.", mistakes=mistakes, **options)


#: An exercise, and for each reply what is typed to get it, with | between the answers.
TABLE = [
    (
        exercise(10, 20, tolerance=0.1, unit="mm"),
        {
            RIGHT: "10|10 mm|10mm|10.0 MM.|10,0 millimetres|+10 millimeters|1 cm|0,01 m|1e1|20/2"
            '|"10 mm"|“10”|about 10 mm|v = 10 mm|≈ 10|The answer is 10.|[10]|10\xa0mm|1×10^-2 m',
            MISTAKE: "20 mm|2 cm",
            WRONG: "10 m|10 cm|11 mm|0.1 mm",
            UNREAD: "10″|10 %|10 ft|10 furlongs|10 mm/km|10 mm²|10 thousand|10 mm too short|not 10"
            "|ten|10 20|10-20|10/0|1,000|10,000|20 / 2 = 10|0x10|mm|10²|<10|10 ± 1|1.0.0",
        },
    ),
    (
        exercise(8.968, 4.348e-5, 8968, tolerance=0.3, unit="″"),
        {
            RIGHT: '9″|9"|9”|9\'\'|9 ″|"9″"|9 arcsec|9 arc seconds|9 seconds of arc|8,97|2.77 mgon'
            "|27.7 cc|0.0025°|0.15′|4.35e-5 rad",
            MISTAKE: "0.0000435|4.3e−5|8968",
            WRONG: "0.25|0|9°|9'|9 mgon|9 cc",
            UNREAD: "9 mm|8,968|0° 0′ 9″",
        },
    ),
    (
        exercise(4 / 15, 0.4, tolerance=0.005),
        {
            RIGHT: "4/15|4 / 15|0,267|.27|26.7%|26,7 %|27 per cent|r = 4/15|4/15.",
            MISTAKE: "2/5|40 %",
            answers.NOT_YET + answers.PERCENTAGE: "26.7",
            answers.NOT_YET + answers.FRACTION: "0.267 %",
            answers.NOT_YET + answers.OTHER_SIGN: "−0.267|– 4/15",
            UNREAD: "0.267 mm|4:15|4/15/1",
        },
    ),
    (exercise(22.4, tolerance=0.1, unit="%"), {RIGHT: "22.4|22,4 %", UNREAD: "22.4 m"}),
    (exercise(8), {RIGHT: "8 readings|m = 8|8 times", WRONG: "9 rounds", UNREAD: "8 mm|8 %|800 %"}),
    (exercise(3, unit="days"), {RIGHT: "3 days", UNREAD: "3 weeks|3 mm"}),
    (
        exercise([1 / 6, 1 / 6, 2 / 3], [0.25, 0.25, 0.5], tolerance=0.01),
        {
            RIGHT: "0,17; 0,17; 0,67|0,17 0,17 0,67|0,17, 0,17, 0,67|0.17,0.17,0.67|[1/6, 1/6, 2/3]"
            "|1/6, 1/6 and 2/3|17, 17, 67 %|r1 = 0.17, r2 = 0.17, r3 = 0.67|(0,167;0,167;0,667)",
            MISTAKE: "0,25; 0,25; 0,5",
            WRONG: "0,0,1",
            UNREAD: "0,17; 0,67|0.17|0,17,0,17,0,67",
        },
    ),
    (
        exercise([10, -2.06], tolerance=0.05, unit=["ppm", "″"]),
        {RIGHT: "10 ppm, −2.06″|10,-2.06|10; -2,06 arcsec", UNREAD: "10″, -2.06 ppm"},
    ),
    (
        exercise(7.14, 7.08, 9.26, 9.34, tolerance=0.1),
        {RIGHT: "7.14|7.15", MISTAKE: "7.08|7.07", SHORT: "7.1|7"},
    ),
    (exercise(2.96, 2.6, tolerance=0.01), {RIGHT: "2.96", SHORT: "3"}),
    (
        exercise("C", "A"),
        {
            RIGHT: "c|C.|“C”|‘C’|„C“|«C»|'C'|(C)|C)|job C|Option C.|It is C|[\"C\"]",
            MISTAKE: "“A”.",
            WRONG: "B|point B",
            UNREAD: "not C|A or C|A and C|the third|3|C-E|?",
        },
    ),
    (
        exercise("4-2", "5-6"),
        {
            RIGHT: "4 – 2|“4-2”|4→2|4 -> 2|from 4 to 2|direction 4-2.|4--2",
            answers.NOT_YET + answers.OTHER_WAY: "2 to 4",
            WRONG: "4-1",
            UNREAD: "4 2|42|4/2|2|4,2",
        },
    ),
    (
        exercise({"A", "B", "C"}, {"A", "B"}),
        {
            RIGHT: "A, B and C|a b c|A, B, and C.|C; B; A|A & B & C|[“A”, “B”, “C”]|{'A','B','C'}",
            MISTAKE: "A and B",
            WRONG: "A B C D|[]",
            UNREAD: "ABC|A-C|A to C|all but D",
        },
    ),
    (exercise({"2", "4"}), {RIGHT: "2 4|2,4|points 4 and 2.", WRONG: "2 5", UNREAD: "2 or 4|2-4"}),
    (exercise({"C-F", "F-D"}), {RIGHT: "F-C D-F|lines C – F and F to D", UNREAD: "CF, FD"}),
    (exercise("mast"), {RIGHT: "The mast.", WRONG: "pillar|the pillar", UNREAD: "mast, I think"}),
    (exercise("A'", "A"), {RIGHT: "A'", MISTAKE: "A"}),
    (
        exercise({"fixed point A", "centring at A"}, {"blunder in direction B-C"}),
        {
            RIGHT: "“Centering at A” and “fixed point A”.|fixed point A; centring at A",
            WRONG: "scale|blunder in distance B-C",
        },
    ),
]
CASES = [
    (number, typed, reply)
    for number, (_, replies) in enumerate(TABLE)
    for reply, texts in replies.items()
    for typed in texts.split("|")
]


def test_a_notebook_gives_each_reply():
    replies = [(typed, TABLE[number][0]._reply(typed), reply) for number, typed, reply in CASES]
    assert [(typed, given) for typed, given, reply in replies if not given.startswith(reply)] == []
    for _, given, reply in replies:
        assert reply != UNREAD or ("such as" in given and "Method" not in given)


@needs_chromium
def test_a_page_gives_the_same_replies():
    boxes = answer_boxes.boxes([describe(each) for each, _ in TABLE])
    submit = """cases => cases.map(([number, typed]) => {
        const form = document.forms[number];
        form.elements[0].value = typed;
        form.requestSubmit();
        return [typed, form.elements[2].value] })"""
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.set_content(boxes)
        page.add_script_tag(path=Path(answer_boxes.__file__).parent / "static" / "answers.js")
        given = page.evaluate(submit, [list(case) for case in CASES])
    assert given == [[typed, TABLE[number][0]._reply(typed)] for number, typed, _ in CASES]


def test_lists_may_hold_text_and_a_decimal_comma_in_code_is_not_marked():
    assert exercise([10, 20], unit="mm")._reply(["1 cm", 20]) == RIGHT
    assert exercise({"2", "4"})._reply((4, 2)) == exercise({"A", "B"})._reply(["A and B"]) == RIGHT
    assert exercise(0.17)._reply((0, 17)) == UNREAD + "one number and no unit, such as 1.5."


def typed_exercises(path):
    """Each exercise of a lesson that takes numbers, with the text of its question."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    exercises = geoteach.exercises(path.name.split("-")[0])
    for question, cell in zip(cells, cells[1:], strict=False):
        for name in re.findall(r"^exercises\.(\w+)\.check", "".join(cell["source"]), re.M):
            if getattr(getattr(exercises, name), "_kind", "") == "numbers":
                yield name, getattr(exercises, name), "".join(question["source"])


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_no_tolerance_swallows_a_mistake_or_gives_it_another_ones_hint(path):
    for name, each, _ in typed_exercises(path):
        listed = [(each._expected, RIGHT)]
        listed += [(wrong, answers.NOT_YET + hint) for wrong, hint in each._mistakes]
        for values, reply in listed:
            assert each._reply(values) == reply, name
            others = {theirs for _, theirs in listed} - {reply, answers.NOT_YET + each._hint}
            for digits in range(2, 6) if each._tolerance else ():
                short = [float(f"{value:.{digits}g}") for value in np.ravel(values)]
                is_listed = any(
                    np.allclose(short, np.ravel(other), 1e-12, 0)
                    for other, _ in listed
                    if np.size(other) == len(short)
                )
                assert is_listed or each._reply(short) not in others, (name, short)
        for wrong, hint in each._mistakes:  # a hint is for numbers of its mistake's size
            far = 3 * np.array(wrong, float) + 0.8 * each._tolerance
            sharing = [other for other, theirs in each._mistakes if theirs == hint]
            if len(sharing) == 1 and hint != each._hint and each._tolerance:
                assert hint not in each._reply(far), (name, far)


def test_a_quarter_of_a_second_is_not_told_that_it_is_in_radians():
    offset = geoteach.exercises("00").target_off_its_mark
    assert "in radians" in offset._reply(0.0000435)
    assert offset._reply(0.25) == answers.NOT_YET + offset._hint


def test_a_question_that_asks_for_millimetres_or_arcseconds_has_a_unit():
    asks = re.compile(r"\b(in|many) (millimetres|arcseconds|seconds of arc)\b")
    lacking = [
        f"{path.stem}: {name}"
        for path in LESSONS
        for name, each, question in typed_exercises(path)
        if asks.search(question) and not any(each._units)
    ]
    assert lacking == []
