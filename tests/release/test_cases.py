"""A seed makes the survey that it made in version 0.2.0, so an earlier key still fits."""

import csv
import json
from hashlib import sha256

from release.second_surface import SECOND

from geoteach import Case
from geoteach.cli import main

RECORD = json.loads((SECOND / "cases.json").read_text(encoding="utf-8"))


def digests(paths):
    return {path.name: sha256(path.read_bytes()).hexdigest()[:16] for path in paths}


def key_in(folder):
    with (folder / "key.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_seed_makes_the_same_files(tmp_path):
    assert {seed: digests(Case(seed).save(tmp_path)) for seed in RECORD["seeds"]} == RECORD["seeds"]


def test_the_seed_of_a_set_makes_the_same_handouts_and_key(tmp_path):
    released = key_in(SECOND)
    seed = released[0]["seed of the set"]
    assert main(["cases", str(tmp_path), "--count", str(len(released)), "--seed", seed]) == 0
    assert digests(tmp_path.glob("handouts/case-*")) == RECORD["handouts"]
    for now, then in zip(key_in(tmp_path), released, strict=True):
        assert now.keys() >= then.keys()
        for column in ("case", "cause", "where", "seed"):
            assert now[column] == then[column]
        assert set(now["also right"].split("; ")) >= set(then["also right"].split("; ")) - {""}
