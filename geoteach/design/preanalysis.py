"""The precision and reliability that a network will have, and its best next observation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from geoteach.design.candidates import gains, line, new_sights
from geoteach.design.planning import Planned, errorless, unmeasured
from geoteach.display import Result, counted
from geoteach.errors import InputError, listing
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.theory.least_squares import UNCONTROLLED
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.theory.ranking import ranked
from geoteach.theory.reliability import LARGEST_EFFECT, LEAST_REDUNDANCY, Reliability
from geoteach.units import SMALL_UNITS


@dataclass(frozen=True, eq=False, repr=False)
class Suggestion(Result):
    """The ``observation`` to add, the ``network`` with it, and r of ``helps`` before and after."""

    observation: Observation
    network: Network
    helps: str
    before: float
    after: float

    @property
    def verdict(self) -> str:
        new, unit = self.observation, self.observation.error_unit
        sigma = f"{new.sigma / SMALL_UNITS[unit]:.3g}{' ' * (unit != '″')}{unit}"
        again = " again" * (line(new) in map(line, self.network.observations[:-1]))
        change = f"r of {self.helps} from {self.before:z.3f} to {self.after:z.3f}"
        return f"Measure {new.name}{again} (σ = {sigma}): it lifts {change}."


@dataclass(frozen=True, eq=False, repr=False)
class Preanalysis(Reliability):
    """A plan's reliability. ``fit`` has its ``redundancy``, ``ellipses`` and ``points()``."""

    fit: NetworkAdjustment

    @property
    def weakest(self) -> int:
        """The row with the smallest redundancy number. Of equals, the first."""
        return int(ranked(self.fit.redundancy.max() - self.fit.redundancy)[0])

    @property
    def verdict(self) -> str:
        fit, row, weak = self.fit, self.weakest, self.weak
        rules = f"the rules r ≥ {LEAST_REDUNDANCY} and √λ̄ ≤ {LARGEST_EFFECT:g}"
        total, names = counted(len(fit.v), "observation"), fit.model.labels
        broken = f"breaks {rules} in {len(weak):,} of {total}: {listing(names[k] for k in weak)}"
        check = "uncontrolled, so no error in it can be found"
        if fit.controlled[row]:
            check = f"r = {fit.redundancy[row]:z.3f}, detectable error "
            check += f"{fit.model.show(row, self.mdb[row], '.1f')}, "
            check += f"√λ̄ = {np.sqrt(self.lambda_bar[row]):.1f}"
        free = f" The datum is free, with a defect of {fit.defect}." * bool(fit.defect)
        outcome = broken if weak else f"meets {rules} with its {total}"
        return f"The plan {outcome}.{free}\nThe weakest is {names[row]}: {check}."

    def suggest(self, candidates: Iterable[Planned] | None = None) -> Suggestion:
        """The one added observation that raises the smallest redundancy number most.

        ``candidates`` lists what could be measured, written as for ``plan``. By default these
        are all new sights among the 25 nearest points or, if none of those helps, a repeat.
        """
        fit, row, network = self.fit, self.weakest, self.fit.network
        sights = new_sights(fit, row) if candidates is None else list(map(unmeasured, candidates))
        if (rises := gains(fit, row, sights)).max(initial=0) <= UNCONTROLLED and candidates is None:
            rises = gains(fit, row, sights := [network.observations[row]])
        if rises.max(initial=0) <= UNCONTROLLED:
            raise InputError(f"No candidate checks {network.labels[row]}. Offer other lines.")
        best, before = ranked(np.maximum(rises, 0))[0], float(fit.redundancy[row])
        larger = replace(network, observations=[*network.observations, sights[best]])
        larger, after = errorless(larger, fit.coordinates), before + float(rises[best])
        return Suggestion(larger.observations[-1], larger, network.labels[row], before, after)


def preanalyse(network: Network, *, alpha0: float = ALPHA0, power: float = POWER) -> Preanalysis:
    """Judge a network by its geometry and sigmas alone, against rᵢ ≥ 0.35 and √λ̄ᵢ ≤ 10.

    Measured values serve only to place points that have no coordinates. A layout that cannot be
    solved raises ``UndeterminedError``, which names the loose points.

    >>> from geoteach import Point, design
    >>> loop = [("dh", start, end, 0.001) for start, end in ("AB", "BC", "CD", "DA")]
    >>> points = [Point("A", z=0, fixed="z"), Point("B"), Point("C"), Point("D")]
    >>> preanalyse(design.plan(points, loop)).suggest()
    Measure dh A-C (σ = 1 mm): it lifts r of A-B from 0.250 to 0.375.
    """
    if not isinstance(network, Network):
        raise InputError("preanalyse takes a Network. Make one with plan or read_network.")
    fit = NetworkAdjustment(errorless(network))
    idle = listing(np.array(network.ids)[~fit.unknowns.used.any(axis=1)])
    if fit.defect and idle and not any(point.datum for point in network.points):
        loose = np.flatnonzero(fit.unknowns.free.any(axis=1))  # meant to be held, yet free to move
        raise fit.unknowns.loose(loose, f"with no line to the fixed {idle}, too little holds")
    return Preanalysis(fit, alpha0, power)
