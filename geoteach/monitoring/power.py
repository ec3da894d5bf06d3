"""How often the test of each round rejects (Henriques and Casaca, §6)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from geoteach.display import frame
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_row
from geoteach.monitoring.epochs import Comparison
from geoteach.monitoring.rounds import forms, round_tests
from geoteach.theory.levels import ALPHA

if TYPE_CHECKING:
    from pandas import DataFrame


def round_power(
    epochs: Comparison,
    *,
    bias: Mapping[Key, float] | None = None,
    noise: Mapping[str, float] | None = None,
    alpha: float = ALPHA,
    samples: int = 10_000,
    seed: int = 0,
) -> "DataFrame":
    """Each round's chance of rejection, ``approximate`` (their formula) and ``simulated``.

    ``bias`` maps observations to errors θ, in metres or radians. ``noise`` maps rounds to the
    factor σᵢ on the standard deviations of their differences. A round with no test gets NaN.
    """
    fit, tests, noise = epochs.fit, round_tests(epochs, alpha).tests, noise or {}
    theta, scales = np.zeros(len(fit.v)), np.ones(len(fit.v))
    for key, size in (bias or {}).items():
        theta[find_row(fit.model.labels, key)] += size
    for name, factor in noise.items():
        if name not in epochs.rounds:
            raise InputError(f"There is no round {name!r}. Use one of {listing(epochs.rounds)}.")
        scales[list(epochs.rounds[name])] = factor
    if not (np.isfinite([theta, scales]).all() and scales.min() > 0 and samples > 0):
        raise InputError("Give finite numbers: any bias, noise above 0, and samples above 0.")
    f, limits = np.array([(test.dof or np.nan, test.critical) for test in tests]).T
    variance = np.array([noise.get(name, 1.0) ** 2 for name in epochs.rounds])
    delta = forms(epochs, mean := fit.response(theta)) / variance
    nu, phi = (f + 2 * delta) / (f + delta), (f + delta) ** 2 / (f + 2 * delta)
    spread = fit.response(scales[:, None] * np.linalg.cholesky(fit.model.C.toarray()))
    random, count = np.random.default_rng(seed), 0 * f
    for done in range(0, samples, 2000):
        draws = random.standard_normal((len(theta), min(2000, samples - done)))
        count += (forms(epochs, spread @ draws + mean[:, None]) > limits[:, None]).sum(axis=1)
    columns = {"approximate": special.chdtrc(phi, limits / (nu * variance))}
    return frame(columns | {"simulated": count / samples}, list(epochs.rounds), "round")
