"""Batched snooping against adjusting each sample again, and again after each rejection."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from geoteach import LinearModel, adjust, critical_w, datasets
from geoteach.arrays import Array, dense
from geoteach.simulation import Hekimoglu, Snooper, success_rates
from geoteach.theory.least_squares import UNCONTROLLED
from geoteach.theory.ranking import TIE

BATCHED_SAMPLES = 20_000
LOOPED_SAMPLES = 500
NETWORKS = {
    "horizontal": datasets.horizontal_network,
    "levelling": datasets.levelling_network,
    "gps": datasets.gps_network,
}


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    """The result, and the least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = action()
        times.append(time.process_time() - start)
    return result, min(times)


def numpy_loop(model: LinearModel, errors: Array) -> Array:
    """The leanest honest loop: plain NumPy, with no checks and no result objects."""
    limit = critical_w()
    design = dense(model.A) / model.sigmas[:, None]
    rank = len(design) - adjust(model).dof
    basis = np.linalg.svd(design, full_matrices=False).U[:, :rank]  # A without its datum defect
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, flagged in zip(errors / model.sigmas, flags, strict=True):
        while True:
            A = basis[~flagged]
            values = sample[~flagged]
            solver = np.linalg.solve(A.T @ A, A.T)
            redundancy = 1 - np.einsum("ij,ji->i", A, solver)
            w = np.abs(A @ (solver @ values) - values)
            w /= np.sqrt(np.where(redundancy > UNCONTROLLED, redundancy, np.inf))
            if w.max() <= limit:
                break
            worst = np.argmax(w > w.max() - TIE)  # the first of equals
            flagged[np.flatnonzero(~flagged)[worst]] = True
    return flags


def package_loop(model: LinearModel, errors: Array) -> Array:
    """What a user would write: one adjustment and one search for each sample."""
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, flagged in zip(errors, flags, strict=True):
        found = adjust(model.with_values(sample)).snoop()
        flagged[list(found.rows)] = True
    return flags


def samples_with_one_outlier(model: LinearModel) -> Array:
    """Random errors, with one in each sample replaced by 3σ to 6σ."""
    random = np.random.default_rng(0)
    n = len(model.labels)
    errors = random.normal(size=(BATCHED_SAMPLES, n))
    sizes = random.uniform(3, 6, BATCHED_SAMPLES)
    rows = random.integers(n, size=BATCHED_SAMPLES)
    errors[np.arange(BATCHED_SAMPLES), rows] = sizes
    return errors * model.sigmas


def compare(name: str) -> None:
    """Print the time for one sample each way, and whether all ways flag the same."""
    fit = adjust(NETWORKS[name]())
    errors = samples_with_one_outlier(fit.model)
    flags, seconds = timed(partial(Snooper().flags, fit, errors))
    batched = 1e6 * seconds / BATCHED_SAMPLES
    line = f"{name:12}{batched:7.1f} µs"
    agreement = "identical"
    for loop in (package_loop, numpy_loop):
        loop_flags, seconds = timed(partial(loop, fit.model, errors[:LOOPED_SAMPLES]))
        looped = 1e6 * seconds / LOOPED_SAMPLES
        line += f"{looped:10.0f} µs{looped / batched:6.0f}×"
        if not np.array_equal(loop_flags, flags[:LOOPED_SAMPLES]):
            agreement = "DIFFERENT"
    print(f"{line}   {agreement}", flush=True)


def peak_memory() -> None:
    """Print how the memory in use grows with the number of samples."""
    fit = adjust(datasets.gps_network())
    success_rates(fit, Snooper(), samples=1)  # so that imports are not counted
    for detector in (Snooper(), Hekimoglu()):
        for samples in (10_000, 100_000):
            tracemalloc.start()
            success_rates(fit, detector, samples=samples)
            _, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
            name = type(detector).__name__
            print(f"Peak memory, {name}, {samples:,} GPS samples: {peak / 1e6:.1f} MB")


def main() -> None:
    print("Snooping one sample with one outlier of 3σ to 6σ (aim: 50× faster than a loop)")
    print(f"{'network':12}{'batched':>10}{'adjust() loop':>20}{'NumPy loop':>20}   flags")
    for name in NETWORKS:
        compare(name)
    peak_memory()


if __name__ == "__main__":
    main()
