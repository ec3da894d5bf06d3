"""What else would give the same differences: the doubts that go with a comparison."""

from collections.abc import Iterator

from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.preparation import needs_correcting
from geoteach.analysis.warnings import Caution
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.monitoring.deformation import LANDSLIDE, unsighted_stations
from geoteach.monitoring.mimics import Mimic
from geoteach.units import SMALL_UNITS, amount, quantity

#: The kinds of caution that put the stable set, and so every displacement, in doubt.
GRAVE = ("no stable set", "reference", "untested", "majority")
#: The level at which an epoch's residuals count as too large for its sigmas.
ALPHA_WEIGHTS = 0.01
#: So many points or sets are spelt out in one caution.
MOST_NAMED = 3


def cautions(pair: Pair) -> list[Caution]:
    """All doubts, the gravest first."""
    of_the_whole = (_datum, _rivals, _weights, _left_in, _curvature, _scale, _together)
    sources = (*of_the_whole, _chance, _mimics, _marks, _frame)
    return [caution for source in sources for caution in source(pair)]


def ppm(share: float, spec: str = "+z.1f") -> str:
    """A scale in parts per million."""
    return f"{share * 1e6:{spec}} ppm"


def _datum(pair: Pair) -> Iterator[Caution]:
    deformation = pair.deformation
    search = deformation.search
    stable = listing(pair.stable)
    if not search.congruent:
        yield Caution(
            "no stable set",
            f"No group of points has kept its shape. The displacements are only relative to "
            f"{stable}, which may have moved too. Check the names, the units and the sigmas.",
        )
        return
    if search.widened:
        yield Caution(
            "reference",
            f"The reference points {listing(deformation.reference)} have moved against one "
            "another, and no part of them passes a test. So all common points were searched, "
            "on the assumption that the largest congruent group is the one that stayed.",
        )
    if not pair.stable:
        return
    if not search.held.dof:
        yield Caution(
            "untested",
            f"The reference ({stable}) only just carries the datum, so it cannot be tested. "
            "A movement of it would show as a movement of the other points.",
        )
    candidates = searched(pair)
    if len(pair.stable) <= len(candidates) / 2:
        yield Caution(
            "majority",
            f"No majority is stable: only {len(pair.stable)} of {len(candidates)} points agree. "
            "They may have moved together, or agree by chance.",
        )


def searched(pair: Pair) -> tuple[str, ...]:
    """The ids among which the stable set was sought."""
    deformation = pair.deformation
    if deformation.reference and not deformation.search.widened:
        return deformation.reference
    return deformation.compared


def _rivals(pair: Pair) -> Iterator[Caution]:
    for rival in pair.rivals[:MOST_NAMED]:
        blamed = listing(name for name in pair.stable if name not in rival)
        if set(rival) & set(pair.stable):
            added = listing(name for name in rival if name not in pair.stable)
            text = f"The data also allow a stable set with {added} in place of {blamed}."
        else:
            text = (
                f"The data also allow that {listing(rival)} stayed, and that {blamed} moved. "
                "Only a point on ground that is known to be firm can settle it."
            )
        yield Caution("rivals", text)
    if len(pair.rivals) > MOST_NAMED:
        more = counted(len(pair.rivals) - MOST_NAMED, "more alternative set")
        yield Caution("rivals", f"The tables list {more}.")


def _weights(pair: Pair) -> Iterator[Caution]:
    sigma_known = pair.deformation.search.held.limits.sigma_known
    for epoch in pair.epochs:
        fit = epoch.adjustment
        for doubt in epoch.doubts:
            yield Caution("unchecked", doubt)
        if pair.treatment == "kept" and any(map(needs_correcting, epoch.findings)):
            yield Caution(
                "findings",
                f"All observations of {epoch.name} are kept in spite of its findings, which may "
                "pass for movements.",
            )
        elif not fit.dof:
            yield Caution(
                "unchecked",
                f"{epoch.name} has no redundancy, so a blunder in it would pass for a movement.",
            )
        elif sigma_known and fit.global_test(ALPHA_WEIGHTS).passed is False:
            yield Caution(
                "weights",
                f"The residuals of {epoch.name} are {fit.variance_factor**0.5:.1f} times what its "
                "sigmas allow, so noise may pass for movement. Compare with the a posteriori σ.",
            )


def _left_in(pair: Pair) -> Iterator[Caution]:
    if pair.moved_by_corrections:
        names = listing(pair.moved_by_corrections)
        yield Caution("findings", f"Moved only if the findings below are right: {names}.")
    if pair.if_corrected is None or not pair.moved_if_corrected:
        return
    movements = pair.if_corrected.movements
    sizes = [f"{name} ({amount(movements[name].length)})" for name in pair.moved_if_corrected]
    yield Caution(
        "findings",
        f"With the instrument's errors allowed for, {listing(sizes)} would count as moved. "
        "Check the instrument before you rule out a movement of that size.",
    )


def _curvature(pair: Pair) -> Iterator[Caution]:
    """Curvature that neither epoch can see drops out only where both have the same sights."""
    if not any("z" in pair.deformation.movements[name].axes for name in pair.moved):
        return
    first, later = ({row.name for row in epoch.network.observations} for epoch in pair.epochs)
    if first == later and not pair.deformation.elsewhere:
        return
    for epoch in pair.epochs:
        for warning in epoch.analysis.warnings:
            if warning.kind == "curvature":
                lead = "The epochs have different sights, so curvature may pass for a movement."
                yield Caution("curvature", f"{lead} In {epoch.name}: {warning.text}")
                return


def _scale(pair: Pair) -> Iterator[Caution]:
    scale = pair.deformation.scale
    if scale is None:
        return
    levelling = pair.deformation.differences.levelling
    if scale.allowed:
        what = "height differences" if levelling else "lengths"
        check = "staffs" if levelling else "distance meters, weather corrections and grid scales"
        text = (
            f"The {what} of {pair.later.name} differ by {ppm(scale.size)} ± "
            f"{ppm(scale.sigma, '.1f')} from those of {pair.first.name}. That is taken as an "
            f"error of scale, and allowed for: check the {check}. An even expansion or shrinkage "
            "of the whole site would look the same."
        )
        if scale.instead:
            text += f" So, nearly, would a movement of {listing(scale.instead)}."
        yield Caution("scale", text)
    elif scale.instead:
        yield Caution(
            "scale",
            f"A difference of scale of {ppm(scale.size)} would explain "
            f"{listing(scale.instead)} about as well as a movement does.",
        )


def _together(pair: Pair) -> Iterator[Caution]:
    search = pair.deformation.search
    quiet = search.quiet
    if search.congruent and quiet.omega > quiet.limit:
        points = f"The {len(quiet.points)} {'other ' if pair.moved else ''}points"
        yield Caution(
            "together",
            f"{points} fail the congruence test together (Ω = {quiet.omega:.1f} against "
            f"{quiet.limit:.1f}, h = {quiet.dof}), though none fails alone. Several may have "
            "moved a little, or the epochs differ by more than their sigmas admit.",
        )


def _chance(pair: Pair) -> Iterator[Caution]:
    names = pair.deformation.within_chance
    if names:
        yield Caution(
            "chance",
            f"Only just beyond the critical value: {listing(names)}. Among "
            f"{len(pair.deformation.compared):,} points, chance alone can do as much.",
        )


def describe_mimic(pair: Pair, mimic: Mimic) -> str:
    """A fault's size and place, as in ``+4.0 mm in distance A-B of epoch 2``."""
    unit = mimic.unit
    digits = "+.1f" if abs(mimic.size) >= SMALL_UNITS[unit] else "+.2f"
    return (
        f"{quantity(mimic.size, unit, digits)} in {mimic.place} of {pair.epochs[mimic.epoch].name}"
    )


def _mimics(pair: Pair) -> Iterator[Caution]:
    if not pair.mimics:
        return
    cases = []
    for name, found in pair.mimics.items():
        likeliest = [describe_mimic(pair, mimic) for mimic in found[:2]]  # often one in each epoch
        cases.append(f"{name} ({', or '.join(likeliest)})")
    yield Caution(
        "mimic",
        f"One undetected fault could mimic the movement of {listing(cases, MOST_NAMED)}. "
        "Measure again, if possible from another station.",
    )


def _marks(pair: Pair) -> Iterator[Caution]:
    deformation = pair.deformation
    if deformation.elsewhere:
        apart = [f"{name} ({amount(far)} apart)" for name, far in deformation.elsewhere.items()]
        yield Caution(
            "elsewhere",
            f"Left out, as a name for different places in the two epochs: {listing(apart)}. "
            "If one is the same mark, it has moved by that much.",
        )
    far = [name for name in pair.moved if deformation.movements[name].length > LANDSLIDE]
    if far:
        text = f"So large a movement may be another mark under the same name: {listing(far)}."
        yield Caution("mark", text)
    stations = unsighted_stations(deformation.differences) if pair.moved else set()
    set_ups = [name for name in pair.moved if name in stations]
    if set_ups:
        yield Caution(
            "station",
            f"Occupied but never sighted: {listing(set_ups)}. An instrument that was set up a "
            "little differently would look the same as a movement.",
        )


def _frame(pair: Pair) -> Iterator[Caution]:
    if pair.oriented:
        return
    text = "No epoch has coordinates or an azimuth, so the axes x and y point in an arbitrary way."
    if all("scale" in epoch.freedoms for epoch in pair.deformation.differences.epochs):
        text += " With no distance, the unit of length is arbitrary too."
    yield Caution("frame", f"{text} Give rough coordinates for two points.")
