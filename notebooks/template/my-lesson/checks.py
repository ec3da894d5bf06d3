"""The answers to my lesson. They are worked out from the network, so they follow its files."""

from pathlib import Path

import numpy as np

import geoteach

here = Path(__file__).parent
network = geoteach.read_network(here / "observations.csv", here / "points.csv")
fit = geoteach.adjust(network)
ratios = fit.reliability().mdb / network.sigmas  # with no unit, for angles and lengths alike

weakest_mdb = geoteach.Exercise(
    ratios[np.isfinite(ratios)].max(),  # an observation that nothing checks has no finite MDB
    tolerance=0.1,
    hint="Find the smallest redundancy number r. The MDB is σ √(17.07 / r).",
    mistakes=[(4.13, "Divide by the square root of r.")],
)


def reference(v, r):
    return -v / r


estimated_errors = geoteach.FunctionExercise(
    reference,
    cases=[(np.array([2.0, -3.0]), np.array([0.5, 0.25])), (np.array([0.9]), np.array([0.3]))],
    hint="A residual shows only the share r of an error, and has the other sign.",
    mistakes=[(lambda v, r: v / r, "A value that is too large has a negative residual.")],
)
