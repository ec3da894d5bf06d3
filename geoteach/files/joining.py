"""One survey from the readings of several files or sheets, which are called its parts."""

from collections import Counter
from dataclasses import replace

from geoteach.files import limits
from geoteach.files.blocks import Pair
from geoteach.files.contents import Contents
from geoteach.survey.datum import linked_in_height
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.traits import SIGHTS, VECTOR


def without_copies(parts: dict[str, Contents], notes: list[str]) -> dict[str, Contents]:
    """Leave out each part that repeats an earlier one, and name those that nearly do."""
    if len(parts) == 1:
        return parts
    kept: dict[str, set[tuple[str, str, float]]] = {}
    for name, part in parts.items():
        values = {(one.name, one.epoch, round(one.value, 9)) for one in part.observations}
        if original := next((other for other in kept if parts[other] == part), ""):
            notes.append(f"{name} was not used, as it is a copy of {original}.")
            continue
        for other, earlier in kept.items():
            common = len(values & earlier)
            if 3 * common > min(len(values), len(earlier)):
                notes.append(
                    f"{name} repeats {common} of the values in {other}, which count twice. "
                    "If they were copied and not measured again, delete them in one place."
                )
        kept[name] = values
    return {name: parts[name] for name in kept}


def joined(parts: dict[str, Contents]) -> Contents:
    """The readings of all parts in their order, with no points yet.

    Where two parts take one type of reading at a station, each has its own set-ups there.
    """
    count = sum(len(part.observations) for part in parts.values())
    limits.check_limit("The survey", count, limits.MOST_OBSERVATIONS, "observations in all")
    visits: Counter[tuple[str, str]] = Counter()
    for part in parts.values():
        set_up = (one for one in part.observations if one.setup or one.type in SIGHTS + VECTOR)
        visits.update({(one.start, one.type) for one in set_up})
    shared = {station for (station, _), times in visits.items() if times > 1}
    observations: list[Observation] = []
    pairs: list[Pair] = []
    rejected: set[int] = set()
    for name, part in parts.items():
        first = len(observations)
        observations += [
            _apart(one, name) if one.start in shared else one for one in part.observations
        ]
        pairs += [(first + i, first + j, rho) for i, j, rho in part.pairs]
        rejected |= {first + row for row in part.rejected}
    return Contents([], observations, "", pairs=pairs, rejected=rejected)


def _apart(reading: Observation, part: str) -> Observation:
    """A reading whose set and set-up bear the name of its part."""
    label, setup = (f"{part}/{own}".removesuffix("/") for own in (reading.set, reading.setup))
    return replace(reading, set=label, setup=setup)


def with_benchmarks(network: Network, parts: dict[str, Contents]) -> Network:
    """Hold the levels that the parts give themselves, unless the table of points has them.

    The level that a book opens with counts only where neither the control nor an earlier part
    gives the datum. It may well be assumed, or have been computed in another book.
    """
    if not any(part.points for part in parts.values()):
        return network
    points = dict(zip(network.ids, network.points, strict=True))
    notes = list(network.notes)
    group = dict(zip(network.ids, linked_in_height(network), strict=True))
    observed = {one.start for one in network.observations if one.type == "z"}
    for part in parts.values():
        control = (p for p in points.values() if "z" in p.fixed + p.datum or p.id in observed)
        datum = {group[point.id]: point for point in control}
        first = {name: one for one in reversed(part.observations) for name in one.points}
        for own in (own for own in part.points if own.id in points):
            point = points[own.id]
            opens = first[own.id].start == own.id
            source = datum.get(group[own.id]) if opens else None
            if point.z is not None:
                source = point
            if not source:
                points[own.id] = replace(point, z=own.z, fixed=f"{point.fixed}z", place=own.place)
            elif point.z != own.z:
                notes.append(
                    f"{own.place}: the level given for {own.id} was not held, as it follows from "
                    f"{source.id} ({source.place}). To hold it, put it in the table of points."
                )
    return replace(network, points=list(points.values()), notes=notes)
