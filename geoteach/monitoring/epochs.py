"""Displacements from the changes of the observations: A ΔX = ΔY (Henriques and Casaca, §2)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from geoteach.arrays import Array
from geoteach.display import Frame, Result, frame
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.labels import find_rows
from geoteach.survey.adjustment import adjust
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.theory.adjustment import Adjustment, Groups
from geoteach.theory.model import LinearModel
from geoteach.units import MM, quantity


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Two epochs of the same observations, and the displacements between them.

    Attributes
    ----------
    before, after : Network
        The epochs. The rows of ``after`` are in the order of ``before``.
    reference_sigma : float
        How far a reference point may have moved, as a standard deviation in metres.
    rounds : dict
        The rows of each round, by its name.
    fit : Adjustment
        The adjustment of the differences. It has a row for each observation, and then one for
        each coordinate of a reference point.
    unknowns : Unknowns
        Which column of ``fit`` belongs to which coordinate.
    """

    before: Network
    after: Network
    reference_sigma: float
    rounds: Mapping[str, tuple[int, ...]]
    fit: Adjustment
    unknowns: Unknowns

    @property
    def displacements(self) -> Array:
        """ΔX in metres, as (points, 3), with 0 for a coordinate that is not observed."""
        return self.unknowns.by_point(self.fit.x)

    @property
    def verdict(self) -> str:
        """The largest displacement, in a sentence."""
        sizes = np.linalg.norm(self.displacements, axis=1)
        point = self.before.ids[sizes.argmax()]
        size = quantity(sizes.max(), "mm", ".1f")
        return f"The largest displacement is {size}, at point {point} (r = {self.fit.dof})."

    def table(self) -> Frame:
        """Each point's displacement and its standard deviation, in millimetres."""
        used = self.unknowns.used
        sigmas = self.unknowns.by_point(self.fit.sigma_x)
        columns = {}
        for prefix, values in (("d", self.displacements), ("sigma_", sigmas)):
            millimetres = np.where(used, values / MM, np.nan)
            for axis in np.flatnonzero(used.any(axis=0)):
                columns[f"{prefix}{'xyz'[axis]}_mm"] = millimetres[:, axis]
        return frame(columns, self.before.ids, "point")


def compare(
    before: Network, after: Network, reference_sigma: float, *, rounds: Groups | None = None
) -> Comparison:
    """Estimate displacements from two independent epochs of the same observations.

    The changes ΔY of the observations are adjusted, so an error that both epochs share cancels
    (Henriques and Casaca, §2)::

        A ΔX = ΔY,    C = C_before + C_after

    The fixed points of ``before`` are the reference points. Each is observed not to have moved,
    and is trusted. ``geoteach.compare`` tests them, and takes epochs whose observations differ.

    Parameters
    ----------
    before, after : Network
        The epochs, with the same observations, of any type and in any order.
    reference_sigma : float
        The standard deviation of each coordinate of a reference point's movement, in metres.
    rounds : dict, optional
        The observations of each round, by its name. By default a round is all that one station
        measured in one set.

    Returns
    -------
    Comparison
        With the ``displacements`` in metres, the ``rounds`` and the ``fit``.

    Examples
    --------
    >>> from geoteach.datasets import arch_dam
    >>> compare(arch_dam(0), arch_dam(1), reference_sigma=0.0001).displacements.shape
    (32, 3)
    """
    if not 0 < reference_sigma < np.inf:
        raise InputError(f"reference_sigma is {reference_sigma}. Give a length above 0, in metres.")
    after = _aligned(before, after)
    old = Unknowns(before, hold=False)
    new = Unknowns(after, hold=False)
    coordinates = adjust(before).coordinates
    rough = _adjust_differences(old, new, coordinates, reference_sigma)
    # Linearised half-way between the epochs, the differences have no error of second order.
    half_way = coordinates + old.by_point(rough.x) / 2
    fit = _adjust_differences(old, new, half_way, reference_sigma)
    return Comparison(before, after, reference_sigma, _rows_of_rounds(before, rounds), fit, old)


def _rows_of_rounds(network: Network, rounds: Groups | None) -> dict[str, tuple[int, ...]]:
    """The rows of the rounds given, or else of each station's sets."""
    if rounds:
        return {name: tuple(find_rows(network.labels, keys)) for name, keys in rounds.items()}
    rows: dict[str, list[int]] = {}
    for row, sight in enumerate(network.observations):
        name = f"{sight.start}/{sight.set}" if sight.set else sight.start
        rows.setdefault(name, []).append(row)
    return {name: tuple(members) for name, members in rows.items()}


def _identity(sight: Observation) -> tuple[str, str, bool]:
    """What an observation shares with its counterpart in the other epoch."""
    second_face = sight.type == "zenith" and sight.value > np.pi
    return sight.name, sight.set, second_face


def _aligned(before: Network, after: Network) -> Network:
    """The second epoch with the points of the first, and its rows in the same order."""
    if (before.axes, before.clockwise) != (after.axes, after.clockwise):
        raise InputError("The epochs differ in their axes or sense of angles. Use one frame.")
    old = [_identity(sight) for sight in before.observations]
    new = [_identity(sight) for sight in after.observations]
    unmatched = (Counter(old) - Counter(new)) | (Counter(new) - Counter(old))
    if unmatched:
        names = listing(name for name, _, _ in unmatched)
        raise InputError(f"The epochs differ in {names}. Match sets and faces, or omit it.")
    # Sorted, the two lists are equal, so their rows pair off.
    old_rows = sorted(range(len(old)), key=lambda row: old[row])
    new_rows = sorted(range(len(new)), key=lambda row: new[row])
    goes_to = dict(zip(new_rows, old_rows, strict=True))
    observations = [after.observations[row] for row in sorted(goes_to, key=lambda k: goes_to[k])]
    blocks = []
    for block in after.correlations:
        blocks.append(replace(block, rows=tuple(goes_to[row] for row in block.rows)))
    return replace(after, points=before.points, observations=observations, correlations=blocks)


def _adjust_differences(
    before: Unknowns, after: Unknowns, coordinates: Array, reference_sigma: float
) -> Adjustment:
    """Adjust the differences, with one more equation for each coordinate of a reference point."""
    old = before.linearise(coordinates)
    new = after.linearise(coordinates)
    held = before.columns[before.fixed]
    reference_rows = sparse.eye_array(len(old.unknowns), format="csr")[held]
    reference_covariance = reference_sigma**2 * np.eye(len(held))
    model = LinearModel(
        sparse.vstack([old.A, reference_rows]),
        np.append(new.observations - old.observations, np.zeros(len(held))),
        covariance=sparse.block_diag([old.C + new.C, reference_covariance]),
        nuisance=old.nuisance,
        labels=[*old.labels, *(old.unknowns[column] for column in held)],
        unknowns=old.unknowns,
        units=list(old.units) + ["mm"] * len(held),
    )
    try:
        return Adjustment(model)
    except UndeterminedError as error:
        text = "The reference points do not hold the network. Mark more stable points as fixed."
        raise UndeterminedError(f"{before.network.name}: {text}", error.names) from None
