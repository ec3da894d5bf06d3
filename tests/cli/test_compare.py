"""``geoteach compare``, from files to its outputs."""

import json
import math

import openpyxl
import pandas as pd
import pytest
from monitored import PLANE, SITE, SPACE, epoch

from geoteach import compare
from geoteach.cli import main

HEADING = "type,from,to,value,sigma,epoch\n"
NAME = "=<b>$F$"


def rows(network, label=""):
    lines = ""
    for o in network.observations:
        start, end = (NAME if name == "F" else name for name in (o.start, o.end))
        if o.type == "direction":
            lines += f"direction,{start},{end},{math.degrees(o.value):.8f},1″,{label}\n"
        else:
            lines += f"{o.type},{start},{end},{o.value:.6f},1 mm,{label}\n"
    return lines


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dates = ["2024-05-01", "2024-11-01", "2026-05-01"]
    epochs = [epoch(k, PLANE, {"F": (10 * k, 0, 0)}) for k in range(3)]
    texts = {f"e{k}.csv": HEADING + rows(network) for k, network in enumerate(epochs)}
    texts["all.csv"] = HEADING + "".join(rows(epochs[k], dates[k]) for k in (2, 0, 1))
    texts["points.csv"] = "id,x,y,fixed\n" + "".join(
        f"{NAME if k == 'F' else k},{x},{y},{'yes' if k in 'ABCD' else 'no'}\n"
        for k, (x, y, _) in SITE.items()
    )
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def run(words, capsys):
    code = main(["compare", "--angle-unit", "deg", *words.split()])
    output = capsys.readouterr()
    return code, output.out, output.err


@pytest.mark.parametrize(
    "words",
    [
        "e0.csv e1.csv e2.csv --points points.csv",
        "all.csv --points points.csv",
        "e0.csv e1.csv e2.csv" + " --points points.csv" * 3,
    ],
)
def test_each_later_epoch_is_compared_with_the_first(files, capsys, words):
    code, out, _ = run(f"{words} --json", capsys)
    comparisons = json.loads(out)["comparisons"]
    assert code == 0 and len(comparisons) == 2
    for number, found in enumerate(comparisons, 1):
        assert (found["stable"], found["moved"], found["rivals"]) == (list("ABCD"), [NAME], [])
        assert found["displacements"][NAME] == pytest.approx(
            {"x": number / 100, "y": 0}, abs=0.0015
        )
        assert found["statistics"][NAME] > found["limits"][NAME]


def test_the_flags_reach_the_comparison(files, capsys):
    words = "e0.csv e1.csv --reference A,E,G --estimate-sigma --keep-all --alpha0 0.01 --json"
    found = json.loads(run(words, capsys)[1])["comparisons"][0]
    assert (found["stable"], found["sigma_known"]) == (list("AEG"), False)
    assert found["limits"]["B"] < 5


def test_the_report_names_its_options(files, capsys):
    words = "e0.csv e1.csv --reference A,B,C --ignore G --keep-all --report r.html --json"
    assert "G" not in json.loads(run(words, capsys)[1])["comparisons"][0]["displacements"]
    options = "--angle-unit deg, --reference A,B,C, --ignore G, --keep-all, --alpha0 0.001, --power"
    assert options in (files / "r.html").read_text(encoding="utf-8")


def test_the_outputs_keep_names_as_text(files, capsys):
    words = "all.csv --points points.csv --report r.html --csv out --xlsx r.xlsx --title Dam"
    code, out, _ = run(words, capsys)
    assert code == 0 and f"2024-11-01 against 2024-05-01: 1 of 7 points moved: {NAME}." in out
    page = (files / "r.html").read_text(encoding="utf-8")
    assert "<h1>Dam</h1>" in page and NAME not in page and "=&lt;b&gt;$F$" in page
    assert "against time" in page and page.count("<img") == 3
    table = pd.read_csv(files / "out/result-displacements.csv")
    moved = table[table["status"] == "moved"]
    assert list(moved["point"]) == [f"'{NAME}"] * 2
    assert list(moved["dx_mm"]) == pytest.approx([10, 20], abs=1.5)
    cells = openpyxl.load_workbook(files / "r.xlsx")["displacements"]["A"]
    assert {cell.data_type for cell in cells if cell.value == NAME} == {"s"}


@pytest.mark.parametrize(("kinds", "pictures"), [(("dh",), ["height"]), (SPACE, ["Map", "height"])])
def test_heights_get_a_profile(tmp_path, kinds, pictures):
    compare(epoch(0, kinds), epoch(1, kinds)).save_report(tmp_path / "r.html")
    images = (tmp_path / "r.html").read_text(encoding="utf-8").split("<img alt=")[1:]
    assert all(word in image[:60] for word, image in zip(pictures, images, strict=True))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("e0.csv", "single epoch"),
        ("e0.csv nowhere.csv", "nowhere.csv"),
        ("e0.csv e1.csv --reference A,Q", "'Q'"),
        ("e0.csv e1.csv e2.csv --points points.csv --points points.csv", "once for each"),
        ("e0.csv e1.csv --report nope/../e1.csv", "is an input file"),
        ("e0.csv e1.csv --points points.csv --xlsx points.csv", "is an input file"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(files, capsys, words, message):
    before = {path: path.read_bytes() for path in files.iterdir()}
    code, out, err = run(words, capsys)
    assert (code, out) == (2, "") and message in err
    assert {path: path.read_bytes() for path in files.iterdir()} == before
