"""The points of a Gama file, and Gama's rules for what takes part in the adjustment."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.files.gama.elements import Element
from geoteach.files.text import clean_name
from geoteach.files.values import finite
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.starting.approximate import approximate_coordinates
from geoteach.survey.traits import TRAITS


class PointList:
    """Points as they are declared. A later declaration adds to an earlier one, or replaces it."""

    def __init__(self, notes: list[str]) -> None:
        self.notes = notes
        self.places: dict[str, str] = {}
        self.given: dict[str, dict[str, float]] = defaultdict(dict)
        self.status: dict[str, dict[str, str]] = defaultdict(dict)  # fixed, datum or free

    def declare(self, element: Element, observed: bool = False) -> None:
        """Take in a <point>. One among observed coordinates supplies approximate values too."""
        get = element.attributes.get
        place = element.place
        name = clean_name(get("id", ""))
        fix = get("fix", "").strip()
        adj = get("adj", "").strip()
        new = {axis: finite(get(axis, ""), f"{place}: {axis}") for axis in "xyz" if get(axis)}
        if not name or ("x" in new) != ("y" in new):
            raise InputError(f"{place}: a <point> needs an id, and both of x and y or neither.")
        if not {fix.lower(), adj.lower()} <= {"", "xy", "z", "xyz"}:
            raise InputError(
                f"{place}: fix and adj take xy, z or xyz, in small or capital letters."
            )
        given = self.given[name]
        status = self.status[name]
        changed = [axis for axis in given if given[axis] != new.get(axis, given[axis])]
        if any(not observed or status.get(axis) == "fixed" for axis in changed):
            self.notes.append(
                f"{place}: point {name} is defined again. As in Gama, the last holds."
            )
        self.places.setdefault(name, place)
        given.update(new)
        status.update({axis.lower(): "datum" if axis.isupper() else "free" for axis in adj})
        status.update(dict.fromkeys(fix.lower(), "fixed"))

    def select(self, name: str, observations: list[Observation]) -> tuple[list[Point], list[int]]:
        """The points and the rows of the observations that take part. Notes name the rest."""
        self._free_the_unplaced()
        usable = {kind: self._usable(kind) for kind in {one.type for one in observations}}
        rows = []
        left = defaultdict(list)  # the observations that each cause leaves out
        used: set[str] = set()
        sighted: set[str] = set()  # by a zenith angle
        lone = self._lone(observations, usable)
        for row, one in enumerate(observations):
            if not usable[one.type].issuperset(one.points):
                line = one.place.rpartition(", ")[2]
                left[self._cause(one)].append(f"{one.name} ({line})")
            elif row in lone:
                self.notes.append(f"{one.place}: {one.name} was left out, as alone in its set.")
            else:
                rows.append(row)
                used.update(one.points)
                if one.type == "zenith":
                    sighted.update(one.points)
        if not rows:
            raise InputError(
                f"{name} has no observations between points that are fixed or adjusted. "
                'Declare each point, as in <point id="A" adj="xy"/>.'
            )
        for cause, names in left.items():
            self.notes.append(f"{name}: left out, as {cause}: {listing(names)}.")
        observed = {point for one in observations for point in one.points}
        for cause, is_observed in [("unobserved", False), ("their observations were", True)]:
            idle = [p for p in self.places if p not in used and (p in observed) == is_observed]
            if idle:
                self.notes.append(f"{name}: points left out, as {cause}: {listing(idle)}.")
        points = [self._point(point, point in sighted) for point in self.places if point in used]
        return points, rows

    def _free_the_unplaced(self) -> None:
        """Adjust the coordinates that are fixed but not given, as there is nothing to hold."""
        for name, place in self.places.items():
            status = self.status[name]
            held = [axis for axis in status if status[axis] == "fixed"]
            lacking = [axis for axis in held if axis not in self.given[name]]
            if lacking:
                status.update(dict.fromkeys(lacking, "free"))
                self.notes.append(
                    f"{place}: point {name} is fixed but has no coordinates "
                    f"({', '.join(lacking)}), so these were adjusted. Give them, to hold them."
                )

    def _cause(self, left_out: Observation) -> str:
        """Why an observation cannot take part."""
        undeclared = [name for name in left_out.points if name not in self.places]
        if undeclared:
            return f"no <point> declares {listing(undeclared)}"
        in_the_plane = all(self.status[name].get("x") for name in left_out.points)
        if in_the_plane and "z" in TRAITS[left_out.type].axes:
            return "a point has no z that is fixed or adjusted"
        return "a point is neither fixed nor adjusted"

    def _usable(self, kind: str) -> set[str]:
        """The points whose coordinates can serve an observation of this type."""
        return {
            name
            for name in self.places
            if all(self._serves(name, axis, kind) for axis in TRAITS[kind].axes)
        }

    def _serves(self, name: str, axis: str, kind: str) -> bool:
        """Whether a coordinate is adjusted, or is given and fixed."""
        status = self.status[name].get(axis)
        if status in ("free", "datum"):
            return True
        needs_no_status = kind == "zenith" and axis != "z"  # it needs only a position
        return axis in self.given[name] and (status == "fixed" or needs_no_status)

    def _lone(self, observations: list[Observation], usable: dict[str, set[str]]) -> set[int]:
        """The directions that are alone in their set, and all that reaches a point to adjust."""
        reached = {name for name, status in self.status.items() if status.get("x") == "fixed"}
        sets = defaultdict(list)
        for row, one in enumerate(observations):
            if not usable[one.type].issuperset(one.points):
                continue
            if one.type == "direction":
                sets[one.start, one.set].append(row)
            else:
                reached.update(one.points)
        alone = []
        for rows in sets.values():
            if len(rows) == 1:
                alone += rows
                continue
            for row in rows:
                reached.update(observations[row].points)
        return {row for row in alone if not reached.issuperset(observations[row].points)}

    def _point(self, name: str, sighted: bool) -> Point:
        """The point as declared. A zenith angle holds those coordinates that have no status."""
        given = self.given[name]
        status = self.status[name]
        default = "fixed" if sighted else ""
        held = [axis for axis in "xyz" if status.get(axis, default) == "fixed"]
        fixed = "".join(axis for axis in held if axis in given)
        datum = "".join(axis for axis in "xyz" if status.get(axis) == "datum")
        x, y, z = map(given.get, "xyz")
        return Point(name, x, y, z, fixed=fixed, datum=datum, place=self.places[name])


def placed_by_slopes(network: Network, all_read: list[Observation]) -> list[Point]:
    """The points, with rough x and y from the slope distances that a plane network leaves out.

    Directions alone may determine points that no classical method reaches. As in Gama, the
    slopes then lead there, though they take no part in the adjustment.
    """
    points = list(network.points)
    ids = set(network.ids)
    in_use = set(network.observations)
    zeniths = {one.points: one.value for one in all_read if one.type == "zenith"}
    distances = []
    for one in all_read:
        if one.type == "slope" and one not in in_use and ids.issuperset(one.points):
            zenith = zeniths.get(one.points, math.pi / 2)
            horizontal = one.value * abs(math.sin(zenith))
            if horizontal > 0 and one.start != one.end:
                distances.append(replace(one, type="distance", value=horizontal))
    if not distances:
        return points
    with suppress(UndeterminedError):
        approximate_coordinates(network.in_face_one())
        return points  # the slopes are not needed
    helped = replace(network, observations=[*network.observations, *distances])
    try:
        rough = approximate_coordinates(helped.in_face_one())
    except UndeterminedError:
        return points
    for row, (x, y, _) in enumerate(rough.tolist()):
        if points[row].x is None and math.isfinite(x):
            points[row] = replace(points[row], x=x, y=y)
    return points
