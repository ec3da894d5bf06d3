"""All that the releases offered is still offered: names, arguments, flags, keys and columns.

The files beside this one were recorded from version 0.1.0, and those in the folder 0.2.0 from
that version. Never edit them to make a test pass.
"""

import csv
import json
import re
from functools import reduce
from pathlib import Path

import pytest
from release.second_surface import RUNS, SECOND, specimens
from release.surface import parameters

import geoteach
from geoteach.analysis.replacing import check_results
from geoteach.cli import main

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "surface.json").read_text(encoding="utf-8"))
SECOND_RECORD = json.loads((SECOND / "surface.json").read_text(encoding="utf-8"))

#: Lists of verdicts. A better diagnosis may change them, but not the keys of their entries.
VERDICTS = {"findings", "warnings", "notes"}


def recorded(part):
    """The names in a part of either record."""
    return sorted(RECORD[part].keys() | SECOND_RECORD[part].keys())


def promises(part, name):
    """What each release that has this name says of it."""
    return [record[part][name] for record in (RECORD, SECOND_RECORD) if name in record[part]]


def assert_takes_the_same_calls(function, released):
    now = parameters(function)
    positional = [name for name, kind, _ in now if "POSITIONAL" in kind]
    defaults = {name: default for name, _, default in now}
    for place, (name, kind, default) in enumerate(released):
        assert name in defaults
        if "POSITIONAL" in kind:
            assert positional[place] == name
        if default is not None:
            assert defaults[name] == default
    old = {name for name, _, _ in released}
    required = {name for name, kind, default in now if default is None and "VAR" not in kind}
    assert required <= old


def analysed(name):
    files = sorted((HERE / "inputs").glob(f"{name}*"))  # the observations, then the points
    return geoteach.analyse(geoteach.read_network(*files))


def assert_has_the_keys(now, released, place):
    assert isinstance(now, list), place
    if released and isinstance(released[0], dict):
        assert all(entry.keys() >= released[0].keys() for entry in now), place


def assert_holds(now, released, place):
    """Every released key is there with its value, to rounding. New keys may have joined."""
    if isinstance(released, dict):
        for key, value in released.items():
            if key in VERDICTS and isinstance(value, list):
                assert_has_the_keys(now[key], value, f"{place}.{key}")
            else:
                assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for index, value in enumerate(released):
            assert_holds(now[index], value, f"{place}[{index}]")
    elif isinstance(released, float):
        is_coordinate = ".points." in place
        assert now == pytest.approx(released, abs=1e-6 if is_coordinate else 1e-4), place
    else:
        assert now == released, place


@pytest.mark.parametrize("name", recorded("names"))
def test_public_name(name):
    found = reduce(getattr, name.split("."), geoteach)
    for released in promises("names", name):
        if released is not None:
            assert_takes_the_same_calls(found, released)


@pytest.mark.parametrize("kind", recorded("members"))
def test_members(kind):
    for members in promises("members", kind):
        for name, released in members.items():
            member = getattr(specimens()[kind], name)
            if released is not None:
                assert_takes_the_same_calls(member, released)


@pytest.mark.parametrize("kind", recorded("columns"))
def test_columns_of_a_result(kind):
    columns = specimens()[kind].table().reset_index().columns
    assert set().union(*promises("columns", kind)) <= set(map(str, columns))


@pytest.mark.parametrize("name", RECORD["tables"])
def test_stored_input_gives_the_released_json_and_tables(name):
    analysis = analysed(name)
    released = json.loads((HERE / "results" / f"{name}.json").read_text(encoding="utf-8"))
    assert_holds(analysis.to_dict(), released, name)
    tables = analysis.tables()
    for table, columns in RECORD["tables"][name].items():
        assert list(tables[table].reset_index().columns)[: len(columns)] == columns


@pytest.mark.parametrize("name", RUNS)
def test_a_command_gives_the_json_and_tables_of_the_second_release(
    name, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(SECOND)
    assert main([*RUNS[name].split(), "--json", "--csv", str(tmp_path)]) == 0
    now = json.loads(capsys.readouterr().out)
    released = json.loads((SECOND / "results" / f"{name}.json").read_text(encoding="utf-8"))
    assert_holds(now, released, name)
    for key in ("cause", "observations"):
        for place, finding in enumerate(released.get("findings", [])):
            assert now["findings"][place][key] == finding[key]
    for table, columns in SECOND_RECORD["tables"][name].items():
        with (tmp_path / f"result-{table}.csv").open(encoding="utf-8-sig", newline="") as file:
            assert next(csv.reader(file))[: len(columns)] == columns
    check_results([], tables=tmp_path.iterdir())  # so the command may be run again


@pytest.mark.parametrize("lesson", SECOND_RECORD["exercises"])
def test_an_exercise_keeps_its_name_and_its_answer(lesson, capsys):
    """A function has no recorded answer. The lesson's own solution is tried with the lesson."""
    for name, answer in SECOND_RECORD["exercises"][lesson].items():
        getattr(geoteach.exercises(lesson), name).check(... if answer is None else answer)
        reply = "Not answered yet" if answer is None else "✓ Correct."
        assert capsys.readouterr().out.startswith(reply), name


@pytest.mark.parametrize("name", recorded("controls"))
def test_controls_of_a_widget(name):
    explorer = getattr(geoteach.widgets, name)()
    assert set().union(*promises("controls", name)) <= set(explorer.controls)
    explorer.set()
    assert explorer.verdict and explorer.png.startswith(b"\x89PNG")


@pytest.mark.parametrize("command", recorded("flags"))
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
    assert set().union(*promises("flags", command)) <= flags
