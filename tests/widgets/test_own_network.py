import datetime

import pytest

from geoteach import adjust, datasets, read_network
from geoteach.widgets import NetworkExplorer

FILES = datasets.folder("examples")


def upload(explorer, which, name, content):
    when = datetime.datetime.now(datetime.UTC)
    record = {"name": name, "type": "", "size": 1, "last_modified": when}
    explorer._form.uploads[which].value = ({**record, "content": memoryview(content)},)


@pytest.fixture
def explorer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return NetworkExplorer()


def test_a_suspect_is_switched_off_and_on(explorer):
    site = read_network(FILES / "site-observations.csv", FILES / "site-points.csv")
    first = explorer.verdict
    explorer.set(**{"slope S3-007": False})
    assert "No suspect." in explorer.verdict and "Switched off: slope S3-007." in explorer.verdict
    assert f"passes: {adjust(site.without('slope S3-007')).vtpv:.2f}" in explorer.verdict
    explorer.set(**{"slope S3-007": True})
    assert explorer.verdict == first and "1. slope S3-007" in first


def test_uploads_are_analysed_and_leave_no_file(explorer, tmp_path):
    upload(explorer, 1, "p.csv", (FILES / "gnss-points.csv").read_bytes())
    upload(explorer, 0, "../o.csv", (FILES / "gnss-observations.csv").read_bytes())
    assert explorer.verdict.startswith("o.csv: 30 observations") and "on BASE" in explorer.verdict
    assert list(explorer.controls) == ["dz HILL-PIER"] and not list(tmp_path.iterdir())


def test_a_bad_file_is_explained_and_the_widget_lives_on(explorer):
    first = explorer.verdict
    upload(explorer, 0, "o.csv", b"type,from,to,value,sigma\n<b>x</b>,A,B,1,1\n")
    assert "o.csv, row 2" in explorer._status.value and "<b>" not in explorer._status.value
    assert explorer.verdict == first
    explorer._form.file.value = str(FILES / "levelling.gkf")
    explorer._form.button.click()
    assert explorer.verdict.startswith("levelling.gkf") and explorer._status.value == ""


def test_the_report_is_of_the_observations_in_use(explorer, tmp_path):
    explorer.set(**{"slope S3-007": False})
    explorer._save_button.click()
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "59 observations" in page and "Switched off: slope S3-007." in page


def test_saving_cannot_replace_a_data_file(explorer, tmp_path):
    (tmp_path / "survey.csv").write_text("mine")
    explorer._report.value = "survey.csv"
    explorer._save_button.click()
    assert "ends in .html" in explorer._saved.value
    assert (tmp_path / "survey.csv").read_text() == "mine"
