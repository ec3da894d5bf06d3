"""Networks that exist only on paper."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.starting.approximate import approximate_coordinates
from geoteach.survey.traits import ANGLES, LENGTHS, TRAITS

Planned = Observation | tuple[Any, ...]

#: A planned length of 0 is raised to this, in metres, so that the adjustment names its points.
SHORTEST = 1e-9


def plan(points: Iterable[Point], observations: Iterable[Planned]) -> Network:
    """A network with no measured values. Each observation reads what the coordinates imply.

    Precision and reliability depend on A and C alone, so they can be judged before anything is
    measured (thesis chapter 9).

    Parameters
    ----------
    points : list of Point
        Coordinates from a map will do, and levelling needs only the fixed heights.
    observations : list
        Each is ``(type, start, end, sigma)``, ``("angle", back, station, end, sigma)``, or an
        ``Observation``, whose value is ignored. Sigmas are in metres or radians.

    Returns
    -------
    Network
        With errorless values, ready for ``preanalyse``.

    Examples
    --------
    >>> points = [Point("A", 0, 0, fixed="xy"), Point("B", 30, 40)]
    >>> plan(points, [("distance", "A", "B", 0.002)]).values
    array([50.])
    """
    network = Network(list(points), [unmeasured(each) for each in observations], name="plan")
    for sight, given in zip(network.observations, network.coordinates[network.ends], strict=True):
        axes = TRAITS[sight.type].axes
        depends_on_geometry = len(axes) > 1
        if depends_on_geometry and np.isnan(given[:, : len(axes)]).any():
            raise InputError(f"{sight.name} needs {axes} of each of its points. Give rough values.")
    return errorless(network)


def unmeasured(planned: Planned) -> Observation:
    """An observation with a stand-in for its value."""
    match planned:
        case Observation():
            return replace(planned, value=1.0)
        case ("angle", back, start, end, int() | float() as sigma):
            return Observation("angle", start, end, 1.0, sigma, back=back)
        case (kind, start, end, int() | float() as sigma) if kind != "angle":
            return Observation(kind, start, end, 1.0, sigma)
    forms = "(type, start, end, sigma) or ('angle', back, station, end, sigma)"
    raise InputError(f"{planned!r} is no planned observation. Give {forms}.")


def errorless(network: Network, coordinates: Array | None = None) -> Network:
    """The network with the values that these coordinates imply, or its own approximate ones."""
    if coordinates is None:
        coordinates = approximate_coordinates(network)
    values, _ = evaluate(network, coordinates)
    values = np.where(np.isin(network.types, ANGLES), values % (2 * np.pi), values)
    values = np.where(np.isin(network.types, LENGTHS), np.maximum(values, SHORTEST), values)
    return network.with_values(values)
