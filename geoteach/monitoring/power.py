"""How often the test of each round rejects (Henriques and Casaca, §6)."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from geoteach.display import Frame, frame
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_row
from geoteach.monitoring.epochs import Comparison
from geoteach.monitoring.rounds import forms, round_tests
from geoteach.theory.levels import ALPHA

#: Samples are drawn this many at a time, which bounds the memory.
BATCH = 2000


def round_power(
    epochs: Comparison,
    *,
    bias: Mapping[Key, float] | None = None,
    noise: Mapping[str, float] | None = None,
    alpha: float = ALPHA,
    samples: int = 10_000,
    seed: int = 0,
) -> Frame:
    """Each round's chance of rejection, by formula and by simulation.

    A bias makes a round's qᵢ² non-central by δᵢ, and extra noise scales it by σᵢ². Henriques and
    Casaca (§6) take the central χ² with the same mean and variance, and hold it against the
    round's critical value κᵢ::

        power ≈ P(νᵢ σᵢ² χ²(φᵢ) > κᵢ)
        νᵢ = (fᵢ + 2δᵢ) / (fᵢ + δᵢ),    φᵢ = (fᵢ + δᵢ)² / (fᵢ + 2δᵢ)

    Parameters
    ----------
    epochs : Comparison
        From ``monitoring.compare``.
    bias : dict, optional
        The error θ of each observation named, in metres or radians.
    noise : dict, optional
        For each round named, the factor σᵢ on the standard deviations of its differences.
    alpha : float
        The significance level of each round's test.
    samples, seed : int
        The size of the simulation, and the seed of its random numbers.

    Returns
    -------
    DataFrame
        For each round the chances ``approximate`` and ``simulated``. NaN where it has no test.

    Examples
    --------
    >>> from geoteach import datasets, monitoring
    >>> epochs = monitoring.compare(datasets.arch_dam(0), datasets.arch_dam(1), 0.0001)
    >>> power = round_power(epochs, noise={"PD1/2": 4.0}, samples=200)
    >>> power["approximate"].idxmax()
    'PD1/2'
    """
    tests = round_tests(epochs, alpha).tests
    noise = noise or {}
    errors = np.zeros(len(epochs.fit.v))  # the bias θ of each row
    for observation, size in (bias or {}).items():
        errors[find_row(epochs.fit.model.labels, observation)] += size
    scales = np.ones(len(epochs.fit.v))  # the factor on the standard deviation of each row
    for name, factor in noise.items():
        if name not in epochs.rounds:
            raise InputError(f"There is no round {name!r}. Use one of {listing(epochs.rounds)}.")
        scales[list(epochs.rounds[name])] = factor
    if not (np.isfinite([errors, scales]).all() and scales.min() > 0 and samples > 0):
        raise InputError("Give finite numbers: any bias, noise above 0, and samples above 0.")

    dof = np.array([test.dof or np.nan for test in tests])
    limits = np.array([test.critical for test in tests])
    mean_residuals = epochs.fit.response(errors)

    variance = np.array([noise.get(name, 1.0) ** 2 for name in epochs.rounds])
    delta = forms(epochs, mean_residuals) / variance
    nu = (dof + 2 * delta) / (dof + delta)
    phi = (dof + delta) ** 2 / (dof + 2 * delta)
    approximate = special.chdtrc(phi, limits / (nu * variance))

    root = np.linalg.cholesky(epochs.fit.model.C.toarray())
    spread = epochs.fit.response(scales[:, None] * root)
    random = np.random.default_rng(seed)
    rejections = np.where(np.isnan(dof), np.nan, 0)
    for done in range(0, samples, BATCH):
        draws = random.standard_normal((len(errors), min(BATCH, samples - done)))
        residuals = spread @ draws + mean_residuals[:, None]
        rejections += (forms(epochs, residuals) > limits[:, None]).sum(axis=1)

    columns = {"approximate": approximate, "simulated": rejections / samples}
    return frame(columns, list(epochs.rounds), "round")
