"""An instrument that does not stand over its mark (thesis §7.1)."""

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError, listing
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES, SIGHTS
from geoteach.units import MM


def stations(network: Network) -> list[str]:
    """The points that a theodolite or total station stood on."""
    return list(dict.fromkeys(row.start for row in network.observations if row.type in SIGHTS))


def centring_errors(network: Network, station: str, offset: Array, coordinates: Array) -> Array:
    """∇ℓ for an instrument off centre by (east, north) metres. Sights *to* it are unharmed."""
    known = stations(network)
    if station not in known:
        raise InputError(
            f"No instrument stood on {station!r}. The stations are: "
            f"{listing(map(repr, known)) or 'none'}."
        )
    point = network.ids.index(station)
    moved = np.array(coordinates)
    rows = (network.ends[:, 0] == point) & network.of_type(*SIGHTS)
    if np.isnan(moved[network.ends[rows], :2]).any() or not np.isfinite(offset).all():
        raise InputError(f"Give a finite offset, and x and y for {station} and all its targets.")
    moved[point, :2] += network.compass @ offset
    change = evaluate(network, moved)[0] - evaluate(network, coordinates)[0]
    change = np.where(network.of_type(*ANGLES), wrap(change), change)
    return np.where(rows, change, 0)


def off_centre(network: Network, station: str, *, east: float = 0, north: float = 0) -> Network:
    """The network as observed with one station's instrument off centre, by millimetres.

    It needs approximate coordinates. One millimetre across a sight of 100 m makes about 2″.
    """
    errors = centring_errors(network, station, np.array([east, north]) * MM, network.coordinates)
    return network.with_values(network.values + errors)
