"""From checked epochs to their comparisons: what is corrected, and against which reference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from geoteach.analysis.comparison.instrument import may_stay_in, with_errors_of, within_the_sigmas
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.preparation import Epoch, needs_correcting
from geoteach.analysis.comparison.reference import framed_first, is_oriented
from geoteach.errors import listing
from geoteach.monitoring.deformation import Deformation, TooFewReferences, find_deformation
from geoteach.monitoring.free_epoch import FreeEpoch


@dataclass(frozen=True)
class Pairing:
    """All epochs, and how to compare them. ``named`` says that the user named the reference."""

    epochs: Sequence[Epoch]
    named: bool
    ignored: Sequence[str]
    sigma_known: bool
    keep_all: bool
    alpha0: float
    power: float

    def pair(self, later: Epoch, reference: list[str]) -> Pair:
        """Compare one later epoch with the first, and see what the result depends on."""
        pair = self._treated(later, reference)
        if not (self.sigma_known and pair.deformation.variances.contradict_the_sigmas):
            return pair
        a_posteriori = replace(self, sigma_known=False)._compared(*pair.epochs, reference, "")
        return replace(pair, if_estimated=a_posteriori.deformation)

    def _treated(self, later: Epoch, reference: list[str]) -> Pair:
        first = self.epochs[0]
        as_given = (_as_given(first), _as_given(later))
        if not any(map(needs_correcting, first.findings + later.findings)):
            return self._compared(*as_given, reference, "none")
        if self.keep_all:
            return self._compared(*as_given, reference, "kept")

        corrected = (with_errors_of(first, later), with_errors_of(later, first))
        pair = self._compared(*corrected, reference, "allowed for")
        small = all(map(within_the_sigmas, corrected))
        if not (small or pair.moved):
            return pair
        # An error that both epochs share drops out by itself, and to estimate it costs precision.
        # So one that makes little difference is left in, and both results are given.
        plain = self._compared(*as_given, reference, "left in")
        if small and may_stay_in(plain.deformation, pair.deformation):
            return replace(plain, if_corrected=pair.deformation)
        return replace(pair, as_observed=plain.deformation)

    def _compared(self, first: Epoch, later: Epoch, reference: list[str], treatment: str) -> Pair:
        free = [
            replace(FreeEpoch.of(epoch.adjustment, first.network), ignored=self.ignored)
            for epoch in (first, *self.epochs[1:], later)
        ]
        find = partial(
            find_deformation, sigma_known=self.sigma_known, alpha0=self.alpha0, power=self.power
        )
        base = framed_first(free)
        try:
            deformation = find(base, free[-1], reference)
        except TooFewReferences:
            if self.named:
                raise
            deformation = find(base, free[-1], [])
        oriented = any(is_oriented(epoch) for epoch in free)
        notes = self._left_out(first, later, reference, deformation)
        return Pair(first, later, deformation, treatment, oriented, notes)

    def _left_out(
        self, first: Epoch, later: Epoch, reference: list[str], deformation: Deformation
    ) -> tuple[str, ...]:
        """Notes on the points and the reference marks that took no part."""
        common = {*deformation.differences.ids, *self.ignored}
        both = f"{first.name} and {later.name}"
        observed = dict.fromkeys(first.adjustment.network.ids + later.adjustment.network.ids)
        lone = [name for name in observed if name not in common]
        notes = [f"Not compared, as asked: {listing(self.ignored)}."] if self.ignored else []
        if lone:
            notes.append(f"Not compared, as they are not in both {both}: {listing(lone)}.")
        if reference and not deformation.reference:
            notes.append(
                f"The marked points ({listing(reference)}) cannot carry the datum of {both}, "
                "so all common points were searched."
            )
        return tuple(notes)


def _as_given(epoch: Epoch) -> Epoch:
    return replace(epoch, adjustment=epoch.analysis.adjustment)
