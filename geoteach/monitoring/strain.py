"""Strain (thesis §8.2): how a field of displacements stretches and turns a plane network."""

from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, ArrayLike, frozen
from geoteach.display import Frame, Result, frame
from geoteach.errors import InputError, listing
from geoteach.survey.network import Network
from geoteach.survey.traits import IN_PLAN
from geoteach.units import ARCSEC, DEGREE

COLLINEAR = 1e-3  # points lie in a line if they spread across it less than this share of along it
MILLION = 1e6  # strains are quoted in parts per million


@dataclass(frozen=True, eq=False, repr=False)
class Strain(Result):
    """For each point, the principal strains and the rotation. NaN where they are undetermined.

    Attributes
    ----------
    ids : tuple of str
        The points, in the network's order.
    major, minor : array
        The principal strains, in metres per metre. Extension is positive, and ``major`` is the
        larger in size.
    azimuth : array
        The direction of ``major``, in radians clockwise from north.
    rotation : array
        In radians, clockwise.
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
        """The largest strain, and the points that have none."""
        major_ppm = self.major * MILLION
        sizes = np.round(np.abs(major_ppm), 2)  # as printed
        sentences = []
        if np.any(sizes > 0):
            row = np.nanargmax(sizes)
            largest = f"{major_ppm[row]:+.2f} ppm"
            sentences.append(f"The largest strain is {largest}, at {self.ids[row]}.")
        elif np.any(sizes == 0):
            sentences.append("There is no strain.")
        if self.undetermined:
            names = listing(self.undetermined)
            sentences.append(f"Undetermined, with too few neighbours or all in one line: {names}.")
        return " ".join(sentences)

    def table(self) -> Frame:
        """Principal strains in parts per million, the azimuth, and the rotation in arcseconds."""
        columns = {
            "major_ppm": self.major * MILLION,
            "minor_ppm": self.minor * MILLION,
            "azimuth_deg": self.azimuth / DEGREE,
            "rotation_arcsec": self.rotation / ARCSEC,
        }
        return frame(columns, self.ids, "point")


def strain(
    network: Network, displacements: ArrayLike, *, coordinates: ArrayLike | None = None
) -> Strain:
    """The strain at each point, from its displacement and those of the points it is sighted with.

    Near a point, the displacements u are fitted by a linear field with the gradient E
    (thesis §8.2). That is split into a rotation R and a symmetric strain S, whose eigenvalues
    are the principal strains::

        u(x) = u₀ + E x,    I + E = R (I + S)

    Parameters
    ----------
    network : Network
        Its observations say which points are neighbours.
    displacements : array
        A row (x, y) or (x, y, z) for each point, in metres and in the network's axes.
        z is not used.
    coordinates : array, optional
        Laid out alike. They replace the network's own.

    Returns
    -------
    Strain
        With ``major``, ``minor``, ``azimuth`` and ``rotation`` for each point.

    Examples
    --------
    >>> from geoteach.datasets import grid
    >>> strain(grid(3), [[0.02, -0.01]] * 9)
    There is no strain.
    """
    in_plan = [kind in IN_PLAN for kind in network.types]
    ends = network.ends[in_plan]
    pairs = np.vstack([ends[:, [0, 1]], ends[:, [0, 2]]])
    sighted = np.unique(pairs)
    if coordinates is None:
        coordinates = network.coordinates
    places = _east_north(network, coordinates, "coordinates", sighted)
    moves = _east_north(network, displacements, "displacements", sighted)
    found = np.full((len(places), 4), np.nan)
    for point in sighted:
        neighbourhood = np.unique(pairs[(pairs == point).any(axis=1)])
        offsets = places[neighbourhood] - places[neighbourhood].mean(axis=0)
        relative_moves = moves[neighbourhood] - moves[point]
        gradient, _, rank, _ = np.linalg.lstsq(offsets, relative_moves, rcond=COLLINEAR)
        if rank == 2:
            found[point] = _strain_and_rotation(np.eye(2) + gradient.T)
    major, minor, azimuth, rotation = frozen(found.T)
    return Strain(network.ids, major, minor, azimuth, rotation)


def _strain_and_rotation(deformation: Array) -> tuple[float, float, float, float]:
    """Take the rotation out exactly, so that a rigid turn of any size leaves no strain."""
    angle = np.arctan2(deformation[0, 1] - deformation[1, 0], np.trace(deformation))
    turn_back = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    strains, axes = np.linalg.eigh(turn_back @ deformation - np.eye(2))
    minor, major = np.argsort(np.abs(strains))
    east, north = axes[:, major]
    return strains[major], strains[minor], np.arctan2(east, north) % np.pi, angle


def _east_north(network: Network, values: ArrayLike, what: str, needed: Array) -> Array:
    """East and north of each point's row. The rows ``needed`` must be given."""
    table = np.asarray(values, float)
    count = len(network.points)
    if table.shape not in ((count, 2), (count, 3)):
        raise InputError(f"{what} has the shape {table.shape}. Give {count} rows of x and y.")
    missing = [network.ids[row] for row in needed if not np.isfinite(table[row, :2]).all()]
    if missing:
        raise InputError(f"No {what} for {listing(missing)}. Pass {what} from an adjustment.")
    return table[:, :2] @ network.compass
