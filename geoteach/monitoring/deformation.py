"""From two free adjustments to what moved: the steps of a congruence analysis, in order."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoteach.errors import InputError, listing
from geoteach.monitoring.congruence import Movement
from geoteach.monitoring.differences import Differences, common_points
from geoteach.monitoring.free_epoch import FreeEpoch
from geoteach.monitoring.mimics import Mimic, find_mimics
from geoteach.monitoring.stable_set import ScaleDifference, StableSet, find_stable
from geoteach.monitoring.variances import Limits, VarianceRatio
from geoteach.survey.traits import ANGLES, LENGTHS
from geoteach.theory.levels import ALPHA, ALPHA0, POWER, sidak

#: A name that lies further than this from its old place, in metres, is taken for another mark,
ANOTHER_MARK = 1.0
#: unless it went with others, as on a landslide. Points that moved by less have no say in that.
LANDSLIDE = 0.1
#: Two points went together if the cosine between their displacements exceeds this: 30°.
SAME_WAY = 0.87
#: The same for a station that is never sighted. No tripod is centred as badly as this.
ANOTHER_SET_UP = 0.05
#: The epochs are laid on each other again if that would change a displacement by more metres.
NEGLIGIBLE = 1e-6
#: Laying on and searching settle in two passes. A third is for a first pass that went astray.
MOST_PASSES = 3


@dataclass(frozen=True, eq=False)
class Deformation:
    """What moved between two epochs. Lengths are in metres, in the frame of the first.

    Attributes
    ----------
    search : StableSet
        The search for the stable points, with the test of those that it found.
    reference : tuple of str
        The declared reference points. Empty if all common points were candidates.
    scale : ScaleDifference or None
        The difference of scale. None where it is part of the datum, or cannot be tested.
    variances : VarianceRatio
        The test of the two variance factors.
    elsewhere : dict
        The names that stand for different places, with the distance between those.
    """

    search: StableSet
    reference: tuple[str, ...]
    scale: ScaleDifference | None
    variances: VarianceRatio
    elsewhere: dict[str, float]

    @property
    def differences(self) -> Differences:
        """d, Q and H."""
        return self.search.held.differences

    def names(self, points: Collection[int]) -> tuple[str, ...]:
        """The ids of some points, without those that stand for different places."""
        ids = (self.differences.ids[point] for point in points)
        return tuple(name for name in ids if name not in self.elsewhere)

    @cached_property
    def compared(self) -> tuple[str, ...]:
        """The ids of all points that are compared."""
        return self.names(range(len(self.differences.ids)))

    @cached_property
    def stable(self) -> tuple[str, ...]:
        """The ids that carry the datum."""
        return self.names(self.search.held.points)

    @cached_property
    def moved(self) -> tuple[str, ...]:
        """The ids with a significant displacement."""
        return self.names(self.search.moved)

    @cached_property
    def rivals(self) -> tuple[tuple[str, ...], ...]:
        """Other stable sets that the data allow."""
        return tuple(self.names(rival) for rival in self.search.rivals)

    @cached_property
    def movements(self) -> dict[str, Movement]:
        """The displacement and the test of each point outside the stable set."""
        ids = self.differences.ids
        found = self.search.held.movements.items()
        return {ids[point]: each for point, each in found if ids[point] not in self.elsewhere}

    @property
    def displacements(self) -> dict[str, dict[str, float]]:
        """For each point, later minus first along each axis. A stable point is held at 0."""
        found = {}
        for name, common in zip(self.differences.ids, self.differences.common, strict=True):
            if name in self.movements:
                movement = self.movements[name]
                found[name] = dict(zip(movement.axes, movement.displacement.tolist(), strict=True))
            elif name not in self.elsewhere:
                found[name] = {axis: 0.0 for axis, has in zip("xyz", common, strict=True) if has}
        return found

    @cached_property
    def stable_tests(self) -> dict[str, Movement]:
        """The same for each stable point, when it alone is set free."""
        ids = self.differences.ids
        return {ids[point]: test for point, test in self.search.held.own_tests().items()}

    @cached_property
    def within_chance(self) -> tuple[str, ...]:
        """The moved points whose statistic one of so many points would reach by chance."""
        alpha = sidak(ALPHA, len(self.compared))
        limits = self.search.held.limits.at_level(alpha, np.arange(4))
        movements = self.movements
        return tuple(k for k in self.moved if movements[k].form <= limits[movements[k].dof])

    @cached_property
    def mimics(self) -> dict[str, list[Mimic]]:
        """For each moved point that has any, the undetected faults that would look the same."""
        ids = self.differences.ids
        points = [point for point in self.search.moved if ids[point] not in self.elsewhere]
        return {ids[point]: found for point, found in find_mimics(self.search.held, points).items()}


def find_deformation(
    first: FreeEpoch,
    later: FreeEpoch,
    reference: Collection[str] = (),
    *,
    sigma_known: bool = True,
    alpha0: float = ALPHA0,
    power: float = POWER,
) -> Deformation:
    """Find the stable points among ``reference``, or among all, and how the others moved.

    The epochs are taken as free of blunders. Reference points that they do not share are ignored.

    >>> from geoteach import adjust
    >>> from geoteach.datasets import monitored_dam
    >>> surveys = monitored_dam(0), monitored_dam(1, moves={"C": (0.0, -0.008)})
    >>> first, later = (FreeEpoch.of(adjust(survey.freed())) for survey in surveys)
    >>> find_deformation(first, later).moved
    ('C',)
    """
    variances = VarianceRatio.of(first.fit, later.fit)
    factors, dof = ((1.0, 1.0), np.inf) if sigma_known else variances.estimated()
    limits = Limits(alpha0, power, dof)
    ids = common_points(first, later)
    if len(ids) < 2:
        raise _too_few(first, later, ids)
    declared = [point for point, name in enumerate(ids) if name in reference]
    everything = list(range(len(ids)))

    far: set[int] = set()
    later = later.laid_on(first)
    for _ in range(MOST_PASSES):
        differences = Differences(first, later, factors)
        if len(differences.d) <= differences.H.shape[1]:
            raise _too_few(first, later, ids)
        candidates = declared or everything
        if not differences.carry_datum(candidates):
            raise TooFewReferences(
                f"The reference ({listing(ids[k] for k in declared)}) is too small to lay one "
                "epoch on the other: they could still turn or shift. Name more reference points, "
                "or none."
            )
        usable = [point for point in everything if point not in far]
        near = [point for point in candidates if point not in far]
        if differences.carry_datum(near):
            candidates = near
        search, scale = find_stable(differences, candidates, sorted({*usable, *candidates}), limits)

        searched_far = far
        far = _far_points(search)
        laid = later.laid_on(first, [ids[point] for point in search.held.points])
        turn = np.linalg.norm(laid.turn @ np.linalg.inv(later.turn) - np.eye(3))
        longest = max((each.length for each in search.held.movements.values()), default=0.0)
        if far == searched_far and turn * max(longest, 0.01) < NEGLIGIBLE:
            break
        later = laid

    # A declared reference point is never left out: however far it lies, that is reported.
    elsewhere = {ids[k]: search.held.movements[k].length for k in sorted(far - set(declared))}
    return Deformation(search, tuple(ids[k] for k in declared), scale, variances, elsewhere)


class TooFewReferences(InputError):
    """The reference points cannot carry the datum."""


def _too_few(first: FreeEpoch, later: FreeEpoch, ids: list[str]) -> InputError:
    shared = f"only {listing(ids)}" if ids else "no point"
    return InputError(
        f"{first.fit.network.name} and {later.fit.network.name} have {shared} in common, which is "
        "too few to show a movement. Check that a point has the same name in both epochs, and "
        "that both determine its position, or both its height."
    )


def unsighted_stations(differences: Differences) -> set[str]:
    """The stations that an epoch never observes from elsewhere, as is usual for a free station."""
    found: set[str] = set()
    for epoch in differences.epochs:
        network = epoch.fit.network
        starts = network.ends[:, 0]
        stations = starts[network.of_type(*ANGLES)]
        levelled = starts[~network.of_type(*ANGLES, *LENGTHS)]  # or measured by GNSS
        marks = np.union1d(network.ends[:, 1:], levelled)
        found.update(network.ids[row] for row in np.setdiff1d(stations, marks))
    return found


def _far_points(search: StableSet) -> set[int]:
    """The points that lie too far from their old places to have moved there."""
    if not search.congruent:
        return set()
    differences = search.held.differences
    lengths = {point: search.held.movements[point].length for point in search.moved}
    if max(lengths.values(), default=0) <= ANOTHER_SET_UP:
        return set()
    stations = unsighted_stations(differences)
    far = {k for k in lengths if differences.ids[k] in stations and lengths[k] > ANOTHER_SET_UP}
    if not search.held.dof:  # it may be the untested reference that is another mark
        return far
    large = {k: search.held.movements[k] for k in lengths.keys() - far if lengths[k] > LANDSLIDE}
    alone = _not_sliding(large)
    far |= {point for point in alone if lengths[point] > ANOTHER_MARK}
    # Where some stations were set out afresh, another may have come to lie near its old place.
    first, later = ({row.start for row in e.fit.network.observations} for e in differences.epochs)
    occupied = {point for point in lengths if differences.ids[point] in first & later}
    return far | (alone & occupied) if far & occupied & alone else far


def _not_sliding(movements: dict[int, Movement]) -> set[int]:
    """The points that did not go the way of at least half of the others."""
    ways = np.nan_to_num([one.in_space()[0] / one.length for one in movements.values()])
    ways = ways.reshape(-1, 3)
    companions = (ways @ ways.T > SAME_WAY).sum(axis=1) - 1
    needed = max((len(ways) - 1) / 2, 1)
    return {point for point, count in zip(movements, companions, strict=True) if count < needed}
