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

BATCHED, LOOPED = 20_000, 500  # samples


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    """The result, and the least processor time of three runs."""
    times = []
    for _ in range(3):
        start, result = time.process_time(), action()
        times.append(time.process_time() - start)
    return result, min(times)


def numpy_loop(model: LinearModel, errors: Array) -> Array:
    """The leanest honest loop: plain NumPy, with no checks and no result objects."""
    design, limit = dense(model.A) / model.sigmas[:, None], critical_w()
    basis = np.linalg.svd(design, full_matrices=False)[0][:, : len(design) - adjust(model).dof]
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, flagged in zip(errors / model.sigmas, flags, strict=True):
        while True:
            A, values = basis[~flagged], sample[~flagged]
            spread = np.linalg.solve(A.T @ A, A.T)
            redundancy = 1 - np.einsum("ij,ji->i", A, spread)
            w = np.abs(A @ (spread @ values) - values)
            w /= np.sqrt(np.where(redundancy > 1e-6, redundancy, np.inf))
            if w.max() <= limit:
                break
            flagged[np.flatnonzero(~flagged)[np.argmax(w > w.max() - 1e-7)]] = True
    return flags


def package_loop(model: LinearModel, errors: Array) -> Array:
    """What a user would write: one adjustment and one search for each sample."""
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, flagged in zip(errors, flags, strict=True):
        flagged[list(adjust(model.with_values(sample)).snoop().rows)] = True
    return flags


def compare(name: str) -> None:
    fit, random = adjust(getattr(datasets, f"{name}_network")()), np.random.default_rng(0)
    errors = random.normal(size=(BATCHED, len(fit.v)))
    errors[np.arange(BATCHED), random.integers(len(fit.v), size=BATCHED)] = random.uniform(
        3, 6, BATCHED
    )
    errors *= fit.model.sigmas
    flags, batched = timed(partial(Snooper().flags, fit, errors))
    line, same = f"{name:12}{1e6 * batched / BATCHED:7.1f} µs", True
    for loop in (package_loop, numpy_loop):
        looped, seconds = timed(partial(loop, fit.model, errors[:LOOPED]))
        same &= bool((looped == flags[:LOOPED]).all())
        line += f"{1e6 * seconds / LOOPED:10.0f} µs{seconds / LOOPED / (batched / BATCHED):6.0f}×"
    print(f"{line}   {'identical' if same else 'DIFFERENT'}", flush=True)


def main() -> None:
    print("Snooping one sample with one outlier of 3σ to 6σ (aim: 50× faster than a loop)")
    print(f"{'network':12}{'batched':>10}{'adjust() loop':>20}{'NumPy loop':>20}   flags")
    for name in ("horizontal", "levelling", "gps"):
        compare(name)
    fit = adjust(datasets.gps_network())
    success_rates(fit, Snooper(), samples=1)  # so that imports are not counted
    for detector in (Snooper(), Hekimoglu()):
        for samples in (10_000, 100_000):
            tracemalloc.start()
            success_rates(fit, detector, samples=samples)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"Peak memory, {type(detector).__name__}, {samples:,} GPS samples: {peak:.1f} MB")


if __name__ == "__main__":
    main()
