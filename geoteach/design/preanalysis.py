"""The precision and reliability that a network will have, and its best next observation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from geoteach.design.candidates import gains, line, new_sights
from geoteach.design.planning import Planned, errorless, unmeasured
from geoteach.design.separability import WorstPair, worst_pair
from geoteach.display import Result, counted
from geoteach.errors import InputError, listing
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.theory.least_squares import UNCONTROLLED
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.theory.ranking import ranked
from geoteach.theory.reliability import LARGEST_EFFECT, LEAST_REDUNDANCY, Reliability
from geoteach.units import SMALL_UNITS


@dataclass(frozen=True, eq=False, repr=False)
class Suggestion(Result):
    """The best observation to add to a plan.

    Attributes
    ----------
    observation : Observation
        What to measure.
    network : Network
        The plan with it, as its last row.
    helps : str
        The label of the weakest observation.
    before, after : float
        That observation's redundancy number, without and with the addition.
    """

    observation: Observation
    network: Network
    helps: str
    before: float
    after: float

    @property
    def verdict(self) -> str:
        """What to measure and what it gains, in a sentence."""
        new = self.observation
        name = new.name
        if line(new) in [line(old) for old in self.network.observations[:-1]]:
            name += " again"
        unit = new.error_unit
        space = "" if unit == "″" else " "
        sigma = f"{new.sigma / SMALL_UNITS[unit]:.3g}{space}{unit}"
        change = f"r of {self.helps} from {self.before:z.3f} to {self.after:z.3f}"
        return f"Measure {name} (σ = {sigma}): it lifts {change}."


@dataclass(frozen=True, eq=False, repr=False)
class Preanalysis(Reliability):
    """A plan's reliability. It has all that ``adjust(network).reliability()`` has.

    Attributes
    ----------
    fit : NetworkAdjustment
        The errorless adjustment, with its ``redundancy``, ``ellipses`` and ``points()``.
    """

    fit: NetworkAdjustment

    @property
    def weakest(self) -> int:
        """The row with the smallest redundancy number. Of equals, the first."""
        return int(ranked(self.fit.redundancy.max() - self.fit.redundancy)[0])

    @property
    def verdict(self) -> str:
        """Whether the plan meets the rules, and its weakest observation."""
        fit = self.fit
        labels = fit.model.labels
        rules = f"the rules r ≥ {LEAST_REDUNDANCY} and √λ̄ ≤ {LARGEST_EFFECT:g}"
        total = counted(len(labels), "observation")
        if self.weak:
            names = listing(labels[row] for row in self.weak)
            text = f"The plan breaks {rules} in {len(self.weak):,} of {total}: {names}."
        else:
            text = f"The plan meets {rules} with its {total}."
        if fit.defect:
            text += f" The datum is free, with a defect of {fit.defect}."
        return f"{text}\nThe weakest is {labels[self.weakest]}: {self._check_on(self.weakest)}."

    def _check_on(self, row: int) -> str:
        """How well one observation is checked, in words."""
        if not self.fit.controlled[row]:
            return "uncontrolled, so no error in it can be found"
        detectable = self.fit.model.show(row, self.mdb[row], ".1f")
        return (
            f"r = {self.fit.redundancy[row]:z.3f}, MDB {detectable}, "
            f"√λ̄ = {np.sqrt(self.lambda_bar[row]):.1f}"
        )

    def worst_pair(self) -> WorstPair:
        """The two observations that are hardest to separate. It takes one solution for each row.

        Examples
        --------
        >>> from geoteach.datasets import planned_layout
        >>> preanalyse(planned_layout()).worst_pair()
        The worst pair, C-R and D-R, breaks the rule |ρ| ≤ 0.8: |ρ| = 1.000, type III error 50%.
        """
        return worst_pair(self.fit, self.lambda0)

    def suggest(self, candidates: Iterable[Planned] | None = None) -> Suggestion:
        """The one added observation that raises the smallest redundancy number most.

        Parameters
        ----------
        candidates : list, optional
            What could be measured, written as for ``plan``. By default these are all new sights
            among the 25 nearest points or, if none of those helps, a repeat.

        Returns
        -------
        Suggestion
            With the ``observation``, and the ``network`` that has it.

        Examples
        --------
        >>> from geoteach import Point, design
        >>> loop = [("dh", start, end, 0.001) for start, end in ("AB", "BC", "CA")]
        >>> points = [Point("A", z=0, fixed="z"), Point("B"), Point("C")]
        >>> preanalyse(design.plan(points, loop)).suggest()
        Measure dh A-B again (σ = 1 mm): it lifts r of A-B from 0.333 to 0.600.
        """
        fit = self.fit
        network = fit.network
        row = self.weakest
        if candidates is None:
            sights = new_sights(fit, row)
        else:
            sights = [unmeasured(candidate) for candidate in candidates]
        rises = gains(fit, row, sights)
        if candidates is None and rises.max(initial=0) <= UNCONTROLLED:
            sights = [network.observations[row]]
            rises = gains(fit, row, sights)
        if rises.max(initial=0) <= UNCONTROLLED:
            raise InputError(f"No candidate checks {network.labels[row]}. Offer other lines.")
        best = ranked(np.maximum(rises, 0))[0]
        larger = replace(network, observations=[*network.observations, sights[best]])
        larger = errorless(larger, fit.coordinates)
        before = float(fit.redundancy[row])
        after = before + float(rises[best])
        return Suggestion(larger.observations[-1], larger, network.labels[row], before, after)


def preanalyse(network: Network, *, alpha0: float = ALPHA0, power: float = POWER) -> Preanalysis:
    """Judge a network by its geometry and sigmas alone (thesis chapter 9).

    Every observation should be checked by the others, and an error that escapes the test should
    do little to the coordinates::

        rᵢ ≥ 0.35,    √λ̄ᵢ ≤ 10

    Parameters
    ----------
    network : Network
        From ``plan``, or a measured one. Measured values serve only to place points that have
        no coordinates.
    alpha0, power : float
        The significance level of the w-test, and the chance of finding an error of one MDB.

    Returns
    -------
    Preanalysis
        The reliability, with ``weakest``, ``worst_pair()`` and ``suggest()``.

    Raises
    ------
    UndeterminedError
        If the layout cannot be solved. It names the loose points.

    Examples
    --------
    >>> from geoteach import Point, design
    >>> loop = [("dh", start, end, 0.001) for start, end in ("AB", "BC", "CD", "DA")]
    >>> points = [Point("A", z=0, fixed="z"), Point("B"), Point("C"), Point("D")]
    >>> preanalyse(design.plan(points, loop)).suggest()
    Measure dh A-C (σ = 1 mm): it lifts r of A-B from 0.250 to 0.375.
    """
    if not isinstance(network, Network):
        raise InputError("preanalyse takes a Network. Make one with plan or read_network.")
    fit = adjust(errorless(network))
    unobserved = listing(np.array(network.ids)[~fit.unknowns.used.any(axis=1)])
    meant_to_be_free = any(point.datum for point in network.points)
    if fit.defect and unobserved and not meant_to_be_free:
        loose = np.flatnonzero(fit.unknowns.free.any(axis=1))
        cause = f"with no line to the fixed {unobserved}, too little holds"
        raise fit.unknowns.loose(loose, cause)
    return Preanalysis(fit, alpha0, power)
