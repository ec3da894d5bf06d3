"""The epochs of a comparison: split, named, set free, and checked for blunders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoteach.analysis.analysis import Analysis, analyse
from geoteach.analysis.comparison.order import in_order, is_number
from geoteach.analysis.finding import Finding
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.traits import COORDINATES


@dataclass(frozen=True, eq=False, repr=False)
class Epoch:
    """One epoch, checked by itself with no point held.

    Attributes
    ----------
    name : str
        Its entry in the ``epoch`` column, or else the name of its network.
    network : Network
        As it was given.
    analysis : Analysis
        The check of the free network.
    adjustment : NetworkAdjustment
        What is compared: the free adjustment, as a rule with the findings allowed for.
    notes : tuple of str
        What had to be changed to set it free.
    doubts : tuple of str
        The errors of another epoch that this one cannot be checked for.
    """

    name: str
    network: Network
    analysis: Analysis
    adjustment: NetworkAdjustment
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<epoch {self.name}>"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What the check found."""
        return tuple(self.analysis.findings)


def needs_correcting(finding: Finding) -> bool:
    """Whether a finding changes the adjustment. Sigmas that are too large are left as they are."""
    return not (finding.cause == "weights" and finding.size is not None and finding.size < 1)


def split_epochs(networks: Sequence[Network]) -> list[Network]:
    """One network for each epoch, in the order of time, each with a name of its own."""
    if not all(isinstance(network, Network) for network in networks):
        raise InputError("compare takes a Network for each epoch. For a file, call read_network.")
    epochs = [epoch for network in networks for epoch in _split(network)]
    if len(epochs) < 2:
        raise InputError(
            f"{epochs[0].name} is a single epoch. Give a later one too, or add a column 'epoch'."
        )
    epochs = _in_time(epochs, len(epochs) > len(networks))
    names = [epoch.name for epoch in epochs]
    for number, name in enumerate(names):
        if names.count(name) > 1:
            epochs[number] = replace(epochs[number], name=f"{name} (epoch {number + 1})")
    return epochs


def _in_time(epochs: list[Network], were_split: bool) -> list[Network]:
    """Labels order the epochs. Files without them stay in the order that the user gave."""
    labels = [epoch.observations[0].epoch for epoch in epochs]
    order, settled = in_order([k or epoch.name for k, epoch in zip(labels, epochs, strict=True)])
    if all(labels) and (settled or were_split):
        epochs = [epochs[place] for place in order]
        doubt = "" if settled else "Their labels do not settle it: write dates as 2025-03-14."
    else:
        odd = order != sorted(order) if settled else were_split
        doubt = "Check that this is their order in time." if odd else ""
    if not doubt:
        return epochs
    note = f"The epochs were taken in the order {listing(e.name for e in epochs)}. {doubt}"
    return [replace(epochs[0], notes=[note, *epochs[0].notes]), *epochs[1:]]


def _split(network: Network) -> list[Network]:
    """A network for each label in the column ``epoch``."""
    rows = network.observations
    labels = list(dict.fromkeys(row.epoch for row in rows))
    if labels == [""]:
        return [network]
    if "" in labels:
        row = next(row for row in rows if not row.epoch)
        raise InputError(f"{row.place or network.name}: {row.name} has no epoch. Fill it in.")
    for block in network.correlations:
        if len({rows[row].epoch for row in block.rows}) > 1:
            raise InputError(
                f"{block.place or network.name}: observations of different epochs are correlated. "
                "Epochs are compared as independent: give each its own correlations."
            )
    epochs = []
    for label in labels:
        others = [row for row in range(len(rows)) if rows[row].epoch != label]
        name = f"epoch {label}" if is_number(label) else label
        epochs.append(replace(network.without(*others), name=name, rejected=()))
    return epochs


def datum_observations(networks: Sequence[Network]) -> set[tuple[str, float]]:
    """The name and value of each observation that states the datum and was never measured.

    These are the coordinates of weighted control, and a lone azimuth, where every epoch has the
    very same value. Kept in, they would be trusted.
    """
    stated = []
    for network in networks:
        lone_azimuth = network.of_type("azimuth").sum() == 1
        tied = {name for row in network.observations if len(row.points) > 1 for name in row.points}
        found = set()
        for row in network.observations:
            is_control = row.type in COORDINATES and row.start in tied
            if is_control or (row.type == "azimuth" and lone_azimuth):
                found.add((row.name, row.value))
        stated.append(found)
    return set.intersection(*stated)


def check_epoch(
    network: Network, stated: set[tuple[str, float]], alpha0: float, power: float
) -> Epoch:
    """Set an epoch free, so that no fixed point that moved can contaminate it, and analyse it."""
    notes = []
    rows = [k for k, row in enumerate(network.observations) if (row.name, row.value) in stated]
    if rows:
        names = listing(network.observations[row].name for row in rows)
        notes.append(f"Left out as a statement of the datum, the same in every epoch: {names}.")
    free = _observed_part(network.without(*rows)).freed()

    fixed = {point.id for point in network.points if point.fixed} & set(free.ids)
    loose: list[str] = []
    while True:
        try:
            analysis = analyse(free, alpha0=alpha0, power=power)
            break
        except UndeterminedError as error:
            # A few fixed points may come loose, such as a spire that is only a backsight.
            loose += error.names
            if not (error.names and set(loose) <= fixed and len(loose) <= len(fixed) / 2):
                text = f"{error} (To be compared, an epoch must hold together with no point fixed.)"
                raise UndeterminedError(text, error.names) from None
            rows = [k for k, row in enumerate(free.observations) if set(loose) & set(row.points)]
            free = _observed_part(free.without(*rows))
    if loose:
        notes.append(
            f"Left out of {network.name}, as its observations alone do not determine them: the "
            f"fixed points {listing(loose)}."
        )
    return Epoch(network.name, network, analysis, analysis.corrected, tuple(notes))


def _observed_part(network: Network) -> Network:
    """The network less the points that it does not observe: epochs may share a table of points."""
    points = [network.points[row] for row in np.unique(network.ends)]
    if len(points) == len(network.points):
        return network
    return replace(network, points=points, rejected=())
