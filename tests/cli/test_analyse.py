import json
import subprocess
import sys

import numpy as np
import pytest

from geoteach import adjust, datasets
from geoteach.cli import main
from geoteach.units import ARCSEC

DAM, EXAMPLES = datasets.folder("lohmuehle"), datasets.folder("examples")
DAM_FILES = [DAM / "observations.csv", "--points", DAM / "points.csv"]
HEADER = "type,from,to,value,sigma\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def analyse(*words, table=None):
        if table is not None:
            (tmp_path / "obs.csv").write_text(HEADER + table, encoding="utf-8")
            words = ("obs.csv", *words)
        return main(["analyse", *map(str, words)]), *capsys.readouterr()

    return analyse


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_the_dam_gets_a_verdict(run):
    code, out, err = run(*DAM_FILES)
    assert (code, err) == (0, "")
    assert "27 observations, 6 points, redundancy 13" in out and "No suspect." in out


def test_json_holds_the_agreed_values(run):
    data = strict(run(*DAM_FILES, "--json", "--alpha0", 0.01, "--power", 0.9)[1])
    fit, rows = adjust(datasets.lohmuehle()), data["observations"]
    assert (data["dof"], data["vtpv"]) == (13, pytest.approx(fit.vtpv))
    assert data["points"]["1"] == pytest.approx({"x": 10.0071, "y": 10.0005}, abs=2e-4)
    assert [f"{row['from']}-{row['to']}" for row in rows] == list(fit.model.labels)
    r, w, tau, mdb = np.array(
        [[row[k] for k in ("redundancy", "w", "tau", "mdb")] for row in rows]
    ).T
    assert w == pytest.approx(fit.v / (0.71 * ARCSEC * np.sqrt(r)))
    assert tau == pytest.approx(w / np.sqrt(data["vtpv"] / 13))
    assert mdb == pytest.approx(0.71 * (2.5758 + 1.2816) / np.sqrt(r), rel=1e-4)


def test_a_suspect_is_flagged_and_stays_in_every_figure(run):
    files = EXAMPLES / "site-observations.csv", "--points", EXAMPLES / "site-points.csv"
    code, out, _ = run(*files, "--json")
    data = strict(out)
    (row,) = (data["observations"][k] for k in data["suspects"])
    assert (code, row["type"], row["from"], row["to"]) == (0, "slope", "S3", "007")
    assert data["dof"] == 60 - 4 * 3 - 4 and abs(row["w"]) > 9


def test_what_cannot_be_tested_is_null(run):
    data = strict(run("--json", table="dh,A,B,1.0,1\n")[1])
    row = data["observations"][0]
    assert (data["dof"], row["redundancy"], row["w"], row["tau"], row["mdb"]) == (0, 0, *[None] * 3)
    assert "No test is possible" in run(table="dh,A,B,1.0,1\n")[1]


def test_notes_go_beside_the_json_and_not_into_it(run):
    clean = run("--json", table="dh,A,B,1.0,1\n")[1]
    _, out, err = run("--json", table="dh,A,B,1.0,1\n# levelled in rain\n")
    assert out == clean and err.startswith("Note: obs.csv: rows that start with #")


def test_a_face_error_is_named_in_degrees(run, tmp_path):
    lines = (DAM / "observations.csv").read_text(encoding="utf-8").splitlines()
    kind, start, end, value, sigma = lines[5].split(",")
    degrees, rest = value.split(" ", 1)
    lines[5] = f"{kind},{start},{end},{(int(degrees) + 180) % 360} {rest},{sigma}"
    out = run(*DAM_FILES[1:], table="\n".join(lines[1:]))[1]
    (finding,) = (line for line in out.splitlines() if line.startswith("1. "))
    assert "1 finding" in out and f"{start}-{end} (obs.csv, row 6)" in finding
    assert "°" in finding and "face" in finding


@pytest.mark.parametrize(
    ("words", "table", "message"),
    [
        ([], "dh,A,B,1.0,0\n", "obs.csv, row 2"),
        ([], "direction,A,B,10.5,1\n", "--angle-unit"),
        (["--alpha0", 2], "dh,A,B,1.0,1\n", "alpha0"),
        (["--power", "nan"], "dh,A,B,1.0,1\n", "power"),
        (["--axes", "up"], "dh,A,B,1.0,1\n", "axes"),
        (["--report", "obs.csv"], "dh,A,B,1.0,1\n", "is an input file"),
        (["--report", "no/folder.html"], "dh,A,B,1.0,1\n", "cannot be written"),
        (["missing.csv"], None, "missing.csv"),
        (["--title", "Weir"], "dh,A,B,1.0,1\n", "Add --report"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, words, table, message):
    code, out, err = run(*words, table=table)
    assert (code, out) == (2, "") and message in err and "Traceback" not in err


def test_a_failed_run_leaves_the_earlier_report(run, tmp_path):
    assert run("--report", "r.html", table="dh,A,B,1.0,1\n")[0] == 0
    earlier = (tmp_path / "r.html").read_bytes()
    assert run("--report", "r.html", table="dh,A,B,1.0,-1\n")[0] == 2
    assert (tmp_path / "r.html").read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["obs.csv", "r.html"]


def test_the_command_loads_nothing_heavy():
    code = "import sys; from geoteach.cli import program; program(); print(*sys.modules)"
    command = [sys.executable, "-c", code, "analyse", *DAM_FILES]
    loaded = set(subprocess.run(command, capture_output=True, check=True).stdout.decode().split())
    assert "geoteach.analysis.text" in loaded
    assert not loaded & {"matplotlib", "sympy", "ipywidgets", "pandas", "scipy.stats", "jinja2"}


def test_outputs_are_checked_before_the_input_is_read(run, tmp_path):
    words = "--csv", "tables", "--xlsx", "tables/result-points.csv"
    code, _, err = run(*words, table="not a survey")
    assert code == 2 and "two outputs" in err and not (tmp_path / "tables").exists()


def test_an_input_in_the_csv_folder_is_safe(run, tmp_path):
    source = tmp_path / "result-observations.csv"
    source.write_text(HEADER + "dh,A,B,1.0,1\n")
    code, _, err = run(source, "--csv", "nope/..")
    assert code == 2 and "is an input file" in err and list(tmp_path.iterdir()) == [source]


def test_ctrl_c_gives_one_line(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("geoteach.files.reading.read_network", interrupt)
    assert run(*DAM_FILES) == (130, "", "geoteach: interrupted.\n")


def test_ctrl_c_in_an_import_still_exits_130(tmp_path):
    """Dataclasses are built by ``exec``, and Python remembers an interrupt that passed through."""
    (tmp_path / "interrupted.py").write_text(
        "from geoteach import cli\n"
        "cli._parse = lambda words: exec('raise KeyboardInterrupt')\n"
        "raise SystemExit(cli.program())\n"
    )
    done = subprocess.run([sys.executable, "-m", "interrupted"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr.strip()) == (130, b"geoteach: interrupted.")
