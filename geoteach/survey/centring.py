"""Instruments and targets that do not stand over their marks: by chance, or by a known offset."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix
from geoteach.errors import InputError, listing
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES, SIGHTS
from geoteach.units import MM

MOST_IN_A_SETUP = 4000  # readings; they make one full block of C, which then takes about a minute


def centring_effects(network: Network, derivatives: Array) -> Matrix:
    """The matrix J: what one standard deviation of each centring error does to each reading.

    A set-up's instrument has an error in x and one in y, and so has each of its targets. All
    readings that one error enters share it, so their covariance grows by JJᵀ.
    """
    rows = np.flatnonzero(network.centrings)
    numbers: dict[tuple[str, str, str], int] = {}
    setups = np.zeros(len(rows), dtype=int)
    for place, row in enumerate(rows.tolist()):
        reading = network.observations[row]
        key = (reading.start, reading.setup, reading.epoch)
        setups[place] = numbers.setdefault(key, len(numbers))
    sizes = np.bincount(setups)
    if sizes.max() > MOST_IN_A_SETUP:
        station, _, _ = list(numbers)[sizes.argmax()]
        raise InputError(
            f"{network.name}: {sizes.max():,} readings share the centring of one set-up on "
            f"{station}, and at most {MOST_IN_A_SETUP:,} can. Give the detail points no centring, "
            "or leave them out."
        )
    # Number each point of each set-up. Where a reading has no back point, its derivatives are 0.
    keys = setups[:, None] * len(network.points) + network.ends[rows]
    centred, number = np.unique(keys, return_inverse=True)
    columns = 2 * number.reshape(-1, 3, 1) + [0, 1]
    on_the_grid = network.centrings[rows] * network.scale
    values = derivatives[rows, :, :2] * on_the_grid[:, None, None]
    shape = (len(network.observations), 2 * len(centred))
    return sparse.csr_array((values.ravel(), (rows.repeat(6), columns.ravel())), shape)


def covariance_at(network: Network, coordinates: Array) -> Matrix:
    """The covariance matrix C of the observations, with the centring errors of these sights."""
    if not network.centrings.any():
        return network.covariance
    _, derivatives = evaluate(network, coordinates)
    effects = centring_effects(network, derivatives)
    return network.covariance + effects @ effects.T


def stations(network: Network) -> list[str]:
    """The points that a theodolite or total station stood on."""
    return list(dict.fromkeys(row.start for row in network.observations if row.type in SIGHTS))


def centring_errors(network: Network, station: str, offset: Array, coordinates: Array) -> Array:
    """∇ℓ for an instrument off centre by (east, north) metres (thesis §7.1).

    Sights *to* its mark are unharmed.
    """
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
