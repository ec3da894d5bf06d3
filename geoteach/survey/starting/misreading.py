"""Recognising a network that was read with its axes, or the unit of its angles, exchanged."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate
from geoteach.survey.iteration import iterate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.starting.soundness import is_sound, starting_coordinates
from geoteach.survey.traits import ANGLES, HORIZONTAL_ANGLES, LENGTHS
from geoteach.theory.least_squares import LeastSquares
from geoteach.units import FOOT

BAD_START = 0.1  # radians of mean misclosure: rough coordinates do better, and a mirror far worse
FAR_BETTER = 8  # times smaller, the misclosures in the mirror cannot be a chance of the layout
FITS = 100  # the variance factor of sigmas ten times too small; a wrong unit gives millions
DEGREES_IN_A_GON = 0.9


def refuse_mirrored_coordinates(unknowns: Unknowns, start: Array) -> None:
    """Refuse coordinates that the angles fit far better with x and y exchanged."""
    error = _mean_angle_error(unknowns, start)
    if error > BAD_START:
        mirrored = Unknowns(_mirrored(unknowns.network))
        if _mean_angle_error(mirrored, start) < error / FAR_BETTER:
            raise _mirror_error(unknowns.network)


def refuse_misread(network: Network) -> None:
    """Refuse a network that would fit with its axes, or the unit of its angles, exchanged."""
    if _sound_fit(_mirrored(network), network.values):
        raise _mirror_error(network)
    if any(row.error_unit == "″" for row in network.observations):
        read, unit = "deg", "gon"
        factor = DEGREES_IN_A_GON
    else:
        read, unit = "gon", "deg"
        factor = 1 / DEGREES_IN_A_GON
    fit = _sound_fit(network, network.values * np.where(network.of_type(*ANGLES), factor, 1))
    if fit and fit.vtpv < FITS * fit.dof:
        raise InputError(
            f"{network.name}: the angles were read as {read}, but fit only as {unit}. Use "
            f"--angle-unit {unit}, or correct the unit in the file."
        )


def fits_in_feet(network: Network) -> bool:
    """Whether nothing would be grossly wrong if the distances, or else the control, were feet."""
    lengths = network.of_type(*LENGTHS)
    if not lengths.any():
        return False
    return any(
        _sound_fit(network, network.values * np.where(lengths, ratio, 1))
        for ratio in (FOOT, 1 / FOOT)
    )


def _mean_angle_error(unknowns: Unknowns, coordinates: Array) -> float:
    rows = unknowns.network.of_type(*HORIZONTAL_ANGLES)
    computed, _ = evaluate(unknowns.network, coordinates)
    misclosures, _ = unknowns.misclosures(computed)
    return float(np.abs(misclosures[rows]).mean()) if rows.any() else 0.0


def _mirrored(network: Network) -> Network:
    return replace(network, axes=network.axes[::-1])


def _sound_fit(network: Network, values: Array) -> LeastSquares | None:
    """The adjustment of these values, if nothing in it is grossly wrong."""
    with suppress(InputError):
        unknowns = Unknowns(network.with_values(values))
        solution = iterate(unknowns, starting_coordinates(unknowns))
        if solution and is_sound(solution):
            return solution.fit
    return None


def _mirror_error(network: Network) -> InputError:
    other = network.axes[::-1]
    return InputError(
        f"{network.name}: the angles fit the coordinates only in the mirrored frame. x and y "
        f"seem to be swapped: use --axes {other} (in Python axes={other!r}; in a Gama file "
        "axes-xy), or exchange headers that say east and north. Or the angles turn the other way."
    )
