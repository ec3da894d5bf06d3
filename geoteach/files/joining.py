"""One survey from the readings of several files or sheets, which are called its parts."""

from collections import Counter
from dataclasses import replace
from typing import Any

from geoteach.files import limits
from geoteach.files.blocks import Pair
from geoteach.files.contents import Contents
from geoteach.files.tables.reader import point_coordinates
from geoteach.survey.datum import linked_points
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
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
            if 2 * common > min(len(values), len(earlier)):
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


def with_own_points(network: Network, parts: dict[str, Contents]) -> Network:
    """Hold the points that the parts give themselves, such as a level book's opening benchmark.

    They count only where neither the control nor an earlier part gives the datum. A later book
    may well open with an assumed level, or with one that was computed in the first.
    """
    if not any(part.points for part in parts.values()):
        return network
    points = dict(zip(network.ids, network.points, strict=True))
    notes = list(network.notes)
    for axes in ("xy", "z"):
        group = dict(zip(network.ids, linked_points(network, axes[0]), strict=True))
        control = [point.id for point in network.points if axes in point.fixed + point.datum]
        control += [one.start for one in network.observations if one.type == axes[0]]
        for part in parts.values():
            datum = {group[name]: name for name in reversed(control)}
            for own in part.points:
                given = _along(own, axes)
                if not given or own.id not in points:
                    continue
                point = points[own.id]
                listed = _along(point, axes)
                if not listed and group[own.id] not in datum:
                    fixed = "".join(sorted({*point.fixed, *(set(own.fixed) & set(axes))}))
                    points[own.id] = replace(point, **given, fixed=fixed, place=own.place)
                    control += [own.id] if axes in fixed else []
                elif listed != given:
                    source = point if listed else points[datum[group[own.id]]]
                    notes.append(
                        f"{own.place}: the {'height' if axes == 'z' else 'position'} given for "
                        f"{own.id} was not held, as it follows from {source.id} ({source.place}). "
                        "All control belongs in the table of points."
                    )
    return replace(network, points=list(points.values()), notes=notes)


def _along(point: Point, axes: str) -> dict[str, Any]:
    return {axis: value for axis, value in point_coordinates(point).items() if axis in axes}
