"""The reply to a signature. A decision is judged by what was known, and a result by the truth."""

from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.camp.forecast import TYPES, bound, forecast
from geoteach.camp.ground import field_book, ground, observe
from geoteach.display import Result
from geoteach.survey.adjustment import adjust
from geoteach.theory.levels import ALPHA0
from geoteach.units import MM, amount

ROUNDING = 0.1 * MM  # by which a statement may be too small
CAUTION = 1 * MM  # by which it may be too large
PRINTED = 0.05 * MM  # a length that is printed as the tolerance counts as within it


@dataclass(frozen=True, eq=False, repr=False)
class Reply(Result):
    """The client's reply, with the truth.

    Attributes
    ----------
    coordinates, errors : array, (points, 2)
        East and north as signed, and signed minus true, in metres.
    met : bool
        Whether every point is within the tolerance of its true place.
    checks : dict
        Whether the "tests", the "reliability", the "set-ups" and the "statement" were in order.
    faulty : list of str
        The labels of the readings that a fault has changed.
    """

    coordinates: Array
    errors: Array
    met: bool
    checks: dict[str, bool]
    faulty: list[str]
    _text: str

    @property
    def verdict(self) -> str:
        """The result, the faults, the checks, and what was skill or luck."""
        return self._text


def reply(seed: str, visits: list[list[str]], without: list[str], stated: float) -> Reply:
    """Judge the coordinates of some visits, less some readings, and the statement in metres."""
    places, points, _, _, tolerance, _ = ground(seed)
    book = field_book(seed, *visits)
    known = forecast(points, *visits, without=without)
    fit = adjust(book.without(*without))
    errors = frozen(fit.coordinates[:, :2] - places)
    lengths = np.hypot(*errors.T)
    met = bool(lengths.max() < tolerance + PRINTED)
    lines = [
        f"The tolerance of {tolerance / MM:g} mm is {'met' if met else 'missed'}. "
        f"The largest true error is {amount(lengths.max())}, at {book.ids[lengths.argmax()]}."
    ]
    faulty = []
    for visit, sights in enumerate(visits):
        _, rows, fault = observe(seed, visit, sights)
        labels = [book.labels[row + visit * len(TYPES) * len(visits[0])] for row in rows]
        kept = f" Faulty readings kept: {len({*labels} - {*without})} of {len(labels)}."
        lines.append(f"Visit {visit + 1}: {fault}.{kept if labels else ''}")
        faulty += labels
    checks = {
        "tests": bool(fit.global_test(ALPHA0).passed) and not fit.w_test().flagged,
        "reliability": known.hiding < tolerance + PRINTED,
        "set-ups": not known.unchecked,
        "statement": known.hiding - ROUNDING <= stated <= known.hiding + CAUTION,
    }
    effect = f"A hidden blunder could move a point by {bound(known.hiding)}."
    lines.append(f"{effect} You stated {bound(stated)}.")
    lines.append("   ".join(f"{'✓' if good else '✗'} {name}" for name, good in checks.items()))
    lines.append(_judgement(checks, met, fault_kept=bool({*faulty} - {*without})))
    return Reply(fit.coordinates[:, :2], errors, met, checks, faulty, "\n".join(lines))


def _judgement(checks: dict[str, bool], met: bool, fault_kept: bool) -> str:
    """What was skill, and what was luck."""
    failed = [name for name, passed in checks.items() if not passed]
    if failed == ["statement"]:
        return "The survey passes its checks, but your statement does not fit it."
    if failed == ["tests"] and not fault_kept:
        return "The failed test was a false alarm. But you could not know that when you signed."
    if failed:
        luck = ", although it is met" if met else ""
        return f"A check fails, so you could not promise the tolerance{luck}."
    if fault_kept:
        return "All checks pass, but a fault is still hidden in the readings that you kept."
    return f"A good decision, {'and a good result' if met else 'but bad luck with random errors'}."
