import csv

import pytest

from geoteach import Case
from geoteach.cli import main

SEED = "set-0123456789abcdef0123"


def key_of(folder):
    with (folder / "key.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_key_fits_the_handouts_and_stays_out_of_them(tmp_path, capsys):
    folder = tmp_path / "class"
    assert main(["cases", str(folder), "--count", "3", "--seed", SEED]) == 0
    handouts = contents(folder / "handouts")
    everything = b"".join(handouts.values()).decode() + "".join(handouts) + capsys.readouterr().out
    key = key_of(folder)
    assert len(key) == 3 and len(set(handouts.values())) == 7
    for row in key:
        assert row["seed"][5:] not in everything and SEED not in everything
        case = Case(row["seed"])
        pointings, points = case.save(tmp_path)
        assert pointings.read_bytes() == handouts[f"{row['case']}-pointings.csv"]
        assert points.read_bytes() == handouts[f"{row['case']}-points.csv"]
        case.commit(row["cause"], row["where"])
        assert "✓ Correct." in capsys.readouterr().out


def test_each_set_is_new_and_its_key_makes_it_again(tmp_path):
    first, second, again = (tmp_path / name for name in ("first", "second", "again"))
    main(["cases", str(first), "--count", "1"])
    main(["cases", str(second), "--count", "1"])
    main(["cases", str(again), "--count", "1", "--seed", key_of(first)[0]["seed of the set"]])
    assert contents(first) == contents(again)
    assert contents(first / "handouts") != contents(second / "handouts")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--count", "0"], "from 1 to"),
        (["--mix", "tide"], "--mix is"),
        (["--seed", "geodesy-course-autumn-term"], "guessed"),
    ],
)
def test_bad_flags_write_nothing(tmp_path, capsys, flags, words):
    assert main(["cases", str(tmp_path / "new"), *flags]) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["key.csv", "handouts"])
def test_an_earlier_set_is_never_replaced(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["cases", str(tmp_path), "--count", "1"]) == 2
    assert "is there already" in capsys.readouterr().err
    assert contents(tmp_path) == {name: b"mine"}


def test_each_student_gets_the_same_mix_in_an_order_of_their_own(tmp_path, capsys):
    mix = ["--mix", "prism, nothing,moved"]
    assert main(["cases", str(tmp_path / "class"), "--count", "3", "--seed", SEED, *mix]) == 0
    key = key_of(tmp_path / "class")
    handouts = contents(tmp_path / "class" / "handouts")
    orders = [tuple(row["cause"] for row in key if f"student-0{n}" in row["case"]) for n in "123"]
    assert all(sorted(order) == ["moved", "nothing", "prism"] for order in orders)
    assert len(set(orders)) > 1
    assert len(set(handouts.values())) == 19
    assert b"blunder, swap" in handouts["README.txt"]  # every cause, so that the mix is no clue
    for row in key[:3]:
        pointings, _ = Case(row["seed"], row["cause"]).save(tmp_path)
        assert pointings.read_bytes() == handouts[f"{row['case']}-pointings.csv"]
