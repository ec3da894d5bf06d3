"""Instruments and targets that are not where they are booked: by chance, or by a known offset."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES, SIGHTS
from geoteach.theory.solver.factored import Factored

MOST_IN_A_SETUP = 4000  # readings; they make one full block of C, which then takes about a minute
LARGE_SETUP = 100  # readings; beyond this, a block of repeated sights is quicker kept as J


def setup_effects(network: Network, derivatives: Array) -> Matrix:
    """The matrix J: what one standard deviation of each set-up error does to each reading.

    A set-up's instrument has an error in x, in y and in its taped height, and so has each of its
    targets. All readings that one error enters share it, so their covariance grows by JJᵀ.
    """
    rows = np.flatnonzero(network.has_setup_errors)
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
    points = setups[:, None] * len(network.points) + network.ends[rows]
    on_the_grid = network.centrings[rows] * network.scale
    across = derivatives[rows, :, :2] * on_the_grid[:, None, None]
    # Another height over the same point was taped anew, and has an error of its own.
    heights = np.column_stack([network.instrument_heights, network.target_heights])[rows]
    _, tapings = np.unique(heights, return_inverse=True)
    tapings = points[:, :2] * heights.size + tapings.reshape(heights.shape)
    upwards = derivatives[rows, :2, 2] * network.height_sigmas[rows]

    count = len(network.observations)
    parts = [(across[:, :, 0], points), (across[:, :, 1], points), (upwards, tapings)]
    return sparse.hstack([_by_error(*part, rows, count) for part in parts], format="csr")


def _by_error(effects: Array, errors: Array, rows: Array, count: int) -> Matrix:
    """A column for each number in ``errors`` that has an effect on any of these rows."""
    place, which = np.nonzero(effects)
    distinct, columns = np.unique(errors[place, which], return_inverse=True)
    return sparse.csr_array((effects[place, which], (rows[place], columns)), (count, len(distinct)))


def covariance_at(network: Network, coordinates: Array) -> Matrix:
    """The covariance matrix C of the observations, with the set-up errors of these sights."""
    if not network.has_setup_errors.any():
        return network.covariance
    _, derivatives = evaluate(network, coordinates)
    effects = setup_effects(network, derivatives)
    rows, errors = effects.shape
    if np.bincount(effects.indices, minlength=1).max() > LARGE_SETUP and errors < rows / 2:
        return Factored(own=network.covariance, left=effects, right=effects)
    return network.covariance + effects @ effects.T


def stations(network: Network) -> list[str]:
    """The points that a theodolite or total station stood on."""
    return list(dict.fromkeys(row.start for row in network.observations if row.type in SIGHTS))


def centring_errors(network: Network, station: str, offset: Array, coordinates: Array) -> Array:
    """∇ℓ for an instrument off centre by (east, north) metres (thesis §7.1).

    Sights *to* its mark are unharmed.
    """
    point = network.ids.index(station)
    moved = np.array(coordinates)
    rows = (network.ends[:, 0] == point) & network.of_type(*SIGHTS)
    if np.isnan(moved[network.ends[rows], :2]).any() or not np.isfinite(offset).all():
        raise InputError(f"Give a finite offset, and x and y for {station} and all its targets.")
    moved[point, :2] += network.compass @ offset
    change = evaluate(network, moved)[0] - evaluate(network, coordinates)[0]
    change = np.where(network.of_type(*ANGLES), wrap(change), change)
    return np.where(rows, change, 0)
