"""Points that the observations do not determine: leaving them out, or saying what to try."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

from geoteach.display import counted
from geoteach.errors import listing
from geoteach.survey.network import Network
from geoteach.survey.traits import LEVELLED

DROP = "--drop-undetermined"
LEFT_OUT = "Left out, as the observations do not determine"
MOST_NAMED = 5  # loose points for which a similar name is sought
ALIKE = 0.66  # the share of their letters that two similar names have in common


def without_points(network: Network, names: Sequence[str], whole: Network) -> Network | None:
    """The network less these points, with a note. Their readings join the rejected ones.

    A levelled point first loses only its other readings, as its height may well be determined.
    Returns None where the fault is not in a few points: if most of the ``whole`` survey would be
    gone, or if what is left would hang on none of the control.
    """
    loose = set(names)
    if not loose or not loose <= set(network.ids):  # then it is an extra unknown
        return None
    readings = network.observations
    rows = [row for row, one in enumerate(readings) if loose.intersection(one.points)]
    rows = [row for row in rows if readings[row].type not in LEVELLED] or rows
    if len(readings) - len(rows) < len(whole.observations) / 2:
        return None

    fewer = network.rejecting(*rows)
    observed = {name for one in fewer.observations for name in one.points}
    control = {point.id for point in network.points if point.fixed}
    if control and control.isdisjoint(observed) and network.fixed[network.ends].any():
        return None
    points = []
    for point in network.points:
        if point.id not in loose or point.fixed:
            points.append(point)
        elif point.id in observed:
            points.append(replace(point, x=None, y=None))

    lost = [f"the position of {name}" if name in observed else name for name in names]
    note = f"{LEFT_OUT} {'it' if len(lost) == 1 else 'them'}: {listing(lost, len(lost))}"
    if rows:
        note += f", with {counted(len(rows), 'reading')}"
        note += f" ({listing(readings[row].name for row in rows)})"
    note = " ".join([f"{note}.", *_similar_names(network, names)])
    return replace(fewer, points=points, notes=[note, *network.notes])


def advice(network: Network, names: Sequence[str], can_drop: bool) -> Iterator[str]:
    """The notes for a run that stops at these points."""
    yield from _similar_names(network, [name for name in names if name in network.ids])
    yield from (note for note in network.notes if note.startswith(LEFT_OUT))
    if can_drop:
        yield f"To leave out {listing(names)} and analyse the rest, use {DROP}."
    elif DROP in network.options:
        yield f"{DROP} leaves out points, but not an extra unknown, the control or most readings."


def _similar_names(network: Network, names: Sequence[str]) -> Iterator[str]:
    """A sentence for each name that may be another one, mistyped. P1 and P2 are only a series."""
    for name in names[:MOST_NAMED]:
        others = {one.casefold(): one for one in network.ids if _series(one) != _series(name)}
        similar = [others[key] for key in get_close_matches(name.casefold(), others, 2, ALIKE)]
        if similar:
            yield f"The name {name} is like {listing(similar)}: if it is mistyped, correct it."


def _series(name: str) -> str:
    return re.sub(r"\d", "#", name)
