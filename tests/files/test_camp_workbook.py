"""The example camp.xlsx: as it is shipped, as the README shows it, and as a student's template."""

import re
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from geoteach import analyse, read_network
from geoteach.course.editions import course_files, hand_out

ROOT = Path(__file__).parents[2]
CAMP = ROOT / "data/examples/camp.xlsx"
SCRIPT = runpy.run_path(str(CAMP.with_name("simulate.py")))


@pytest.fixture(scope="module")
def camp():
    return analyse(read_network(CAMP))


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_it_is_what_its_script_makes(tmp_path):
    SCRIPT["write"](tmp_path)
    assert cells(tmp_path / CAMP.name) == cells(CAMP)


def test_it_is_handed_out_unchanged(tmp_path):
    name = "data/examples/camp.xlsx"
    hand_out(tmp_path, {name: course_files()[name]})
    assert (tmp_path / name).read_bytes() == CAMP.read_bytes()


def test_the_way_out_does_not_close_and_the_finding_names_the_set_up(camp):
    assert [(one.kind, one.fails) for one in camp.closures] == [
        ("levelling", True),
        ("levelling", False),
        ("angular", False),
        ("linear", False),
    ]
    sheets = cells(CAMP)
    _, backsights, _, foresights, *_ = next(row for row in sheets["Level book"] if row[0] == "Sum")
    known = SCRIPT["LEVELS"]["BM2"] - SCRIPT["LEVELS"]["BM1"]
    assert camp.closures[0].value == pytest.approx(1000 * (backsights - foresights - known))
    seconds = sum(3600 * row[3] + 60 * row[4] + row[5] for row in sheets["Traverse"][1:])
    assert camp.closures[2].value == pytest.approx(seconds - 720 * 3600, abs=0.01)

    (finding,) = camp.findings
    assert finding.cause == "blunder" and "dh T1-CP1" in finding.text
    assert finding.size == pytest.approx(-30, abs=2 * finding.sigma)
    assert [(other.cause, other.point) for other in finding.rivals] == [("moved", "CP1")]
    assert not camp.warnings and "disagrees" not in camp.verdict


def test_the_corrected_points_are_near_the_true_ones(camp):
    found = dict(zip(camp.corrected.network.ids, camp.corrected.coordinates, strict=True))
    for name, position in SCRIPT["CAMP"].items():
        assert found[name] == pytest.approx(position, abs=0.006)
    for name, height in SCRIPT["LEVELS"].items():
        assert found[name][2] == pytest.approx(height, abs=0.004)


def test_the_readme_shows_its_verdict(camp):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    shown = re.search(r"analyse data/examples/camp.xlsx.*\n```\n```\n([^`]+)…\n```", readme)
    assert camp.verdict.startswith(shown[1])


@pytest.mark.parametrize("sheet", ["Control", "Level book", "Traverse", "GNSS"])
def test_any_sheet_may_be_deleted(tmp_path, sheet):
    book = openpyxl.load_workbook(CAMP)
    del book[sheet]
    book.save(tmp_path / "own.xlsx")
    findings = analyse(read_network(tmp_path / "own.xlsx")).findings
    assert len(findings) == (sheet != "Level book")
    for finding in findings:
        assert any("dh T1-CP1" in cause.text for cause in (finding, *finding.rivals))


@pytest.mark.parametrize("count", [3, 24])
def test_its_rows_may_be_replaced_by_fewer_or_more(tmp_path, count):
    """A regular polygon, levelled once round, with 2 mm too much in the last foresight."""
    names = [f"{number:02d}" for number in range(count)]
    minutes = round(180 * 60 * (count - 2) / count)
    rows = {
        "Control": [["00", 0, 0, 20, "yes"], ["01", 80, 0, None, "yes"]],
        "Level book": [
            ["00", 1.5],
            *([name, 1.4, None, 1.4, None, None, None, 2] for name in names[1:]),
            ["00", None, None, 1.502, None, None, None, 2],
        ],
        "Traverse": [
            [name, names[row - 1], names[(row + 1) % count], *divmod(minutes, 60), 0, 80, 5, 3]
            for row, name in enumerate(names)
        ],
        "GNSS": [],
    }
    book = openpyxl.load_workbook(CAMP)
    for title, own in rows.items():
        book[title].delete_rows(2, book[title].max_row)
        for row in own:
            book[title].append(row)
    book.save(tmp_path / "own.xlsx")

    network = read_network(tmp_path / "own.xlsx")
    assert sorted(network.ids) == names and len(network.values) == 3 * count
    analysis = analyse(network)
    assert not analysis.findings
    assert np.allclose([one.value for one in analysis.closures], [-2, 0, 0], atol=1e-3)


def test_a_blunder_in_a_set_up_warns_of_its_intermediate_sights(camp):
    """A wrong backsight leaves the same residuals as a wrong foresight, and other heights."""
    assert "If the backsight is wrong, so is the level of MH1." in camp.findings[0].text


def test_a_point_with_only_a_height_has_no_ellipse(camp):
    points = camp.adjustment.points()
    assert (points.a_mm.isna() == points.x.isna()).all() and points.x.isna().sum() == 6
