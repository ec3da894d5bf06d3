"""Each cause, planted in a real plane network: ``python benchmarks/planted.py FOLDER``.

The folder holds observations.csv and points.csv, with directions and distances. Its noise is
real. An offset or a length is wrong by 40 to 100 mm.
"""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from imperfect import Truth, reading
from verdicts import findings_of, outcome

from geoteach import Network, adjust, read_network

CAUSES = ("blunder", "centring", "target", "moved", "prism", "constant", "scale", "fixed point")


def planted(network: Network, cause: str, random: np.random.Generator) -> tuple[Network, Truth]:
    places = np.nan_to_num(adjust(network).coordinates)
    start, end, _ = network.ends.T
    is_length = network.of_type("distance")
    row = int(random.choice(np.flatnonzero(is_length)))
    size = random.uniform(0.04, 0.1) * random.choice([-1, 1])
    turn = random.uniform(0, math.tau)
    offset = size * np.array([math.sin(turn), math.cos(turn), 0])
    point = start[row] if cause == "centring" else end[row]
    here = start == start[row]
    touching = (start == point) | (end == point)
    later = touching & (start != start[touching][0])
    other = random.choice(np.setdiff1d(end[here], point))
    chosen = {
        "blunder": np.arange(len(start)) == row,
        "centring": here,
        "target": here & (end == point),
        "name": here & (end == point),
        "swap": here & np.isin(end, [point, other]),
        "moved": later,
        "prism": is_length & (end == point),
        "fixed point": touching,
    }.get(cause, is_length)

    moved = places + np.outer(np.arange(len(places)) == point, offset)
    readings = list(network.observations)
    for k in np.flatnonzero(chosen):
        one = readings[k]
        error = one.value * size / 200 if cause == "scale" else size
        if cause in ("centring", "target", "moved", "fixed point"):
            now, before = (reading(one.type, at[end[k]] - at[start[k]]) for at in (moved, places))
            error = math.remainder(now - before, math.tau)
        readings[k] = replace(one, value=one.value + error)
        if cause in ("name", "swap"):
            readings[k] = replace(one, end=network.ids[other if end[k] == point else point])
    points = list(network.points)
    if cause in ("scale", "fixed point"):  # these need control: four points, as they adjust
        for k in {point, *random.permutation(len(points))[:3]}:
            points[k] = replace(points[k], x=places[k, 0], y=places[k, 1], fixed="xy", datum="")
    has_point = cause in ("centring", "target", "moved", "fixed point")
    truth = Truth(cause, network.ids[point] if has_point else None, set(np.flatnonzero(chosen)))
    return replace(network, points=points, observations=readings), truth


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--samples", type=int, default=3, help="for each cause")
    options = parser.parse_args()
    real = read_network(options.folder / "observations.csv", options.folder / "points.csv")
    print("| Planted | Held | Left out |")
    for number, cause in enumerate((*CAUSES, "name", "swap")):
        generator = np.random.default_rng(1_000_000 + number)
        surveys = [planted(real, cause, generator) for _ in range(options.samples)]
        outcomes = [outcome(findings_of(network), truth) for network, truth in surveys]
        print(f"| {cause} | {outcomes.count('held')} | {outcomes.count('left out')} |", flush=True)
