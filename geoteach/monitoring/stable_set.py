"""Which points carry the datum, and whether the epochs differ in scale."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoteach.monitoring import exhaustive, stepwise
from geoteach.monitoring.congruence import Congruence
from geoteach.monitoring.differences import Differences
from geoteach.monitoring.variances import Limits
from geoteach.theory.levels import ALPHA

#: Up to this many candidates every subset is tried. Each one more doubles time and memory.
MOST_EXHAUSTIVE = 20
#: A difference of scale up to this is everyday, from the weather or another instrument. It is
#: accepted at ``ALPHA_EVERYDAY``. A larger one must explain more than one moved point would.
EVERYDAY_SCALE = 10e-6
ALPHA_EVERYDAY = 0.01
#: No scale is larger than this: that of a map projection for distances, and of a warm staff.
LARGEST_SCALE = 2000e-6
LARGEST_STAFF_SCALE = 200e-6
#: Two explanations both stand while their costs differ by less: a likelihood ratio of 20.
CLOSE = 6.0
#: Where a large scale and one moved point fit alike, this margin has the movement reported.
TIE_TO_MOVEMENT = 2.0


@dataclass(frozen=True, eq=False)
class StableSet:
    """The outcome of a search. Points are places in ``Differences.ids``.

    Attributes
    ----------
    held : Congruence
        The epochs with the stable points held equal.
    candidates : list
        The points that were searched.
    rivals : list of lists
        Other sets that the data allow.
    congruent : bool
        False if no set passes, so that ``held`` is only the one that fits best.
    widened : bool
        True if no set of the reference points passed, so that all points were searched.
    """

    held: Congruence
    candidates: list[int]
    rivals: list[list[int]]
    congruent: bool = True
    widened: bool = False

    @property
    def exhaustive(self) -> bool:
        """Whether no larger congruent set can have been missed."""
        return len(self.candidates) <= MOST_EXHAUSTIVE or self.held.points == self.candidates

    @cached_property
    def moved(self) -> list[int]:
        """The points with a significant displacement."""
        return [point for point, movement in self.held.movements.items() if movement.significant]

    @cached_property
    def quiet(self) -> Congruence:
        """The epochs with every point held equal that has not moved by its own test."""
        return self.held.of(set(range(len(self.held.differences.ids))) - set(self.moved))

    @cached_property
    def core(self) -> Congruence:
        """The quiet points, less those that keep them from being congruent."""
        return self.quiet.of(stepwise.peel(self.quiet)[0])

    @property
    def cost(self) -> float:
        """What this set leaves of Ω, plus the critical value of each point that it sets free."""
        dimensions = self.held.differences.common.sum(axis=1)
        freed = np.delete(dimensions, self.core.points)
        return self.core.omega + float(self.held.limits.of_point[freed].sum())


@dataclass(frozen=True)
class ScaleDifference:
    """By how much the later epoch's lengths are longer, as a share, with its ``sigma``.

    ``allowed`` says whether it was taken out of the displacements. ``instead`` holds the ids of
    the points whose movement would explain the data about as well as the scale does.
    """

    size: float
    sigma: float
    allowed: bool = False
    instead: tuple[str, ...] = ()


def find_stable(
    differences: Differences, reference: list[int], usable: list[int], limits: Limits
) -> tuple[StableSet, ScaleDifference | None]:
    """The stable points among ``reference`` or, if it fails, among all the ``usable`` points.

    Neither free epoch can see its own scale. So the search runs with and without a difference
    of scale, and the cheaper explanation of all common points wins. Where an epoch asks for its
    scale to be estimated, the scale is free in any case.
    """
    plain = _search(Congruence(differences, reference, limits, free_scale=False), usable)
    if differences.scale is None or not differences.carry_datum(reference, free_scale=True):
        return plain, _scale_on(plain.quiet)
    if any("scale" in epoch.fit.network.estimate for epoch in differences.epochs):
        scaled, scale = _search_with_scale(differences, reference, usable, limits)
        return scaled, replace(scale, allowed=True) if scale else None
    seen = _scale_on(plain.quiet)
    most_are_quiet = len(plain.quiet.points) > max(len(usable) / 2, MOST_EXHAUSTIVE)
    no_sign = seen is None or (seen.size / seen.sigma) ** 2 < limits.at_level(ALPHA, 1)
    if no_sign and (most_are_quiet or not plain.moved) and plain.congruent:
        return plain, seen

    scaled, scale = _search_with_scale(differences, reference, usable, limits)
    largest = LARGEST_STAFF_SCALE if differences.levelling else LARGEST_SCALE
    if scale is None or not scaled.congruent or abs(scale.size) > largest:
        return plain, seen
    if not scaled.held.dof and scaled.rivals and not _shows_scale(plain.held.of(scaled.rivals[0])):
        return plain, seen  # the "scale" only makes up for a reference that moved
    least_price = float(limits.at_level(ALPHA_EVERYDAY, 1))
    price = least_price
    if abs(scale.size) > EVERYDAY_SCALE:
        price = float(limits.of_point[differences.common.sum(axis=1).max()]) + TIE_TO_MOVEMENT
    significant = (scale.size / scale.sigma) ** 2 > least_price
    lead = plain.cost - (scaled.cost + price)
    cleared = [point for point in plain.moved if point in scaled.core.points]
    if abs(lead) < CLOSE + price - least_price:
        scale = replace(scale, instead=tuple(differences.ids[point] for point in cleared))
    if significant and lead > 0:
        return scaled, replace(scale, allowed=True)
    return plain, scale if scale.instead else seen


def _search_with_scale(
    differences: Differences, reference: list[int], usable: list[int], limits: Limits
) -> tuple[StableSet, ScaleDifference | None]:
    """The search with the scale free, and the scale of all points that it leaves in place."""
    found = _search(Congruence(differences, reference, limits, free_scale=True), usable)
    return found, _scale_on(Congruence(differences, found.core.points, limits, free_scale=False))


def _scale_on(held: Congruence) -> ScaleDifference | None:
    """The difference of scale that some points show."""
    test = held.scale_test()
    return None if test is None else ScaleDifference(float(test.size[0]), float(test.size_sigma[0]))


def _shows_scale(held: Congruence) -> bool:
    """Whether some points show a significant difference of scale."""
    test = held.scale_test()
    return test is not None and bool(test.statistic > held.limits.at_level(ALPHA_EVERYDAY, 1))


def _search(reference: Congruence, usable: list[int]) -> StableSet:
    """Search the reference points, and all points if those fail or have no test."""
    found = _largest(reference)
    if found is not None:
        group = _outvoting(found, usable)
        if not group:
            return found
        others = [rival for rival in found.rivals if not set(rival) <= set(group)]
        return replace(found, rivals=[group, *others])
    everything = reference.of(usable)
    wider = None if everything is reference else _largest(everything)
    if not reference.dof:  # just enough for the datum: only the other points can doubt them
        doubted = wider is not None and not set(reference.points) <= set(wider.held.points)
        rivals = [wider.held.points] if wider and doubted else []
        return StableSet(reference, reference.points, rivals)
    if not reference.motions.shape[1]:  # observed coordinates carry the datum by themselves
        return StableSet(reference.of([]), reference.points, [])
    if wider is not None:
        return replace(wider, widened=True)
    return _least_bad(reference)


def _outvoting(found: StableSet, usable: list[int]) -> list[int]:
    """The points that seem to have moved, if they kept their shape and are the majority.

    A structure may well move as a block. So the group is an alternative only if a reference point
    went with it, or if no more than two points are stable. Otherwise the list is empty.
    """
    dropped = set(found.candidates) - set(found.held.points)
    weak_reference = len(found.held.points) <= 2
    if set(usable) <= set(found.candidates) or not (dropped or weak_reference):
        return []
    moved = found.held.of(set(found.moved) & set(usable))
    unmoved = len(usable) - len(moved.points)
    if len(moved.points) <= unmoved:
        return []
    if not moved.differences.carry_datum(moved.points, moved.free_scale):
        return []
    largest = _largest(moved)
    group = largest.held.points if largest else []
    if len(group) > unmoved and (weak_reference or dropped.intersection(group)):
        return group
    return []


def _largest(whole: Congruence) -> StableSet | None:
    """The largest congruent set among some points. None if no set passes a test."""
    if not whole.dof:
        return None
    if len(whole.points) > MOST_EXHAUSTIVE:
        found = stepwise.congruent_sets(whole)
        rivals = [other.points for other in found[1:]]
        return StableSet(found[0], whole.points, rivals) if found else None
    sets = exhaustive.congruent_sets(whole)
    return StableSet(whole.of(sets[0]), whole.points, sets[1:]) if sets else None


def _least_bad(reference: Congruence) -> StableSet:
    """A datum for when no set passes. Where one point can carry it, any one is as good."""
    carry = reference.differences.carry_datum
    singles = [[point] for point in reference.points if carry([point], reference.free_scale)]
    if singles:
        singles.sort(key=lambda single: reference.differences.ids[single[0]])
        rivals = singles[1 : exhaustive.MOST_RIVALS + 1]
        return StableSet(reference.of(singles[0]), reference.points, rivals, congruent=False)
    best = reference.of(stepwise.peel(reference)[0])
    return StableSet(best, reference.points, [], congruent=False)
