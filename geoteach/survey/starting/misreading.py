"""Recognising a network that was read with its axes, or the unit of its angles, exchanged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate
from geoteach.survey.iteration import Solution
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.starting.soundness import sound_solution
from geoteach.survey.traits import ANGLES, HORIZONTAL_ANGLES, LENGTHS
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
    if sound_solution(_mirrored(network)):
        raise _mirror_error(network)
    if any(row.error_unit == "″" for row in network.observations):
        read, unit = "deg", "gon"
        factor = DEGREES_IN_A_GON
    else:
        read, unit = "gon", "deg"
        factor = 1 / DEGREES_IN_A_GON
    solution = sound_solution(network, np.where(network.of_type(*ANGLES), factor, 1))
    if solution and solution.fit.vtpv < FITS * solution.fit.dof:
        raise InputError(
            f"{network.name}: the angles were read as {read}, but fit only as {unit}. Use "
            f"--angle-unit {unit}, or correct the unit in the file."
        )


def solutions_in_feet(network: Network) -> Iterator[tuple[float, Solution]]:
    """The sound solutions if the distances, or else the control, were feet, each with its ratio."""
    lengths = network.of_type(*LENGTHS)
    if not lengths.any():
        return
    for ratio in (FOOT, 1 / FOOT):
        if solution := sound_solution(network, np.where(lengths, ratio, 1)):
            yield ratio, solution


def _mean_angle_error(unknowns: Unknowns, coordinates: Array) -> float:
    rows = unknowns.network.of_type(*HORIZONTAL_ANGLES)
    computed, _ = evaluate(unknowns.network, coordinates)
    misclosures = unknowns.misclosures(computed)
    return float(np.abs(misclosures[rows]).mean()) if rows.any() else 0.0


def _mirrored(network: Network) -> Network:
    return replace(network, axes=network.axes[::-1])


def _mirror_error(network: Network) -> InputError:
    other = network.axes[::-1]
    return InputError(
        f"{network.name}: the angles fit the coordinates only in the mirrored frame. x and y "
        f"seem to be swapped: use --axes {other} (in Python axes={other!r}; in a Gama file "
        "axes-xy), or exchange headers that say east and north. Or the angles turn the other way."
    )
