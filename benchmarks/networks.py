"""Large networks: the sparse path against a dense inverse, its memory, and how it scales."""

import subprocess
import sys
import time
from dataclasses import replace
from itertools import groupby, permutations, product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from timing import best_of, line

import geoteach
from geoteach import Network, Observation, Point, datasets
from geoteach.design.planning import errorless
from geoteach.units import CC, GON, MGON, MM

HERE = Path(__file__).resolve().parents[1]
ROWS_AT_A_TIME = 1000  # of A times the dense inverse, to keep that product small
#: Runs the command, then prints its peak memory in kB. Only Linux tells that of one process alone.
PEAK = """
import pathlib, re, sys
from geoteach.cli import program
if program():
    sys.exit("The command failed.")
status = pathlib.Path("/proc/self/status")
print(re.findall(r"VmHWM:\\s*(\\d+)", status.read_text())[0] if status.exists() else "nan")
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def write_tables(network: Network, folder: Path) -> list[str]:
    """Save a grid as the two CSV tables, and return the arguments that analyse them."""
    rows = ["type,from,to,value,sigma"]
    for row in network.observations:
        unit, small_unit = (GON, MGON) if row.type == "direction" else (1, MM)
        value = row.value / unit
        rows.append(f"{row.type},{row.start},{row.end},{value:.6f},{row.sigma / small_unit:g}")
    points = ["id,x,y,fixed"]
    for point in network.points:
        points.append(f"{point.id},{point.x:.4f},{point.y:.4f},{point.fixed}")
    (folder / "o.csv").write_text("\n".join(rows))
    (folder / "p.csv").write_text("\n".join(points))
    return [str(folder / "o.csv"), "--points", str(folder / "p.csv"), "--angle-unit", "gon"]


def write_gama(network: Network, folder: Path) -> list[str]:
    """Save a grid as Gama's XML, and return the arguments that print its analysis as JSON."""
    lines = ['<gama-local><network axes-xy="en"><points-observations>']
    for point in network.points:
        status = "fix" if point.fixed else "adj"
        lines.append(f'<point id="{point.id}" x="{point.x:.4f}" y="{point.y:.4f}" {status}="xy"/>')
    by_station = sorted(network.observations, key=lambda row: row.start)
    for station, rows in groupby(by_station, key=lambda row: row.start):
        lines.append(f'<obs from="{station}">')
        for row in rows:
            unit, small_unit = (GON, CC) if row.type == "direction" else (1, MM)
            numbers = f'val="{row.value / unit:.6f}" stdev="{row.sigma / small_unit:g}"'
            lines.append(f'<{row.type} to="{row.end}" {numbers}/>')
        lines.append("</obs>")
    lines.append("</points-observations></network></gama-local>")
    (folder / "net.gkf").write_text("\n".join(lines))
    return [str(folder / "net.gkf"), "--json"]


def write_rounds(rounds: int, folder: Path) -> list[str]:
    """Four stations sight each other in two faces, which makes 72 readings a round."""
    places = {"A": (0, 0, 0), "B": (180, 40, 4), "C": (120, 170, 11), "D": (-40, 140, 7)}
    heights: dict[str, Any] = {"instrument_height": 1.5, "target_height": 1.5}
    lines = list(permutations(places, 2))
    kinds = ("direction", "zenith", "slope")
    sights = [Observation(kind, *line, 1.0, 1.0, **heights) for line in lines for kind in kinds]
    plan = Network([Point(name, *place) for name, place in places.items()], sights)
    true = errorless(plan, plan.coordinates).values.reshape(-1, 3) / [GON, GON, 1]
    random = np.random.default_rng(0)
    rows = ["station,target,set,hz,v,sd,hi,ht"]
    for (start, end), (hz, v, slope) in zip(lines, true, strict=True):
        for number, face in product(range(rounds), [(hz, v, slope), (hz + 200, 400 - v, slope)]):
            read = random.normal(face, [0.0003, 0.0003, 0.001]) % 400
            rows.append(f"{start},{end},{number},{read[0]:.5f},{read[1]:.5f},{read[2]:.4f},1.5,1.5")
    (folder / "rounds.csv").write_text("\n".join(rows))
    sigmas = ["--sigma=direction=0.3mgon", "--sigma=zenith=0.3mgon", "--sigma=slope=1mm"]
    return [str(folder / "rounds.csv"), "--angle-unit=gon", *sigmas]


def many_rounds() -> None:
    """The readings of a set-up share its errors, so that C has full blocks."""
    for flags in ([], ["--centring=1"], ["--centring=1", "--height-sigma=2"]):
        for rounds in (25, 50, 100):
            with TemporaryDirectory() as folder:
                cost = best_run(write_rounds(rounds, Path(folder)) + flags)
            show(f"{rounds} rounds {' '.join(flags)}", cost)


def show(name: str, cost: Cost) -> None:
    print(f"geoteach analyse, {name:42}{cost.seconds:8.2f} s{cost.megabytes:8.0f} MB", flush=True)


def run_once(arguments: list[str], checkout: Path = HERE) -> Cost:
    """``geoteach analyse`` as a process of its own. Python imports from where it is started."""
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", PEAK, "analyse", *arguments], cwd=checkout
    )
    return Cost(time.perf_counter() - start, float(output.split()[-1]) / 1024)


def best_run(arguments: list[str]) -> Cost:
    return min(run_once(arguments) for _ in range(3))


def against_checkout(other: Path, runs: int = 5) -> None:
    """The whole process here and in another checkout, run in turn so that both meet one load."""
    if not (other / "geoteach" / "__init__.py").is_file():
        sys.exit(f"{other} is no checkout of geoteach. Make one with git worktree add.")
    ours = []
    theirs = []
    with TemporaryDirectory() as folder:
        arguments = write_tables(datasets.grid(50), Path(folder))
        for _ in range(runs):
            ours.append(run_once(arguments))
            theirs.append(run_once(arguments, other))
    line("50 × 50, whole process: this checkout / the other", min(ours)[0], min(theirs)[0])
    peaks = [max(cost.megabytes for cost in costs) for costs in (ours, theirs)]
    print(f"{'peak memory':50}{peaks[0]:7.0f} MB{peaks[1]:7.0f} MB")


def statistics(model: geoteach.LinearModel) -> np.ndarray:
    fit = geoteach.adjust(model)
    return np.concatenate([fit.redundancy, fit.sigma_x])


def dense_statistics(model: geoteach.LinearModel) -> np.ndarray:
    """The same from NumPy's inverse of N. A stays sparse, which favours this side."""
    weighted = model.P @ model.A
    inverse = np.linalg.inv((model.A.T @ weighted).toarray())
    absorbed = []
    for first in range(0, model.A.shape[0], ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        absorbed.append((weighted[rows] * (model.A[rows] @ inverse)).sum(axis=1))
    return np.concatenate([1 - np.concatenate(absorbed), np.sqrt(inverse.diagonal())])


def against_dense(network: Network) -> None:
    model = geoteach.adjust(network).model
    start = time.perf_counter()
    dense = dense_statistics(model)
    slow = time.perf_counter() - start
    np.testing.assert_allclose(statistics(model), dense, atol=1e-8)
    line("50 × 50: dense inverse / sparse, same rᵢ and σ", slow, best_of(lambda: statistics(model)))
    line("50 × 50: dense inverse / the whole analysis", slow, analysis_time(network))


def analysis_time(network: Network, runs: int = 3) -> float:
    """The mean of a few runs. The best one would flatter short runs on a noisy machine."""
    start = time.perf_counter()
    for _ in range(runs):
        geoteach.analyse(replace(network)).to_dict()  # a copy has nothing cached
    return (time.perf_counter() - start) / runs


def ten_suspects(network: Network) -> None:
    """The noise is halved, so that chance adds no suspects of its own."""
    clean = network.with_values(network.values + geoteach.adjust(network).v / 2)
    errors = np.zeros(len(clean.values))
    errors[1000:21000:2000] = 30  # sigmas
    spoilt = clean.with_values(clean.values + errors * clean.sigmas)
    assert [len(geoteach.analyse(each).suspects) for each in (clean, spoilt)] == [0, 10]
    line("50 × 50: ten suspects / none", analysis_time(spoilt), analysis_time(clean))


def whole_processes(grids: dict[int, Network]) -> None:
    cases = {f"{side} × {side}": grid for side, grid in grids.items()}
    cases["50 × 50, free"] = grids[50].freed()
    times = {}
    for name, network in cases.items():
        with TemporaryDirectory() as folder:
            cost = best_run(write_tables(network, Path(folder)))
        show(name, cost)
        times[name] = cost.seconds
    with TemporaryDirectory() as folder:
        show("100 × 100 from Gama's XML, --json", best_run(write_gama(grids[100], Path(folder))))
    line("100 × 100 / 32 × 32, as whole processes", times["100 × 100"], times["32 × 32"])


def main(railway: list[str]) -> None:
    """``railway`` may name one survey's files without and with approximate coordinates."""
    grids = {side: datasets.grid(side) for side in (3, 32, 50, 100)}
    against_dense(grids[50])
    ten_suspects(grids[50])
    line("100 × 100 / 32 × 32", analysis_time(grids[100]), analysis_time(grids[32], runs=10))
    if railway:
        times = [best_run([str(Path(file).resolve())]).seconds for file in railway]
        line("without / with approximate coordinates", *times)
    whole_processes(grids)
    many_rounds()
