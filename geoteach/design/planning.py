"""Networks that exist only on paper."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES, LENGTHS, TYPES, Observation, Point
from geoteach.survey.starting.approximate import approximate_coordinates

Planned = Observation | tuple[Any, ...]


def plan(points: Iterable[Point], observations: Iterable[Planned]) -> Network:
    """A network with no measured values. Each observation reads what the coordinates imply.

    An observation is ``(type, start, end, sigma)``, ``("angle", back, station, end, sigma)``, or
    an ``Observation``, whose value is ignored. Sigmas are in metres or radians. Coordinates from
    a map will do, and levelling needs only the fixed heights.
    """
    network = Network(list(points), [unmeasured(each) for each in observations], name="plan")
    for sight, given in zip(network.observations, network.coordinates[network.ends], strict=True):
        if len(axes := TYPES[sight.type]) > 1 and np.isnan(given[:, : len(axes)]).any():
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
    coordinates = approximate_coordinates(network) if coordinates is None else coordinates
    values = evaluate(network, coordinates)[0]
    values = np.where(np.isin(network.types, ANGLES), values % (2 * np.pi), values)
    lengths = np.isin(network.types, LENGTHS)  # the adjustment names a zero length
    return network.with_values(np.where(lengths, np.maximum(values, 1e-9), values))
