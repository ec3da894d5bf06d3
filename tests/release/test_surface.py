"""All that the first release offered is still offered: names, arguments, flags, keys and columns.

The files beside this one were recorded from that release. Never edit them to make a test pass.
"""

import json
import re
from functools import reduce
from pathlib import Path

import pytest
from release.surface import parameters, specimens

import geoteach
from geoteach.cli import main

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "surface.json").read_text(encoding="utf-8"))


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


def assert_holds(now, released, place):
    """Every released key is there with its value, to rounding. New keys may have joined."""
    if isinstance(released, dict):
        for key, value in released.items():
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


@pytest.mark.parametrize("name", RECORD["names"])
def test_public_name(name):
    found = reduce(getattr, name.split("."), geoteach)
    if RECORD["names"][name] is not None:
        assert_takes_the_same_calls(found, RECORD["names"][name])


@pytest.mark.parametrize("kind", RECORD["members"])
def test_members(kind):
    for name, released in RECORD["members"][kind].items():
        member = getattr(specimens()[kind], name)
        if released is not None:
            assert_takes_the_same_calls(member, released)


@pytest.mark.parametrize("kind", RECORD["columns"])
def test_columns_of_a_result(kind):
    columns = specimens()[kind].table().reset_index().columns
    assert set(RECORD["columns"][kind]) <= set(map(str, columns))


@pytest.mark.parametrize("name", RECORD["tables"])
def test_stored_input_gives_the_released_json_and_tables(name):
    analysis = analysed(name)
    released = json.loads((HERE / "results" / f"{name}.json").read_text(encoding="utf-8"))
    assert_holds(analysis.to_dict(), released, name)
    tables = analysis.tables()
    for table, columns in RECORD["tables"][name].items():
        assert list(tables[table].reset_index().columns)[: len(columns)] == columns


@pytest.mark.parametrize("name", RECORD["controls"])
def test_controls_of_a_widget(name):
    explorer = getattr(geoteach.widgets, name)()
    assert set(RECORD["controls"][name]) <= set(explorer.controls)
    explorer.set()
    assert explorer.verdict and explorer.png.startswith(b"\x89PNG")


@pytest.mark.parametrize("command", RECORD["flags"])
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(RECORD["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))
