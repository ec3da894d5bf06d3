"""Wrong, swapped, rotated and re-used names: a point so far from its place that it is another.

No linear model holds for these. So the readings in doubt are given a point of their own, and the
network is adjusted. If that point falls on a known one, its name is the one that fits.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice, permutations
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.causes import OTHER_MARK
from geoteach.analysis.diagnosis.screening import Screened, screened
from geoteach.analysis.diagnosis.search import ABOUT_AS_WELL
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array
from geoteach.errors import InputError, listing
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.equations import END, START
from geoteach.survey.network import Network
from geoteach.survey.records import Point
from geoteach.survey.traits import LEVELLED, SIGHTS
from geoteach.units import amount

MOST_RENAMINGS = 6
MOST_TRIED = 60  # proposals, as each costs an adjustment; half as many for each further renaming
PATIENCE = 60_000  # those proposals times the observations
FEW = 3  # the set-ups, targets and points that misfit most
NEAR = 0.2  # of its distance from the booked point: a new point so near to a known one may be it
NO_ACCIDENT = 50.0  # the rise of vᵀPv, in variance factors, up to which two points are one
NEW = " (2)"


@dataclass(frozen=True)
class Renaming:
    """In these ``rows``, each of the ``names`` is to be read as another. That may be a new one."""

    rows: tuple[int, ...]
    names: Mapping[str, str]

    def applied_to(self, network: Network) -> Network:
        stated = network.with_faces_stated()
        readings = list(stated.observations)
        for row in self.rows:
            one = readings[row]
            start, end, back = (
                self.names.get(name, name) for name in (one.start, one.end, one.back)
            )
            if start != one.start and one.type in SIGHTS:  # it stays a set-up of its own
                one = replace(one, set=f"{one.set}/{one.start}", setup=f"{one.setup}/{one.start}")
            readings[row] = replace(one, start=start, end=end, back=back)
        new = [Point(name) for name in self.names.values() if name not in network.ids]
        return replace(stated, points=[*network.points, *new], observations=readings)


class Named(NamedTuple):
    """The network with its names put right, and the findings that say how.

    A name that rests on a single coincidence is only ``possible``, and is not applied.
    """

    network: Network
    adjustment: NetworkAdjustment | None
    findings: tuple[Finding, ...] = ()
    possible: tuple[Finding, ...] = ()


def put_names_right(network: Network, adjustment: NetworkAdjustment | None, brief: bool) -> Named:
    """Rename what then fits, while that leaves fewer wild readings. If ``brief``, try only few."""
    named = Named(network, adjustment)
    before = screened(network, adjustment.searchable if adjustment else None)
    patience = min(2 * FEW if brief else MOST_TRIED, PATIENCE // len(network.observations))
    for _ in range(MOST_RENAMINGS):
        if not before or not before.wild.size:
            break
        found = _best_renamings(before, max(patience, FEW))
        patience //= 2
        if not found:
            break
        finding, *rivals = (_finding(renaming, before.network, after) for renaming, after in found)
        renaming, after = found[0]
        if len(set(before.geometry.sights[list(renaming.rows)])) == 1:
            return named._replace(possible=(finding, *rivals))
        earlier = named.findings
        if earlier and finding.cause == "swap" and {*earlier[-1].observations} & {*renaming.rows}:
            rows = tuple(sorted({*earlier[-1].observations, *renaming.rows}))  # it is one mistake
            pairs = [(network.observations[k].end, after.network.observations[k].end) for k in rows]
            names = {old: new for old, new in pairs if old != new}
            earlier, finding = earlier[:-1], _finding(Renaming(rows, names), network, after)
        finding = replace(finding, rivals=tuple(rivals))
        try:
            adjustment = adjust(after.network, like=NetworkAdjustment(after.solution))
        except InputError:
            break
        named = Named(after.network, adjustment, (*earlier, finding))
        before = after
    return named


def _best_renamings(before: Screened, most: int) -> list[tuple[Renaming, Screened]]:
    """The renaming that leaves the least misfit, and those that do about as well."""
    found: list[tuple[Renaming, Screened]] = []
    tried: list[Renaming] = []
    for proposal in islice(_proposals(before), most):
        perfect = [one.names for one, after in found if not after.wild.size]
        if proposal in tried or (perfect and proposal.names not in perfect):
            continue
        tried.append(proposal)
        found += _outcomes(proposal, before)
    found = [pair for pair in found if pair[1].misfits(before) < before.misfits(before)]
    found.sort(key=lambda pair: (pair[1].misfits(before), round(pair[1].vtpv)))
    alike: list[tuple[Renaming, Screened]] = []
    for renaming, after in found:
        best = found[0][1]
        is_close = after.vtpv < best.vtpv + ABOUT_AS_WELL * best.factor
        is_new = not any({*renaming.rows} & {*other.rows} for other, _ in alike)
        if after.misfits(before) == best.misfits(before) and is_close and is_new:
            alike.append((renaming, after))
    return alike


def _outcomes(proposal: Renaming, before: Screened) -> Iterator[tuple[Renaming, Screened]]:
    """What a proposal comes to: the known names that fit its new points, or else the new point."""
    network = before.network
    after = _fitting(proposal, before)
    if after is None:
        return
    if len(after.network.points) == len(network.points):
        yield proposal, after
        return
    places = dict(zip(after.network.ids, after.coordinates, strict=True))

    def twin(name: str, other: str) -> str | None:
        apart = np.sqrt(np.nansum((after.coordinates - places[name]) ** 2, axis=1))
        apart[np.isnan(after.coordinates - places[name]).all(axis=1)] = np.inf
        apart[after.network.ids.index(name)] = apart[len(network.points) :] = np.inf
        is_near = apart.min() < min(NEAR * _distance(places[name], places[other]), OTHER_MARK)
        return network.ids[apart.argmin()] if is_near else None

    known = {old: name for old, new in proposal.names.items() if (name := twin(new, old))}
    rows = [row for row in proposal.rows if known.keys() & {*network.observations[row].points}]
    match = Renaming(tuple(rows), known)
    (old, new), *others = proposal.names.items()
    touching = np.flatnonzero((network.ends == network.ids.index(old)).any(axis=1))
    rest = np.setdiff1d(touching, proposal.rows)
    if not known and not others and (name := twin(old, new)):  # the other readings are at fault
        match = Renaming(tuple(rest.tolist()), {old: name})
    joined = _fitting(match, before) if match.names else None
    if joined and joined.vtpv < after.vtpv + NO_ACCIDENT * after.factor * len(match.names):
        yield match, joined
    elif not others and _distance(places[old], places[new]) > OTHER_MARK and after.fits(rest):
        yield proposal, after


def _fitting(renaming: Renaming, before: Screened) -> Screened | None:
    """The adjustment with these names, if the renamed readings then fit."""
    with suppress(InputError):
        after = screened(renaming.applied_to(before.network), earlier=before)
        return after if after and after.fits(np.array(renaming.rows)) else None
    return None


def _distance(place: Array, other: Array) -> float:
    return float(np.sqrt(np.nansum((place - other) ** 2)))


def _proposals(before: Screened) -> Iterator[Renaming]:
    """What to try, from where the wild readings lie."""
    geometry = before.geometry
    network = before.network
    wild = before.wild[np.unique(geometry.sights[before.wild], return_index=True)[1]]
    if len(wild) < 2 and not network.of_type(*LEVELLED)[wild].any():
        return
    targets = before.coordinates[np.unique(network.ends[wild, END])]
    apart = np.sqrt(np.nansum((targets[:, None] - before.coordinates) ** 2, axis=2))
    if before.reach < NEAR * apart[apart > 0].min(initial=OTHER_MARK):  # no other point is so near
        return
    blame = np.bincount(network.ends[wild, END], minlength=len(network.points))
    as_either = blame + np.bincount(network.ends[wild, START], minlength=len(blame))
    turns = np.unique(geometry.occasions, return_inverse=True)[1]
    fixed = _worst((as_either + 1) * network.fixed.any(axis=1), FEW)
    for one, other in combinations(fixed, 2) if as_either[fixed].sum() > 1 else ():
        yield _renamed(network, turns >= 0, {one: other, other: one})
    splits = []  # one name for two places: after its longest pause, or where it is wild
    for point in _worst(as_either - 1 + 2 * (len(wild) > 2 * FEW), 4 * FEW):
        touching = (network.ends == point).any(axis=1)
        own = np.unique(turns[touching])
        if len(own) > 1:
            pause = np.diff(own).argmax()
            where_wild = np.isin(turns, turns[before.wild[touching[before.wild]]])
            splits.append((np.diff(own)[pause], _detached(network, turns > own[pause], point)))
            splits.append((0, _detached(network, where_wild, point)))

    first_rows = np.unique(geometry.lines, return_index=True)[1]
    by_setup = np.bincount(geometry.setups[first_rows], blame[network.ends[first_rows, END]])
    by_setup += FEW * np.bincount(geometry.setups[wild], minlength=len(by_setup))
    setups = [geometry.setups == setup for setup in _worst(by_setup, FEW + 1)]
    for here in setups:
        yield from _in_setup(before, here, blame)
        if here is setups[0]:
            yield from (split for pause, split in splits if pause > FEW)
    yield from (split for _, split in splits)


def _in_setup(before: Screened, here: Array, blame: Array) -> Iterator[Renaming]:
    """Its wild targets or its station as new points, and its worst targets in another order."""
    geometry = before.geometry
    network = before.network
    rows = np.arange(len(here))
    is_wild = here & np.isin(rows, before.wild)
    pointings = np.isin(geometry.pointings, geometry.pointings[is_wild])
    targets = np.unique(network.ends[is_wild, END]).tolist()
    if 0 < len(targets) <= FEW:
        yield _detached(network, pointings, *targets)
    seen = np.unique(network.ends[here, END:])
    worst = seen[_worst(blame[seen] + (len(seen) <= FEW), FEW)].tolist()
    for order in islice(permutations(worst), 1, None):
        yield _renamed(network, here, dict(zip(worst, order, strict=True)))
    for chosen in (pointings, is_wild) if len(targets) == 2 else ():  # in one round, or one type
        yield _renamed(network, chosen, dict(zip(targets, targets[::-1], strict=True)))
    if targets:
        first, last = rows[pointings][[0, -1]]
        for chosen in (here, here & (rows >= first) & (rows <= last)):
            yield _detached(network, chosen, network.ends[here, START][0])
    for target in worst:
        yield _detached(network, here, target)


def _worst(blame: Array, count: int) -> list[int]:
    return [k for k in np.argsort(-blame, kind="stable")[:count].tolist() if blame[k] > 0]


def _renaming(network: Network, chosen: Array, names: Mapping[int, str]) -> Renaming:
    rows = np.flatnonzero(chosen & np.isin(network.ends, list(names)).any(axis=1))
    return Renaming(tuple(rows.tolist()), {network.ids[k]: name for k, name in names.items()})


def _detached(network: Network, chosen: Array, *points: int) -> Renaming:
    return _renaming(network, chosen, {point: network.ids[point] + NEW for point in points})


def _renamed(network: Network, chosen: Array, points: Mapping[int, int]) -> Renaming:
    names = {old: network.ids[new] for old, new in points.items() if old != new}
    return _renaming(network, chosen, names)


def _finding(renaming: Renaming, network: Network, after: Screened) -> Finding:
    readings = [network.observations[row] for row in renaming.rows]
    first = readings[0]
    stations = dict.fromkeys(one.start for one in readings)
    at = listing(stations, FEW) + (f" ({first.place})" if first.place else "")
    (old, new), *others = renaming.names.items()
    cause, point = "name", old
    advice = "Correct that after a look at the field book, and analyse again."
    if new not in network.ids:
        apart = _distance(*after.coordinates[[network.ids.index(old), -1]])
        text = f"The name {old} is used for two places, {amount(apart)} apart. The second is"
        text += f" in the readings at {at}, and is called {new} here."
    elif len(others) == 1 and renaming.names.get(new) == old:
        kinds = listing(dict.fromkeys(one.type for one in readings))
        cause, point = "swap", first.start
        text = f"The targets {old} and {new} are swapped at {at}, in {kinds}."
        if len(stations) > 1 or old in stations or new in stations:
            cause, point = "fixed point", old
            text = f"The names of the fixed points {old} and {new} seem to be swapped."
    elif list(stations) == [old]:
        text = f"A wrong name: the set-up booked as {at} fits {new}."
    else:
        fits = listing(f"{old} fits {new}" for old, new in renaming.names.items())
        text = f"{'Wrong names' if others else 'A wrong name'} at {at}: what is booked as {fits}."
        point = first.start if others else old
    return Finding(cause, renaming.rows, point, None, None, "", text, advice)
