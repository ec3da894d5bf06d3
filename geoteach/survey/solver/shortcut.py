"""Saving a large network one factorisation of N, by using the last one twice."""

from contextlib import suppress

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.linearisation import Unknowns
from geoteach.theory.solver.normals import NormalEquations

LARGE = 1000  # unknown coordinates, from which a factorisation is worth saving
MAX_REFINEMENTS = 5  # the last normal equations serve at once or not at all
REFINED = 1e-7  # metres: a tenth of the step at which an iteration ends


def shortcut(unknowns: Unknowns, coordinates: Array, earlier: NormalEquations) -> Array:
    """The coordinates after one more step, solved with the last normal equations.

    They are unchanged in a small network, and where those equations no longer serve.
    """
    if unknowns.count < LARGE:
        return coordinates
    with suppress(InputError):  # the next iteration meets the same fault, and reports it
        model = unknowns.linearise(coordinates)
        x = np.zeros(model.A.shape[1])
        for _ in range(MAX_REFINEMENTS):
            left = model.observations - model.A @ x
            change = earlier.solve(model.A.T @ (model.P @ left))
            x += change
            if np.abs(unknowns.by_point(change)).max() < REFINED:
                return coordinates + unknowns.by_point(model.datum.carry(x) if model.datum else x)
    return coordinates
