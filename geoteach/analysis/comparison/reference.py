"""Which points are the reference, and in which frame the displacements are given."""

from collections.abc import Iterable, Sequence

import numpy as np

from geoteach.errors import InputError, listing
from geoteach.monitoring.free_epoch import FreeEpoch
from geoteach.survey.network import Network
from geoteach.survey.traits import COORDINATES


def named_reference(reference: str | Iterable[str], networks: Sequence[Network]) -> list[str]:
    """The ids that the user names, as a list or with commas. Each must be in every epoch."""
    names = _ids(reference)
    if not names:
        raise InputError("The reference is empty. Name some points, or leave it out.")
    for network in networks:
        observed = [network.ids[row] for row in np.unique(network.ends)]
        missing = [repr(name) for name in names if name not in observed]
        if missing:
            raise InputError(
                f"{network.name} does not observe the reference {listing(missing)}. Check the "
                f"spelling, or name only points that every epoch has. It has {listing(observed)}."
            )
    return names


def ignored_points(
    ignore: str | Iterable[str], networks: Sequence[Network], reference: Sequence[str]
) -> list[str]:
    """The ids that the user wants left out. Each must be in some epoch, and be no reference."""
    names = _ids(ignore)
    known = dict.fromkeys(name for network in networks for name in network.ids)
    for name in names:
        if name not in known:
            raise InputError(
                f"No epoch has a point {name!r} to ignore. They have {listing(known)}."
            )
        if name in reference:
            raise InputError(f"{name!r} is both a reference point and ignored. Name it only once.")
    return names


def _ids(given: str | Iterable[str]) -> list[str]:
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",") if name.strip()]
    return list(dict.fromkeys(str(name) for name in given))


def marked_reference(networks: Iterable[Network], stated: set[tuple[str, float]]) -> list[str]:
    """The points that an epoch marks as fixed or datum, or holds by ``stated`` coordinates.

    An epoch that marks every point only says that it is free. Then just its fixed points count.
    """
    names = []
    for network in networks:
        marked = [point for point in network.points if point.fixed or point.datum]
        if len(marked) == len(network.points):
            marked = [point for point in marked if point.fixed]
        names += [point.id for point in marked]
        for row in network.observations:
            if row.type in COORDINATES and (row.name, row.value) in stated:
                names.append(row.start)
    return list(dict.fromkeys(names))


def is_oriented(epoch: FreeEpoch) -> bool:
    """Whether an epoch's axes are those of the input, by its observations or given coordinates."""
    given = np.isfinite(epoch.fit.network.coordinates[:, :2]).all(axis=1)
    return "turn" not in epoch.freedoms or given.sum() >= 2


def framed_first(epochs: Sequence[FreeEpoch]) -> FreeEpoch:
    """The first epoch, laid on a later one if only that knows where the axes point."""
    first = epochs[0]
    if is_oriented(first):
        return first
    best = min(epochs, key=lambda epoch: (not is_oriented(epoch), epoch.fit.defect))
    return first if best is first else first.laid_on(best)
