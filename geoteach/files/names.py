"""Matching the names that the observations use with the points that are listed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from geoteach.errors import InputError, listing
from geoteach.survey.records import Observation, Point

_MONTH = "(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_MANGLED = re.compile(  # what a spreadsheet makes of the ids 1-2, MAR1 and 1E5
    rf"(?i)\d\d?[-. ]+{_MONTH}([- ]\d+)?|{_MONTH}[- ]\d+"
    r"|\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}|\d[.,]\d+e\+\d+"
)


def complete_points(
    listed: Sequence[Point] | None,
    observations: Sequence[Observation],
    notes: list[str],
    rejected: Collection[int] = (),
    trusted: Collection[str] = (),
) -> list[Point]:
    """Add the points that only the observations name, unless a name looks like a typing error.

    A point that only the ``rejected`` rows name is not added, as nothing would determine it. One
    reading is enough to add a point if it is among the ``trusted``.
    """
    known = {"", *(point.id for point in listed or ())}
    if all(one.start in known and one.end in known and one.back in known for one in observations):
        return list(listed or ())
    counts = Counter(name for one in observations for name in one.points)
    places: dict[str, str] = {}  # where each name that is not listed is first used
    for row, observation in enumerate(observations):
        for name in observation.points:
            if name not in known and row not in rejected:
                places.setdefault(name, observation.place)
    alike = {_likeness(point.id): point.id for point in listed or ()}
    for name, place in places.items():
        twin = alike.setdefault(_likeness(name), name)
        if listed is not None:
            listed_twin = "" if twin in places else twin
            _check_unlisted(name, counts[name] < 2 and name not in trusted, listed_twin, place)
        if twin != name:
            notes.append(f"{place}: {name!r} and {twin!r} were taken to be two points.")
    if listed is not None and places:
        notes.append(f"Not in the points table, so added as new points: {listing(places)}.")
    return [*(listed or ()), *(Point(name, place=places[name]) for name in places)]


def _likeness(name: str) -> str:
    """An id less its letter case, accents, spaces, leading zeros and a spreadsheet's ``.0``."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[.,]0+$|(?<![\d.,])0+(?=\d)|[\s'\u0300-\u036f]", "", plain)


def _check_unlisted(name: str, is_lone: bool, twin: str, place: str) -> None:
    """Refuse a name that is not listed, if a typing error is more likely than a new point."""
    if twin:
        remedy = f"The points table has {twin!r}. Spell both alike, as text."
    elif _MANGLED.fullmatch(name):
        remedy = "A spreadsheet may have turned its id into a date or number. Retype it as text."
    elif is_lone:
        remedy = "If the name is right, add it to the points table (coordinates may stay empty)."
    else:
        return
    raise InputError(f"{place}: unknown point {name!r}. {remedy}")
