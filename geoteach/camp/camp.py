"""One student's camp: the decisions, and the order in which they are allowed."""

import math
import os
from collections.abc import Iterable, Mapping
from copy import deepcopy
from hashlib import sha256
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

from geoteach.camp.files import read_camp, write_camp, write_tables
from geoteach.camp.forecast import Forecast, forecast, labels_named, minutes
from geoteach.camp.ground import IDS, field_book, ground
from geoteach.camp.reply import Reply, reply
from geoteach.errors import InputError, listing
from geoteach.survey.network import Network
from geoteach.units import MM

STEPS = ("measure", "measure_again", "sign")
NEXT = ("Next: plan and measure.", "Next: test, then return or sign.", "Next: test and sign.")
EXPLORERS: WeakSet[Any] = WeakSet()  # each follows the steps of its own camp


def visits(decisions: Mapping[str, Any]) -> list[list[str]]:
    """The sights of each visit that has been made."""
    return [decisions[step] for step in STEPS[:2] if step in decisions]


class Camp:
    """A simulated survey on your own decisions: plan, measure, test, measure again and sign.

    A sight, such as "A-D", gives a direction and a distance. A station, such as "A", stands for
    all its open sights. A step cannot be taken back, and repeating it changes nothing.

    Parameters
    ----------
    seed : str or int
        Any text or whole number, such as your name. The same seed gives the same site.
    decisions : dict, optional
        The ``decisions`` of a camp, to take the same steps again.

    Attributes
    ----------
    points, sights, woods
        The control A to C and the new points D to G; the open sights; and the east, north and
        radius of each wood that blocks the others.
    tolerance, budget
        How far a new point may be from its true place, in metres; the field time, in minutes.
    reply : Reply or None
        What ``sign`` returned.

    Examples
    --------
    >>> camp = Camp("Ada")
    >>> book = camp.measure("A B E G")
    >>> camp.sign(hiding_mm=4.5, without=["distance B-D"]).met
    True
    """

    def __init__(self, seed: str | int, decisions: Mapping[str, Any] | None = None) -> None:
        if not isinstance(seed, str | Integral) or not str(seed).strip():
            raise InputError(f'The seed is {seed!r}. Give a text or a whole number: Camp("Ada 1").')
        self.seed = str(seed).strip()
        site = ground(self.seed)
        self.points, self.woods, self.sights = site.points, site.woods, site.sights
        self.tolerance, self.budget = site.tolerance, site.budget
        self.reply: Reply | None = None
        self._taken: dict[str, Any] = {}
        steps = dict(decisions or {})
        if unknown := steps.keys() - STEPS:
            raise InputError(f"There is no step {listing(unknown)}. Use {listing(STEPS)}.")
        if "measure" in steps:
            self.measure(steps["measure"])
        if "measure_again" in steps:
            self.measure_again(steps["measure_again"])
        if "sign" in steps:
            self.sign(**steps["sign"])

    def __repr__(self) -> str:
        job = f"Camp {self.seed!r}: find D, E, F and G to {self.tolerance / MM:g} mm."
        stage = "Signed." if self.reply else NEXT[len(self._taken)]
        return f"{job} {self.time_left} of {self.budget} minutes are left. {stage}"

    @property
    def decisions(self) -> dict[str, Any]:
        """What was given to each of the steps taken, by the name of its method."""
        return deepcopy(self._taken)

    @property
    def time_left(self) -> int:
        """The minutes of the budget that are not spent."""
        return self.budget - minutes(*visits(self._taken))

    @property
    def field_book(self) -> Network:
        """All the readings so far."""
        if not self._taken:
            raise InputError("Nothing has been measured yet. Call measure first.")
        return field_book(self.seed, *visits(self._taken))

    def plan(
        self, sights: Iterable[str], again: Iterable[str] = (), without: Iterable[str] = ()
    ) -> Forecast:
        """The cost, precision and reliability of a first visit and a return. Planning is free.

        ``without`` names readings or set-ups to leave out, as in ``sign``.
        """
        return forecast(self.points, self._read(sights), self._read(again), without=without)

    def measure(self, sights: Iterable[str]) -> Network:
        """Make the first visit, which must determine every new point. Return its field book."""
        chosen = self._read(sights)
        self._take("measure", chosen, cost=self.plan(chosen).minutes)
        return field_book(self.seed, chosen)

    def measure_again(self, sights: Iterable[str]) -> Network:
        """Return to the field, once, for old or new sights. Return the book of both visits."""
        if self.field_book and (chosen := self._read(sights)):
            self._take("measure_again", chosen, cost=minutes(chosen))
        return self.field_book

    def sign(self, hiding_mm: float | None, without: Iterable[str] = ()) -> Reply:
        """Sign the adjusted coordinates, and see the truth.

        Parameters
        ----------
        hiding_mm : float
            Your statement: the most that a blunder of one MDB, in any reading that you keep,
            moves a point. ``math.inf`` or None says that there is no bound.
        without : list of str
            What to leave out: labels of the whole ``field_book``, such as "distance A-D", or
            set-ups, such as "set-up D1" for the station D in the first visit.
        """
        book = self.field_book
        stated = math.inf if hiding_mm is None else hiding_mm
        if isinstance(stated, bool) or not isinstance(stated, Real) or not stated >= 0.1:
            raise InputError(f"Your statement is {stated!r}. Give millimetres, such as 4.5 or inf.")
        labels = labels_named(book, without)
        answer = reply(self.seed, visits(self._taken), labels, float(stated) * MM)
        statement = float(stated) if math.isfinite(stated) else None  # JSON has no infinity
        self._take("sign", {"hiding_mm": statement, "without": labels}, answer=answer)
        return answer

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the seed and the decisions. Only an earlier stage of this camp is replaced."""
        write_camp(Path(path), self.seed, self._taken)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Take up a camp from the file that ``save`` wrote."""
        seed, decisions = read_camp(Path(path))
        try:
            return cls(seed, decisions)
        except (InputError, TypeError, OverflowError) as error:
            raise InputError(f"{path} is damaged, so use another copy. {error}") from None

    def write_field_book(self, folder: str | os.PathLike[str]) -> tuple[Path, Path]:
        """Write the readings and the points, and return their paths for ``read_network``."""
        name = sha256(ascii([self.seed, visits(self._taken)]).encode()).hexdigest()[:8]
        return write_tables(self.field_book, Path(folder), f"camp-{name}")

    def _read(self, given: Iterable[str]) -> list[str]:
        """The sights that a list or a text names, each once and in order."""
        names = given.replace(",", " ").split() if isinstance(given, str) else given
        names = list(names) if isinstance(names, Iterable) else [names]
        for name in names:
            if name not in [*self.sights, *IDS]:
                is_line = name in [f"{one}-{other}" for one in IDS for other in IDS if one != other]
                cause = "A wood blocks the sight" if is_line else "There is no sight or station"
                raise InputError(f"{cause} {name!r}. Choose among {listing(self.sights, 30)}.")
        return [sight for sight in self.sights if sight in names or sight[0] in names]

    def _take(self, step: str, decision: Any, cost: int = 0, answer: Reply | None = None) -> None:
        """Record a step, unless it is a repeat. One that is not allowed changes nothing."""
        if self._taken.get(step) == decision:
            return
        if step in self._taken or self.reply:
            done = "You have signed" if self.reply else "That visit has been made"
            raise InputError(f"{done}, and you cannot change it. For a new try, begin a new camp.")
        if cost > (left := self.time_left):
            raise InputError(f"That takes {cost} minutes, and {left} are left. Use fewer sights.")
        self._taken[step] = decision
        self.reply = answer
        for explorer in [each for each in EXPLORERS if each.camp is self]:
            explorer.follow()
