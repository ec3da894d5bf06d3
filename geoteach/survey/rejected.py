"""How far the readings that were left out miss the adjusted network."""

from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.checks import fault_of
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.parameters import instrument_effects
from geoteach.survey.traits import ANGLES, TRAITS
from geoteach.theory.least_squares import LeastSquares

UNCHANGED = 1e-6  # by a free motion, as a share of what the motions of its points could do


def rejected_misfits(unknowns: Unknowns, fit: LeastSquares, coordinates: Array) -> Array:
    """Adjusted minus observed for each rejected reading. NaN where the others do not tell."""
    network = unknowns.network.with_faces_stated()
    misfits = np.full(len(network.rejected), np.nan)
    readings = [reading for _, reading in network.rejected]
    ids = set(network.ids)
    usable = [number for number, one in enumerate(readings) if not fault_of(one, ids)]
    if not usable:
        return misfits
    count = len(network.observations)
    observations = [*network.observations, *(readings[number] for number in usable)]
    whole = replace(network, observations=observations, rejected=())

    adjusted, derivatives = evaluate(whole, coordinates)
    effects = instrument_effects(whole)
    for column, parameter in enumerate(unknowns.parameters, unknowns.first_parameter):
        if parameter in network.parameters:
            adjusted[np.asarray(parameter.rows)] += fit.x[column] * np.array(parameter.coefficients)
        else:
            adjusted += fit.x[column] * effects[parameter.name]
    misfit = adjusted - whole.values
    change = _datum_change(unknowns, fit, whole, derivatives)

    # A direction is compared with the first of its set, whose residual holds the orientation.
    for first, *others in whole.sets().values():
        if first < count:
            misfit[others] += fit.v[first] - misfit[first]
            change[others] -= change[first]
        else:
            misfit[[first, *others]] = np.nan

    misfit = np.where(whole.of_type(*ANGLES), wrap(misfit), misfit)
    steepness = np.abs(derivatives).max(axis=(1, 2))
    determined = _placed(unknowns, whole) & (np.abs(change).sum(axis=1) <= UNCHANGED * steepness)
    misfits[usable] = np.where(determined, misfit, np.nan)[count:]
    return misfits


def _placed(unknowns: Unknowns, whole: Network) -> Array:
    """True for the readings whose points are adjusted or fixed, in all coordinates they need."""
    known = unknowns.used | whole.fixed
    needed = np.array([[axis in TRAITS[kind].axes for axis in "xyz"] for kind in whole.types])
    return np.all(known[whole.ends].all(axis=1) | ~needed, axis=1)


def _datum_change(
    unknowns: Unknowns, fit: LeastSquares, whole: Network, derivatives: Array
) -> Array:
    """What each free motion of the network does to each reading: nothing, if it is determined."""
    change = np.zeros((len(derivatives), fit.defect))
    if fit.model.datum is not None:
        for column, motion in enumerate(fit.model.datum.motions.T):
            steps = unknowns.by_point(motion)[whole.ends]
            change[:, column] = (derivatives * steps).sum(axis=(1, 2))
    return change
