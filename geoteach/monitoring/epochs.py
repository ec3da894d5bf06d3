"""Displacements from the changes of the observations: A ΔX = ΔY (Henriques and Casaca, §2)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from geoteach.arrays import Array
from geoteach.display import Result, frame
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.labels import find_rows
from geoteach.survey.adjustment import adjust
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment, Groups
from geoteach.theory.model import LinearModel
from geoteach.units import MM, quantity

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Two epochs. ``fit`` has a row for each observation, then for each reference coordinate."""

    before: Network
    after: Network
    reference_sigma: float
    rounds: Mapping[str, tuple[int, ...]]
    fit: Adjustment
    _unknowns: Unknowns

    @property
    def displacements(self) -> Array:
        """ΔX in metres, as (points, 3), with 0 for a coordinate that is not observed."""
        return self._unknowns.by_point(self.fit.x)

    @property
    def verdict(self) -> str:
        sizes = np.linalg.norm(self.displacements, axis=1)
        point, size = self.before.ids[sizes.argmax()], quantity(sizes.max(), "mm", ".1f")
        return f"The largest displacement is {size}, at point {point} (r = {self.fit.dof})."

    def table(self) -> "DataFrame":
        """Each point's displacement and its standard deviation, in millimetres."""
        parts = {"d": self.displacements, "sigma_": self._unknowns.by_point(self.fit.sigma_x)}
        used, columns = self._unknowns.used, {}
        for name, values in parts.items():
            for k in np.flatnonzero(used.any(axis=0)):
                columns[f"{name}{'xyz'[k]}_mm"] = np.where(used[:, k], values[:, k] / MM, np.nan)
        return frame(columns, self.before.ids, "point")


def compare(
    before: Network, after: Network, reference_sigma: float, *, rounds: Groups | None = None
) -> Comparison:
    """Estimate displacements from two independent epochs of the same observations, of any type.

    The fixed points of ``before`` are the reference points. Each is observed not to have moved,
    to within ``reference_sigma`` metres in each coordinate. A round is all that one station
    measured in one set, unless ``rounds`` names others.
    """
    if not 0 < reference_sigma < np.inf:
        raise InputError(f"reference_sigma is {reference_sigma}. Give a length above 0, in metres.")
    after, coordinates = _aligned(before, after), adjust(before).coordinates
    epochs = Unknowns(before, hold=False), Unknowns(after, hold=False)
    rough = _solve(*epochs, coordinates, reference_sigma)
    # Linearised half-way between the epochs, the differences have no error of second order.
    fit = _solve(*epochs, coordinates + epochs[0].by_point(rough.x) / 2, reference_sigma)
    named = {name: tuple(find_rows(before.labels, keys)) for name, keys in (rounds or {}).items()}
    for row, sight in enumerate(() if rounds else before.observations):
        name = sight.start + f"/{sight.set}" * bool(sight.set)
        named[name] = (*named.get(name, ()), row)
    return Comparison(before, after, reference_sigma, named, fit, epochs[0])


def _aligned(before: Network, after: Network) -> Network:
    """The second epoch with the points of the first, and its rows in the same order."""
    if (before.axes, before.clockwise) != (after.axes, after.clockwise):
        raise InputError("The epochs differ in their axes or sense of angles. Use one frame.")
    old, new = (
        [(row.name, row.set, row.type == "zenith" and row.value > np.pi) for row in rows]
        for rows in (before.observations, after.observations)
    )
    if lone := [key[0] for key in (Counter(old) - Counter(new)) | (Counter(new) - Counter(old))]:
        raise InputError(f"The epochs differ in {listing(lone)}. Match sets and faces, or omit it.")
    ours, theirs = (sorted(range(len(keys)), key=keys.__getitem__) for keys in (old, new))
    place = dict(zip(theirs, ours, strict=True))
    blocks = [replace(b, rows=tuple(place[row] for row in b.rows)) for b in after.correlations]
    rows = [after.observations[row] for row in sorted(place, key=place.__getitem__)]
    return replace(after, points=before.points, observations=rows, correlations=blocks)


def _solve(before: Unknowns, after: Unknowns, coordinates: Array, sigma: float) -> Adjustment:
    """Adjust the differences, with one more equation for each coordinate of a reference point."""
    old, new = before.linearise(coordinates), after.linearise(coordinates)
    held = before.columns[before.fixed]
    model = LinearModel(
        sparse.vstack([old.A, sparse.eye_array(len(old.unknowns), format="csr")[held]]),
        np.append(new.observations - old.observations, np.zeros(len(held))),
        covariance=sparse.block_diag([old.C + new.C, sigma**2 * np.eye(len(held))]),
        nuisance=old.nuisance,
        labels=[*old.labels, *(old.unknowns[column] for column in held)],
        unknowns=old.unknowns,
        units=[*old.units, *["mm"] * len(held)],
    )
    try:
        return Adjustment(model)
    except UndeterminedError as error:
        text = "The reference points do not hold the network. Mark more stable points as fixed."
        raise UndeterminedError(f"{before.network.name}: {text}", error.names) from None
