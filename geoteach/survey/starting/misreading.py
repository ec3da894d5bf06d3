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
from geoteach.survey.records import ANGLES
from geoteach.survey.starting.soundness import is_sound, starting_coordinates
from geoteach.theory.least_squares import LeastSquares


def refuse_mirrored_coordinates(unknowns: Unknowns, start: Array) -> None:
    """Refuse coordinates that the angles fit far better with x and y exchanged."""
    network, error = unknowns.network, _mean_angle_error(unknowns, start)
    if error > 0.1 and _mean_angle_error(Unknowns(_mirrored(network)), start) < error / 8:
        raise _mirror_error(network)


def refuse_misread(network: Network) -> None:
    """Refuse a network that would fit with its axes, or the unit of its angles, exchanged."""
    if _sound_fit(_mirrored(network), network.values):
        raise _mirror_error(network)
    angles = np.isin(network.types, ANGLES)
    degrees = any(row.error_unit == "″" for row in network.observations)
    factor, read, unit = (0.9, "deg", "gon") if degrees else (1 / 0.9, "gon", "deg")
    fit = _sound_fit(network, network.values * np.where(angles, factor, 1))
    if fit and fit.vtpv < 100 * fit.dof:
        raise InputError(
            f"{network.name}: the angles were read as {read}, but fit only as {unit}. Use "
            f"--angle-unit {unit}, or correct the unit in the file."
        )


def _mean_angle_error(unknowns: Unknowns, coordinates: Array) -> float:
    rows = np.isin(unknowns.network.types, ("direction", "angle", "azimuth"))
    misclosures = unknowns.misclosures(evaluate(unknowns.network, coordinates)[0])[0]
    return float(np.abs(misclosures[rows]).mean()) if rows.any() else 0.0


def _mirrored(network: Network) -> Network:
    return replace(network, axes=network.axes[::-1])


def _sound_fit(network: Network, values: Array) -> LeastSquares | None:
    """The adjustment of these values, if nothing in it is grossly wrong."""
    with suppress(InputError):
        unknowns = Unknowns(network.with_values(values))
        if (solution := iterate(unknowns, starting_coordinates(unknowns))) and is_sound(solution):
            return solution.fit
    return None


def _mirror_error(network: Network) -> InputError:
    other = network.axes[::-1]
    return InputError(
        f"{network.name}: the angles fit the coordinates only in the mirrored frame. x and y "
        f"seem to be swapped: use --axes {other} (in Python axes={other!r}; in a Gama file "
        "axes-xy), or exchange headers that say east and north. Or the angles turn the other way."
    )
