"""A result replaces an empty file or an earlier result, and never a file of the user's."""

import csv
import shutil
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from release.second_surface import SECOND

from geoteach import InputError, analyse, compare, read_network
from geoteach.analysis.replacing import check_results
from geoteach.cli import main

INPUTS = SECOND / "inputs"
STORED = [SECOND.parent / "stored", SECOND / "stored/analyse", SECOND / "stored/compare"]
EPOCHS = [INPUTS / "spring.csv", INPUTS / "autumn.csv"]
POINTS = INPUTS / "points.csv"
FLAGS = {"--report": "report.html", "--xlsx": "results.xlsx", "--csv": "."}


@pytest.fixture(scope="module")
def results():
    networks = [read_network(path, POINTS) for path in EPOCHS]
    return {"analyse": analyse(networks[0]), "compare": compare(*networks)}


@pytest.fixture(scope="module")
def todays(results, tmp_path_factory):
    folders = [tmp_path_factory.mktemp(name) for name in results]
    for folder, result in zip(folders, results.values(), strict=True):
        save_all(result, folder)
    return folders


def save_all(result, folder):
    result.save_tables(folder)
    result.save_workbook(folder / "results.xlsx")
    result.save_report(folder / "report.html", title="Two\rlines")


def check_all(folder):
    tables = list(folder.glob("result-*.csv"))
    assert len(tables) >= 6
    check_results(
        [], report=folder / "report.html", workbook=folder / "results.xlsx", tables=tables
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_results_of_every_version_may_be_replaced_with_any_line_ends(todays, tmp_path):
    for number, stored in enumerate([*STORED, *todays]):
        folder = shutil.copytree(stored, tmp_path / str(number))
        check_all(folder)
        for path in [folder / "report.html", *folder.glob("*.csv")]:
            path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
        check_all(folder)


def test_released_results_and_empty_files_are_replaced(results, tmp_path):
    folder = shutil.copytree(STORED[0], tmp_path / "out")
    (folder / "result-findings.csv").touch()
    before = contents(folder)
    save_all(results["analyse"], folder)
    for name in ("report.html", "results.xlsx", "result-points.csv", "result-findings.csv"):
        assert (folder / name).read_bytes() != before[name]


def note_in_the_workbook(folder):
    book = openpyxl.load_workbook(folder / "results.xlsx")
    book.active["K1"] = "measure again"
    book.save(folder / "results.xlsx")


def own_workbook(folder):
    with xlsxwriter.Workbook(folder / "results.xlsx") as book:
        book.add_worksheet("observations").write("A1", "Station")


def note_in_the_report(folder):
    path = folder / "report.html"
    path.write_bytes(path.read_bytes().replace(b"</h1>", b"</h1><p>Checked.</p>"))


def note_below_a_table(folder):
    with (folder / "result-findings.csv").open("a") as file:
        file.write("measure again\n")


def table_saved_by_a_spreadsheet(folder):
    path = folder / "result-findings.csv"
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.mark.parametrize(
    "change",
    [
        note_in_the_workbook,
        own_workbook,
        note_in_the_report,
        note_below_a_table,
        table_saved_by_a_spreadsheet,
    ],
)
def test_a_result_that_was_worked_in_is_the_user_s(todays, tmp_path, change):
    for stored in todays:
        folder = shutil.copytree(stored, tmp_path / stored.name)
        change(folder)
        with pytest.raises(InputError, match="is kept"):
            check_all(folder)


@pytest.mark.parametrize("flag", FLAGS)
@pytest.mark.parametrize("command", ["analyse", "compare"])
def test_no_flag_and_no_method_replaces_a_survey(
    results, command, flag, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EPOCHS[1], "result-findings.csv" if flag == "--csv" else FLAGS[flag])
    before = contents(tmp_path)
    files = EPOCHS if command == "compare" else EPOCHS[:1]
    outputs = [word for pair in FLAGS.items() for word in pair]
    assert main([command, *map(str, files), "--points", str(POINTS), *outputs]) == 2
    assert "is kept" in capsys.readouterr().err
    method = {"--report": "save_report", "--xlsx": "save_workbook", "--csv": "save_tables"}[flag]
    with pytest.raises(InputError, match="is kept"):
        getattr(results[command], method)(Path(FLAGS[flag]))
    assert contents(tmp_path) == before
