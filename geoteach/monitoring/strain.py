"""Strain (thesis §8.2): how a field of displacements stretches and turns a plane network."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array, frozen
from geoteach.display import Result, frame
from geoteach.errors import InputError, listing
from geoteach.survey.network import Network
from geoteach.survey.records import TYPES
from geoteach.units import ARCSEC, DEGREE

if TYPE_CHECKING:
    from pandas import DataFrame

COLLINEAR = 1e-3  # points lie in a line if they spread across it less than this share of along it


@dataclass(frozen=True, eq=False, repr=False)
class Strain(Result):
    """For each point, the principal strains and the rotation. NaN where they are undetermined.

    Extension is positive, and ``major`` is the larger in size. Its ``azimuth`` counts from
    north. That and ``rotation`` turn clockwise, in radians.
    """

    ids: tuple[str, ...]
    major: Array
    minor: Array
    azimuth: Array
    rotation: Array

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The points whose neighbours are too few, or in one line with them."""
        return tuple(self.ids[row] for row in np.flatnonzero(np.isnan(self.major)))

    @property
    def ellipses(self) -> tuple[Array, Array, Array]:
        """The strain ellipses: the sizes of the principal strains, and the larger one's azimuth."""
        return np.abs(self.major), np.abs(self.minor), self.azimuth

    @property
    def verdict(self) -> str:
        sizes, parts = np.round(np.abs(self.major) * 1e6, 2), []
        if np.any(sizes > 0):
            row = np.nanargmax(sizes)
            parts += [
                f"The largest strain is {self.major[row] * 1e6:+.2f} ppm, at {self.ids[row]}."
            ]
        elif np.any(sizes == 0):
            parts += ["There is no strain."]
        if names := listing(self.undetermined):
            parts += [f"Undetermined, with too few neighbours or all in one line: {names}."]
        return " ".join(parts)

    def table(self) -> "DataFrame":
        """Principal strains in parts per million, the azimuth, and the rotation in arcseconds."""
        columns = {"major_ppm": self.major * 1e6, "minor_ppm": self.minor * 1e6}
        columns |= {"azimuth_deg": self.azimuth / DEGREE, "rotation_arcsec": self.rotation / ARCSEC}
        return frame(columns, self.ids, "point")


def strain(
    network: Network, displacements: ArrayLike, *, coordinates: ArrayLike | None = None
) -> Strain:
    """The strain at each point, from its displacement and those of the points it is sighted with.

    ``displacements`` has a row (x, y) or (x, y, z) for each point, in metres and in the
    network's axes. z is not used. ``coordinates``, laid out alike, replace the network's own.

    >>> from geoteach.datasets import grid
    >>> strain(grid(3), [[0.02, -0.01]] * 9)
    There is no strain.
    """
    ends = network.ends[[TYPES[kind] != "z" for kind in network.types]]
    pairs = np.vstack([ends[:, [0, 1]], ends[:, [0, 2]]])
    given = network.coordinates if coordinates is None else coordinates
    places = _plan(network, given, "coordinates", np.unique(pairs))
    moves = _plan(network, displacements, "displacements", np.unique(pairs))
    found = np.full((len(places), 4), np.nan)
    for point in np.unique(pairs):
        around = np.unique(pairs[(pairs == point).any(axis=1)])
        offsets = places[around] - places[around].mean(axis=0)
        gradient, _, rank, _ = np.linalg.lstsq(offsets, moves[around] - moves[point], COLLINEAR)
        if rank == 2:
            found[point] = _split(np.eye(2) + gradient.T)
    return Strain(network.ids, *frozen(found.T))


def _split(deformation: Array) -> tuple[float, float, float, float]:
    """Take the rotation out exactly, so that a rigid turn of any size leaves no strain."""
    angle = np.arctan2(deformation[0, 1] - deformation[1, 0], np.trace(deformation))
    back = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    strains, axes = np.linalg.eigh(back @ deformation - np.eye(2))
    minor, major = np.argsort(np.abs(strains))
    return strains[major], strains[minor], np.arctan2(*axes[:, major]) % np.pi, angle


def _plan(network: Network, values: ArrayLike, what: str, needed: Array) -> Array:
    """East and north of each point's row."""
    table, count = np.asarray(values, float), len(network.points)
    if table.shape not in ((count, 2), (count, 3)):
        raise InputError(f"{what} has the shape {table.shape}. Give {count} rows of x and y.")
    if missing := [network.ids[row] for row in needed if not np.isfinite(table[row, :2]).all()]:
        raise InputError(f"No {what} for {listing(missing)}. Pass {what} from an adjustment.")
    return table[:, :2] @ network.compass
