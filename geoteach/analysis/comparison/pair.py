"""One later epoch against the first."""

from dataclasses import dataclass

from geoteach.analysis.comparison.preparation import Epoch
from geoteach.monitoring.deformation import Deformation, unsighted_stations
from geoteach.monitoring.mimics import Mimic


@dataclass(frozen=True, eq=False, repr=False)
class Pair:
    """One later epoch against the first.

    Attributes
    ----------
    first, later : Epoch
        Each with its ``name``, ``analysis`` and ``findings``.
    deformation : Deformation
        The tests behind the results.
    treatment : str
        What became of the epochs' findings: "none" to correct, "allowed for", "kept" in as the
        user asked, or "left in" as errors of the instrument that change little.
    oriented : bool
        Whether the axes are those of the input. If not, no epoch says where they point.
    notes : tuple of str
        What was left out, and why.
    if_corrected : Deformation or None
        Where findings are left in, what allowing for them would give.
    if_estimated : Deformation or None
        Where the residuals contradict the a priori σ, what the a posteriori σ would give.
    as_observed : Deformation or None
        Where findings are allowed for, what leaving them in would give.
    """

    first: Epoch
    later: Epoch
    deformation: Deformation
    treatment: str
    oriented: bool
    notes: tuple[str, ...]
    if_corrected: Deformation | None = None
    if_estimated: Deformation | None = None
    as_observed: Deformation | None = None

    def __repr__(self) -> str:
        return f"<{self.later.name} against {self.first.name}: {len(self.moved)} moved>"

    @property
    def epochs(self) -> tuple[Epoch, Epoch]:
        """The first epoch and the later."""
        return self.first, self.later

    @property
    def stable(self) -> tuple[str, ...]:
        """The ids that carry the datum."""
        return self.deformation.stable

    @property
    def moved(self) -> tuple[str, ...]:
        """The ids with a significant displacement."""
        return self.deformation.moved

    @property
    def mimics(self) -> dict[str, list[Mimic]]:
        """For each moved point that has any, the faults that would look the same.

        A finding may have named the wrong fault, so they are sought in the data as observed too.
        """
        found = (self.as_observed.mimics if self.as_observed else {}) | self.deformation.mimics
        return {name: found[name] for name in self.moved if name in found}

    @property
    def moved_by_corrections(self) -> tuple[str, ...]:
        """The moved points that would count as unmoved if the findings were left in."""
        other = self.as_observed
        if other is None or not other.search.congruent:
            return ()
        unmoved = set(other.compared) - set(other.moved)
        return tuple(name for name in self.moved if name in unmoved)

    @property
    def doubtful(self) -> tuple[str, ...]:
        """The moved points whose displacement a fault in either epoch would explain as well."""
        scale = self.deformation.scale
        off_centre = unsighted_stations(self.deformation.differences)
        explained = {*self.mimics, *self.moved_by_corrections, *off_centre}
        explained.update(scale.instead if scale else ())
        return tuple(name for name in self.moved if name in explained)

    @property
    def moved_if_corrected(self) -> tuple[str, ...]:
        """The further points that would count as moved if the findings were not left in."""
        if self.if_corrected is None:
            return ()
        return tuple(name for name in self.if_corrected.moved if name not in self.moved)

    @property
    def rivals(self) -> tuple[tuple[str, ...], ...]:
        """Other stable sets that the data allow."""
        return self.deformation.rivals

    @property
    def displacements(self) -> dict[str, dict[str, float]]:
        """For each point, later minus first along each axis, in metres. 0 for a stable point."""
        return self.deformation.displacements

    @property
    def statistics(self) -> dict[str, float]:
        """For each point that has a test, the quadratic form over its dimension.

        A stable point's is that of its displacement when it alone is set free.
        """
        tests = self.deformation.movements | self.deformation.stable_tests
        return {
            name: tests[name].statistic for name in self.deformation.compared if tests[name].dof
        }
