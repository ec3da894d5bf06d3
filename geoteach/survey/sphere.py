"""Curvature and refraction: what a sight reads on a sphere, less what it would on a plane.

x and y are arcs at the reference height, and z is the height above the sphere. Levelling follows
the sphere, and a vertical plane through two points is the same seen from either. So only lengths
and zenith angles change.
"""

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.traits import HEIGHT_DIFFERENCES, LENGTHS, SLOPING, VECTOR

RADIUS = 6_371_000.0  # metres
USUAL_REFRACTION = 0.13  # Gauss's value of k, for sights high above the ground


def curvature_corrections(network: Network, coordinates: Array) -> Array:
    """What to add to each observation's value on a flat earth. Zenith angles are in face I."""
    corrections = np.zeros(len(network.observations))
    if network.curvature is None:
        return corrections
    start, end, _ = coordinates[network.ends.T]
    arc = np.hypot(*(end - start)[:, :2].T) / network.scale
    angle = arc / (RADIUS + network.reference_height)  # θ, at the centre of the earth

    instrument = start[:, 2] + network.instrument_heights
    target = end[:, 2] + network.target_heights
    rise = target - instrument
    along = (RADIUS + target) * np.sin(angle)  # the target, seen from the station's horizon
    above = rise - 2 * (RADIUS + target) * np.sin(angle / 2) ** 2
    bend = network.curvature * angle / 2  # refraction makes the target look higher

    height = np.where(np.isnan(start[:, 2]), end[:, 2], start[:, 2])
    mean_height = (height + np.where(np.isnan(end[:, 2]), height, end[:, 2])) / 2
    above_reference = np.nan_to_num(mean_height - network.reference_height)  # 0 if not known

    by_type = {
        "slope": np.hypot(along, above) - np.hypot(arc, rise),
        "zenith": np.arctan2(along, above) - bend - np.arctan2(arc, rise),
        "distance": angle * above_reference,
    }
    for kind, correction in by_type.items():
        rows = network.of_type(kind)
        corrections[rows] = correction[rows]
    return np.nan_to_num(corrections)


def reduction_notes(network: Network) -> list[str]:
    """What the sphere and the grid scale are not applied to."""
    notes = []
    if network.of_type(*VECTOR).any() and (network.curvature is not None or network.scale != 1):
        notes.append(
            "The vectors are taken as differences of x, y and z as they stand. Neither curvature "
            "nor grid scale is applied to them."
        )
    if network.curvature is None:
        return notes
    known = np.isfinite(network.coordinates[:, 2])
    known[network.ends[network.of_type("z")]] = True
    computed = network.ends[network.of_type(*SLOPING, *HEIGHT_DIFFERENCES)]
    if computed.size and not known.any() and network.of_type(*LENGTHS).any():
        notes.append(
            "No height is given, so the heights start from 0, and the distances are reduced from "
            "there. Give one rough height: every 6.4 m changes them by 1 ppm."
        )
    known[computed] = True
    unplaced = ~known[network.ends[network.of_type("distance")]].any(axis=1)
    if unplaced.any():
        notes.append(
            "Horizontal distances between points with no z are taken as measured at the "
            "reference height."
        )
    return notes
