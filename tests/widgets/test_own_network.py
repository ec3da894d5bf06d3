import ast
import datetime
import inspect
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from by_hand import W_LIMIT, ByHand, detectable_shift
from pictures import along, assert_picture, drawn, ellipses, points, scale
from surveys import off_centre

import geoteach
from geoteach import adjust, analyse, datasets, read_network
from geoteach.widgets import NetworkExplorer
from geoteach.widgets.forms.form_options import FormOptions
from geoteach.widgets.machinery.controls import message, switch
from geoteach.widgets.machinery.vectors import VectorRenderer

FILES = datasets.folder("examples")
SITE = read_network(FILES / "site-observations.csv", FILES / "site-points.csv")
PLACES = {
    "A": (0, 0),
    "B": (300, 20),
    "C": (320, 250),
    "D": (-10, 280),
    "E": (140, 90),
    "F": (90, 190),
}


def upload(field, *files):
    """Upload pairs of a name and its content, or example files by name."""
    when = datetime.datetime.now(datetime.UTC)
    records = []
    for file in files:
        name, content = (file, (FILES / file).read_bytes()) if isinstance(file, str) else file
        record = {"name": name, "type": "", "size": 1, "last_modified": when}
        records.append({**record, "content": memoryview(content)})
    field.button.value = tuple(records)


def levelling(sunk=0.0, epoch=""):
    """The rows of a levelling with no error, in which E has sunk by so many metres."""
    heights = {"A": 0, "B": 1, "C": 2, "D": 3, "E": 4 - sunk}
    lines = combinations(heights, 2)
    return [f"dh,{a},{b},{heights[b] - heights[a]:.5f},1,{epoch}" for a, b in lines]


def distances(east=0.0):
    """The rows of a trilateration with no error, in which E has moved so many metres east."""
    at = PLACES | {"E": (140 + east, 90)}
    return [
        f"distance,{a},{b},{np.hypot(*np.subtract(at[a], at[b])):.5f},1,"
        for a, b in combinations(at, 2)
    ]


def table(rows):
    return "\n".join(["type,from,to,value,sigma,epoch", *rows]).encode()


@pytest.fixture
def explorer(tmp_path, monkeypatch):
    """It writes no SVG, which would take most of the time. The tests read the artists."""
    monkeypatch.setattr(VectorRenderer, "piece", lambda *_: "")
    monkeypatch.chdir(tmp_path)
    return NetworkExplorer()


def test_a_suspect_is_switched_off_and_on(explorer):
    first = explorer.verdict
    explorer.set(**{"slope S3-007": False})
    assert "No finding" in explorer.verdict and "Switched off: slope S3-007." in explorer.verdict
    assert f"passes: {adjust(SITE.without('slope S3-007')).vtpv:.2f}" in explorer.verdict
    explorer.set(**{"slope S3-007": True})
    assert explorer.verdict == first and "- A blunder in slope S3-007" in first


def test_the_picture(explorer):
    view, row = explorer._view, SITE.index("slope S3-007")
    sound = ByHand(SITE, without=[row], axes="xyz")
    line = along(sound.at, SITE.observations[row])
    squares = [scale(view.map.axes) ** 2 * each for each in sound.covariances().values()]
    for used, fit in [(True, ByHand(SITE, axes="xyz")), (False, sound)]:
        explorer.set(**{"slope S3-007": used})
        blamed = fit.rows == row
        effects = detectable_shift() * np.sqrt((1 - fit.r) / fit.r)
        weak = [fit.sights[k] for k in np.flatnonzero((fit.r < 0.35) | (effects > 10))]
        cross = [line[1], line.mean(axis=0), line[0], line[0], (np.nan, np.nan)]
        expected = {
            view.off: [] if used else [line],
            view.map.suspects: [cross] if used else [],
            view.map.weak: [along(sound.at, sight, 0.45) for sight in weak],
            view.map.ellipses: ellipses(sound.xy[2:], squares),
            view.map.rings: [],
            view.spoilt: [],
            view.blamed: points(fit.r[blamed], abs(fit.w[blamed])),
            view.others: points(fit.r[~blamed], abs(fit.w[~blamed])),
        }
        assert_picture(explorer, expected, checked=view.map.names)
    assert view.others.axes.lines[0].get_ydata() == pytest.approx([W_LIMIT] * 2)


def test_a_station_off_centre_gets_a_ring_and_no_cross():
    spoilt = off_centre(datasets.lohmuehle(), "3", east=6, north=-5)
    explorer, fit = NetworkExplorer(spoilt), ByHand(spoilt)
    view = explorer._view
    assert explorer.analysis.findings[0].cause == "centring" and not drawn(view.blamed)
    np.testing.assert_allclose(drawn(view.map.rings), [fit.xy[[2]]], atol=0.02)
    own = [sight.start == "3" for sight in spoilt.observations]
    dots = points(fit.r[own], abs(fit.w[own]).clip(0, 10))
    np.testing.assert_allclose(drawn(view.spoilt), dots, atol=1e-3)


def test_two_benchmarks_that_cannot_be_told_apart_both_get_a_ring():
    network = read_network(FILES / "levelling.gkf")
    view = NetworkExplorer(network)._view
    both = [network.ids.index(name) for name in ("BM1", "BM2")]
    np.testing.assert_allclose(drawn(view.map.rings), [view.map.positions[both]])


def test_uploads_are_analysed_and_leave_no_file(explorer, tmp_path):
    upload(explorer._form.points, "gnss-points.csv")
    upload(explorer._form.file, ("../o.csv", (FILES / "gnss-observations.csv").read_bytes()))
    assert explorer.verdict.startswith("o.csv: 30 observations") and "on BASE" in explorer.verdict
    assert "dz HILL-PIER" in explorer.controls and not list(tmp_path.iterdir())


def has_no_message(explorer):
    return explorer._text.value == message(explorer.verdict, "geoteach-verdict")


def fill(explorer, **values):
    for name, value in values.items():
        explorer._form.options.fields[name.replace("_", "-")].value = value


def test_the_verdict_on_an_upload_gets_more_room_than_the_example(explorer):
    assert "geoteach-long" not in explorer._text._dom_classes
    upload(explorer._form.file, "camp.xlsx")
    assert "geoteach-long" in explorer._text._dom_classes


def test_a_second_survey_takes_nothing_from_the_first(explorer, tmp_path):
    form = explorer._form
    fill(explorer, scale="0.9996", centring="1 mm", reference="A,B,C", power=0.9, keep_all=True)
    form.file.line.value = "mistyped.csv"
    form.button.click()
    upload(form.file, ("o.csv", table(levelling())))
    upload(form.points, ("p.csv", b"id,z,fixed\nA,0,yes\nE,4,yes"))
    upload(form.later, ("later.csv", table(levelling())))
    assert explorer.analysis.network.scale == 0.9996 and has_no_message(explorer)
    assert explorer.comparison.comparisons[0].stable == ("A", "B", "C")

    fill(explorer, alpha0=0.01)  # typed for the survey to come
    (tmp_path / "second.csv").write_bytes(table(levelling(sunk=0.5)))
    form.file.line.value = "second.csv"
    form.button.click()
    assert explorer.comparison is None
    assert explorer.analysis.verdict == analyse(read_network("second.csv"), alpha0=0.01).verdict
    for lost in ("p.csv (up", "later.csv", "grid” = 0.9996", "1 mm", "A,B,C", "0.9,", "“keep all"):
        assert lost in explorer._text.value
    assert [fold.button.description for fold in form.folds] == ["Sigmas", "Options (1)", "Epochs"]

    upload(form.file, ("second.csv", table(levelling()[1:])))
    assert "9 observations" in explorer.verdict and has_no_message(explorer)
    form.file.line.value = "second.csv"  # the file on the disk, and not the upload of that name
    form.button.click()
    assert "10 observations" in explorer.verdict


def test_another_survey_under_the_same_name_is_a_second_survey(explorer):
    fill(explorer, scale="0.9996")
    upload(explorer._form.file, ("o.csv", table(levelling())))
    upload(explorer._form.file, ("o.csv", (FILES / "gnss-observations.csv").read_bytes()))
    assert explorer.analysis.network.scale == 1 and "0.9996" in explorer._text.value


def test_a_corrected_file_keeps_its_points_options_and_ticks(explorer, tmp_path):
    form, rows = explorer._form, levelling()
    wrong = [*rows, "dh,A,B,1.05,1,", "dh,C,D,1.03,1,"]
    upload(form.file, ("o.csv", table(wrong)))
    upload(form.points, ("p.csv", b"id,z,fixed\nA,0,yes"))
    explorer.set(**{"A-B #2": False, "C-D #2": False})
    fill(explorer, power=0.9)
    form.button.click()
    assert "Switched off: A-B #2 and C-D #2." in explorer.verdict and has_no_message(explorer)

    upload(form.file, ("o.csv", table(["dh,A,B,1.05,1,", *rows, "dh,C,D,1.08,1,"])))
    values = explorer.analysis.network.values
    assert 1.05 not in values and 1.08 in values and len(values) == 11
    assert "changed or gone: C-D #2." in explorer._text.value
    assert "fixed on A" in explorer.verdict and explorer.analysis.reliability.power == 0.9
    explorer._save_button.click()
    for text in (explorer.verdict, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "1 finding" in text and "othing has been removed" not in text

    upload(form.file, ("other.csv", table(wrong)))
    assert len(explorer.analysis.network.values) == 12


def test_several_files_are_one_survey_and_one_of_them_can_be_corrected(explorer):
    form, rows = explorer._form, levelling()
    fill(explorer, power=0.9)
    upload(form.file, ("monday.csv", table(rows[:4])))
    upload(form.file, ("monday.csv", table(rows[:4])), ("tuesday.csv", table(rows[4:9])))
    upload(form.file, ("tuesday.csv", table(rows[4:])))
    assert explorer.verdict.startswith("monday.csv and tuesday.csv: 10 observations")
    assert explorer.analysis.reliability.power == 0.9


def test_a_run_that_stops_shows_its_notes_and_a_point_can_be_left_out(explorer):
    rows = [f"{name},{x},{y},{'yes' * (name in 'AB')}" for name, (x, y) in PLACES.items()]
    listed = ["id,east,north,fixed", "G,100,-100,", "H,200,-100,", *rows]
    upload(explorer._form.points, ("p.csv", "\n".join(listed).encode()))
    to_g = [f"distance,{a},G,{np.hypot(*np.subtract(PLACES[a], (100, -100))):.5f},1," for a in "AB"]
    sights = ["distance,A,H,223.6068,1,", *to_g, *distances()[:-1], "distance,E,F,111.85,1,"]
    upload(explorer._form.file, ("o.csv", table(sights)))
    assert "Note: To leave out H" in explorer._text.value
    assert "use “leave out undetermined points”" in explorer._text.value
    fill(explorer, drop_undetermined=True)
    explorer._form.button.click()
    assert "Left out" in explorer.verdict and "--" not in explorer.verdict

    view = explorer._view  # without A-G, G goes too, and the marks must stay on their own lines
    view.controls["A-G"] = switch("use A-G", False)
    view.show()
    assert "G" not in explorer.analysis.network.ids
    crosses = drawn(view.map.suspects)[0][1::5]
    assert np.hypot(*(crosses - np.mean([PLACES["E"], PLACES["F"]], axis=0)).T).min() < 0.1
    centres = [ring[:-1].mean(axis=0) for ring in drawn(view.map.ellipses)]
    np.testing.assert_allclose(centres, [PLACES[name] for name in "CDEF"], atol=0.1)


def test_a_run_that_stops_shows_its_closures(explorer):
    loop = ["dh,A,B,1.0,1,", "dh,B,C,1.0,1,", "dh,C,A,-2.004,1,", "dh,X,Y,1.0,1,"]
    upload(explorer._form.file, ("o.csv", table(loop)), ("p.csv", b"id,z,fixed\nA,0,yes\nX,,\nY,,"))
    assert "⚠" in explorer._text.value and "A-B-C-A: -4.0 mm" in explorer._text.value


def test_every_flag_that_a_message_can_name_has_its_field():
    package, flags = Path(geoteach.__file__).parent, set()
    for path in [*package.rglob("*.py"), *package.glob("analysis/**/*.html")]:
        if path.relative_to(package).parts[0] in ("cli", "course", "widgets"):
            continue
        texts = [path.read_text(encoding="utf-8")]
        if path.suffix == ".py" and "--" in texts[0].replace("---", ""):
            nodes = list(ast.walk(ast.parse(texts[0])))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            constants = [node for node in nodes if isinstance(node, ast.Constant)]
            texts = [str(node.value) for node in constants if node not in docstrings]
        flags.update(re.findall(r"(?<![\w-])--[a-z][\w-]+", " ".join(texts)))
    for function in (read_network, analyse, geoteach.compare):  # these are spelt as flags too
        flags.update(f"--{name.replace('_', '-')}" for name in FormOptions().keywords(function))
    flags.remove("--sigma-known")
    translate = FormOptions().translate
    assert len(flags) > 15 and [flag for flag in flags if "--" in translate(flag)] == []
    assert translate("--reference-height 80, --reference A, --estimate-sigma, a--scale.csv") == (
        "“reference height” = 80, “reference points” A, “estimate σ₀ from the residuals”, "
        "a--scale.csv"
    )


def test_no_flag_or_temporary_path_is_shown_or_saved(explorer, tmp_path):
    form = explorer._form
    upload(form.file, ("o.csv", b""))
    shown = [explorer._text.value]
    fill(explorer, centring="1 mm")
    upload(form.file, ("o.csv", table(levelling())))
    shown.append(explorer.verdict)
    upload(form.later, ("o.csv", table(levelling(0.01))))
    for _ in range(2):  # the translated report is still known as ours
        explorer._save_button.click()
    assert "Saved report.html" in explorer._saved.value
    shown.append((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "“centring” was not used" in shown[1] and "“centring” = 1 mm" in shown[2]
    assert all("o.csv" in text and not re.search("--[a-z]|upload-", text) for text in shown)


def test_a_bad_file_is_explained_and_the_widget_lives_on(explorer):
    first = explorer.verdict
    upload(explorer._form.file, ("o.csv", b"type,from,to,value,sigma\n<b>x</b>,A,B,1,1\n"))
    assert "o.csv, row 2" in explorer._text.value and "<b>" not in explorer._text.value
    assert explorer.verdict == first
    explorer._form.file.line.value = str(FILES / "levelling.gkf")
    explorer._form.button.click()
    assert explorer.verdict.startswith("levelling.gkf") and has_no_message(explorer)


def test_the_form_has_every_keyword():
    options = FormOptions()
    for function in (read_network, analyse, geoteach.compare):
        keywords = options.keywords(function)
        parameters = inspect.signature(function).parameters.values()
        assert {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} == set(keywords)


def test_a_field_file_asks_for_sigmas_and_takes_all_options(explorer):
    form = explorer._form
    upload(form.file, "rounds.gsi")
    assert (
        "sigma is missing" in explorer._text.value
        and "“sigma of zenith” = " in explorer._text.value
    )
    sigma = {"direction": "1.5arcsec", "zenith": "2″", "slope": "2 mm + 2 ppm"}
    texts = {"centring": "0.5", "reference_height": "100", "scale": "0.9996"}
    fill(explorer, **{f"sigma {kind}": text for kind, text in sigma.items()}, **texts)
    fill(explorer, curvature=True, refraction="0.2", alpha0=0.005, power=0.9)
    fill(explorer, **{"estimate constant": True})
    form.button.click()
    network = read_network(
        FILES / "rounds.gsi", sigma=sigma, curvature=0.2, estimate="constant", **texts
    )
    assert explorer.analysis.verdict == analyse(network, alpha0=0.005, power=0.9).verdict
    assert [fold.button.description for fold in form.folds] == [
        "Sigmas (4)",
        "Options (7)",
        "Epochs",
    ]
    fill(explorer, power=80)
    form.button.click()
    assert "power" in explorer._text.value and "still shows rounds.gsi" in explorer._text.value


def moved_marks(explorer):
    """The artists that the picture of a comparison labels "moved"."""
    handles, labels = explorer._figure.axes[0].get_legend_handles_labels()
    return [handle for handle, label in zip(handles, labels, strict=True) if label == "moved"]


def test_later_epochs_are_compared_and_each_can_be_drawn(explorer, tmp_path):
    form = explorer._form
    upload(form.file, ("0.csv", table(levelling())))
    fill(explorer, reference="A,B,C")
    upload(form.later, ("2.csv", table(levelling(0.02))), ("1.csv", table(levelling(0.008))))
    assert [pair.stable for pair in explorer.comparison.comparisons] == [("A", "B", "C")] * 2
    for epoch, sunk in [("1.csv", 8), ("2.csv", 20)]:
        explorer.set(epoch=epoch)
        (bar,) = moved_marks(explorer)
        np.testing.assert_allclose(drawn(bar.lines[0]), points(4, -sunk), atol=1e-3)
    explorer._save_button.click()
    assert "2.csv" in (tmp_path / "report.html").read_text(encoding="utf-8")
    upload(form.later_points, ("p.csv", b"id,z\nA,0"))
    assert "1 file of points for 2 later epochs" in explorer._text.value


def test_a_movement_in_plan_is_an_arrow_to_scale(explorer):
    rows = [f"{name},{x},{y},{'no' if name in 'EF' else 'yes'}" for name, (x, y) in PLACES.items()]
    upload(explorer._form.points, ("p.csv", "\n".join(["id,east,north,fixed", *rows]).encode()))
    upload(explorer._form.file, ("o.csv", table(distances())))
    upload(explorer._form.later, ("o.csv", table(distances(east=0.012))))
    (arrows,) = moved_marks(explorer)
    ((tail, tip, *_),) = drawn(arrows)
    assert explorer.png and tail == pytest.approx(PLACES["E"], abs=0.01)
    assert (tip - tail) / scale(arrows.axes) == pytest.approx([0.012, 0], abs=2e-5)


def test_the_epochs_of_one_file_are_compared_unless_they_are_to_be_merged(explorer):
    upload(explorer._form.file, ("o.csv", table(levelling(0, "2020") + levelling(0.01, "2024"))))
    assert explorer.comparison.comparisons[0].moved == ("E",)
    fill(explorer, merge=True)
    explorer._form.button.click()
    assert explorer.comparison is None and "20 observations" in explorer.verdict


def test_the_report_is_of_the_observations_in_use(explorer, tmp_path):
    explorer.set(**{"slope S3-007": False})
    explorer._save_button.click()
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "59 observations" in page and "Switched off: slope S3-007." in page


def test_saving_replaces_the_report_of_this_survey_and_of_no_other(explorer, tmp_path):
    explorer._save_button.click()
    first = (tmp_path / "report.html").read_bytes()
    upload(explorer._form.file, ("o.csv", table(levelling())))
    explorer._save_button.click()
    assert "Saved report (2).html, as report.html is there" in explorer._saved.value
    explorer._save_button.click()
    assert sorted(path.name for path in tmp_path.glob("*.html")) == [
        "report (2).html",
        "report.html",
    ]
    assert (tmp_path / "report.html").read_bytes() == first


def test_saving_cannot_replace_a_data_file(explorer, tmp_path):
    (tmp_path / "survey.csv").write_text("mine")
    explorer._report.value = "survey.csv"
    explorer._save_button.click()
    assert "ends in .html" in explorer._saved.value
    assert (tmp_path / "survey.csv").read_text() == "mine"
