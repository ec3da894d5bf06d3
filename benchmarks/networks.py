"""Large networks: the sparse path against a dense inverse, its memory, and how it scales."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import best_of, line

import geoteach
from geoteach import Network, datasets
from geoteach.units import GON, MGON, MM

#: Runs the command, then prints its peak memory in kB. Only Linux tells that of one process alone.
PEAK = """
import pathlib, re
from geoteach.cli import program
program()
status = pathlib.Path("/proc/self/status")
print(re.findall(r"VmHWM:\\s*(\\d+)", status.read_text())[0] if status.exists() else "nan")
"""


def write_tables(network: Network, folder: Path) -> list[str]:
    """Save a grid as the two CSV tables, and return the arguments that analyse them."""
    rows, points = ["type,from,to,value,sigma"], ["id,x,y,fixed"]
    for row in network.observations:
        size, small = (GON, MGON) if row.type == "direction" else (1, MM)
        rows.append(
            f"{row.type},{row.start},{row.end},{row.value / size:.6f},{row.sigma / small:g}"
        )
    points += [f"{p.id},{p.x:.4f},{p.y:.4f},{p.fixed}" for p in network.points]
    for name, lines in {"o.csv": rows, "p.csv": points}.items():
        (folder / name).write_text("\n".join(lines))
    return [str(folder / "o.csv"), "--points", str(folder / "p.csv"), "--angle-unit", "gon"]


def command(*arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes of ``geoteach analyse`` as a process of its own."""
    words, outputs = [sys.executable, "-c", PEAK, "analyse", *arguments], []
    seconds = best_of(lambda: outputs.append(subprocess.check_output(words)))
    return seconds, float(outputs[-1].split()[-1]) / 1024


def statistics(model: geoteach.LinearModel) -> np.ndarray:
    fit = geoteach.adjust(model)
    return np.concatenate([fit.redundancy, fit.sigma_x])


def dense_statistics(model: geoteach.LinearModel) -> np.ndarray:
    """The same from NumPy's inverse of N. A stays sparse, which favours this side."""
    weighted = model.P @ model.A
    inverse = np.linalg.inv((model.A.T @ weighted).toarray())
    parts = [slice(row, row + 1000) for row in range(0, model.A.shape[0], 1000)]
    absorbed = [(weighted[part] * (model.A[part] @ inverse)).sum(axis=1) for part in parts]
    return np.concatenate([1 - np.concatenate(absorbed), np.sqrt(inverse.diagonal())])


def against_dense(network: Network) -> None:
    model, dense = geoteach.adjust(network).model, []
    slow = best_of(lambda: dense.append(dense_statistics(model)), 1)
    np.testing.assert_allclose(statistics(model), dense[0], atol=1e-8)
    line("50 × 50: dense inverse / sparse, same rᵢ and σ", slow, best_of(lambda: statistics(model)))
    line("50 × 50: dense inverse / the whole analysis", slow, analysis_time(network))


def analysis_time(network: Network, runs: int = 3) -> float:
    """The mean of a few runs. The best one would flatter short runs on a noisy machine."""
    total = best_of(lambda: [geoteach.analyse(replace(network)).to_dict() for _ in range(runs)], 1)
    return total / runs


def ten_suspects(network: Network) -> None:
    """The noise is halved, so that chance adds no suspects of its own."""
    clean = network.with_values(network.values + geoteach.adjust(network).v / 2)
    errors = np.zeros(len(clean.values))
    errors[1000:21000:2000] = 30
    spoilt = clean.with_values(clean.values + errors * clean.sigmas)
    assert [len(geoteach.analyse(each).suspects) for each in (clean, spoilt)] == [0, 10]
    line("50 × 50: ten suspects / none", analysis_time(spoilt), analysis_time(clean))


def main(railway: list[str]) -> None:
    """``railway`` may name one survey's files without and with approximate coordinates."""
    grids = {side: datasets.grid(side) for side in (3, 32, 50, 100)}
    against_dense(grids[50])
    ten_suspects(grids[50])
    line("100 × 100 / 32 × 32", analysis_time(grids[100]), analysis_time(grids[32], runs=10))
    if railway:
        line("without / with approximate coordinates", *(command(file)[0] for file in railway))
    cases = {f"{side} × {side}": grid for side, grid in grids.items()}
    times = {}
    for name, network in {**cases, "50 × 50, free": grids[50].freed()}.items():
        with TemporaryDirectory() as folder:
            times[name], megabytes = command(*write_tables(network, Path(folder)))
        print(f"geoteach analyse, {name:32}{times[name]:8.2f} s{megabytes:8.0f} MB", flush=True)
    line("100 × 100 / 32 × 32, as whole processes", times["100 × 100"], times["32 × 32"])
