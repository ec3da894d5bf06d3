"""The verdict of a comparison, in a few plain lines."""

from collections.abc import Sequence
from functools import partial

from geoteach.analysis.comparison.cautions import GRAVE, cautions, ppm, searched
from geoteach.analysis.comparison.instrument import changes
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.preparation import Epoch
from geoteach.analysis.opening import options_line
from geoteach.analysis.text import first_few, joined
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.monitoring.congruence import Movement
from geoteach.survey.datum import datum_note
from geoteach.units import MM, amount

#: The verdict spells out so many movements, findings and notes. The report has them all.
MOST_LINES = 8
_first_few = partial(first_few, most=MOST_LINES, indent="  ")


def verdict(pairs: Sequence[Pair], options: Sequence[str] = ()) -> str:
    """A paragraph for each later epoch, then the findings of the epochs, the options and notes."""
    paragraphs = []
    for pair in pairs:
        lines = [f"{title(pair)}: {headline(pair)}"]
        movements = pair.deformation.movements
        lines += _first_few([f"  {name}: {_size(movements[name])}" for name in largest_first(pair)])
        lines += [f"! {caution.text}" for caution in cautions(pair)]
        lines += [f"- {line}" for line in evidence(pair)]
        paragraphs.append(lines)
    epochs = epochs_of(pairs)
    paragraphs.append([line for epoch in epochs for line in _first_few(findings(epoch))])
    reading = [option for epoch in epochs for option in epoch.network.options]
    paragraphs.append([options_line([*reading, *options])])
    paragraphs.append(_first_few([f"Note: {note}" for note in notes(pairs)]))
    return joined(paragraphs)


def epochs_of(pairs: Sequence[Pair]) -> list[Epoch]:
    """The first epoch, and then each later one."""
    return [pairs[0].first, *(pair.later for pair in pairs)]


def title(pair: Pair) -> str:
    """Which epochs are compared."""
    return f"{pair.later.name} against {pair.first.name}"


def largest_first(pair: Pair) -> list[str]:
    """The moved points, by the length of their displacement."""
    return sorted(pair.moved, key=lambda name: -pair.deformation.movements[name].length)


def headline(pair: Pair) -> str:
    """The answer in a sentence or two."""
    deformation = pair.deformation
    kinds = {caution.kind for caution in cautions(pair)}
    total = counted(len(deformation.compared), "point")
    names = listing(largest_first(pair))
    if "no stable set" in kinds:
        return "The network has changed its shape, but the data do not show which points moved."
    if not pair.moved and "together" in kinds:
        text = f"None of {total} has moved by its own test, but together they have changed."
    elif not pair.moved:
        text = f"No movement is found in {total}."
    elif len(deformation.within_chance) == len(pair.moved):
        text = f"No clear movement in {total}, but a slight sign of one at {names}."
    else:
        text = f"{len(pair.moved):,} of {total} moved: {names}."
        if deformation.within_chance:
            text += f" At {len(deformation.within_chance):,} of them the sign is slight."
    doubtful = pair.doubtful
    if doubtful:
        text += f" In doubt, as a fault in one epoch would look the same: {listing(doubtful)}."
    text += _with_estimated_sigma(pair)
    if pair.moved_if_corrected:
        text += f" An error of the instrument leaves {listing(pair.moved_if_corrected)} in doubt."
    if deformation.scale and deformation.scale.allowed:
        text += f" The scale differs by {ppm(deformation.scale.size)}."
    if deformation.elsewhere:
        text += f" Not compared, as different places: {listing(deformation.elsewhere)}."
    close_rival = any(set(rival) & set(pair.stable) for rival in pair.rivals)
    larger_rival = any(len(rival) > len(pair.stable) for rival in pair.rivals)
    if kinds & set(GRAVE) or ((close_rival or larger_rival) and pair.moved):
        text += f" This holds only if {listing(pair.stable, 6)} stayed, which is in doubt."
    elif pair.rivals and pair.moved:
        text += " This assumes that the larger of two groups is the one that stayed."
    return text


def _with_estimated_sigma(pair: Pair) -> str:
    """The other answer, if the sigmas decide between two."""
    other = pair.if_estimated
    if other is None or other.moved == pair.moved:
        return ""
    sizes = [f"{name} ({amount(other.movements[name].length)})" for name in other.moved]
    ratio = (sum(other.differences.factors) / 2) ** 0.5
    return (
        f" But this depends on the sigmas, as the residuals are {ratio:.2g} times what they allow. "
        f"With the a posteriori σ (--estimate-sigma), {listing(sizes) or 'no point'} moved."
    )


def _size(movement: Movement) -> str:
    """A displacement with its parts and its test."""
    symbol = "T" if movement.dof == 1 else f"T/{movement.dof}"
    test = f"{symbol} = {movement.statistic:,.1f} against {movement.limit:.1f}"
    if movement.axes == "z":
        return (
            f"{amount(movement.length)} {'up' if movement.displacement[0] > 0 else 'down'}, {test}"
        )
    parts = zip(movement.axes, movement.displacement / MM, strict=True)
    along = ", ".join(f"{axis} {value:+z.1f}" for axis, value in parts)
    return f"{amount(movement.length)} ({along} mm), {test}"


def evidence(pair: Pair) -> list[str]:
    """One line each on the stable set, what could be found, the variances and the findings."""
    lines = [_stable(pair), _detectable(pair), _variances(pair), _treatment(pair)]
    return [line for line in lines if line]


def _stable(pair: Pair) -> str:
    deformation = pair.deformation
    search = deformation.search
    held = search.held
    if not pair.stable:
        return "The observed coordinates carry the datum, and no point is held."
    if not (search.congruent and held.dof):
        return ""
    candidates = searched(pair)
    declared = bool(deformation.reference) and not search.widened
    noun = "reference point" if declared else "common point"
    pool = counted(len(candidates), noun)
    test = f"Ω = {held.omega:.1f} against {held.limit:.1f}, h = {held.dof}"
    if len(pair.stable) == len(candidates):
        everyone = f"both {noun}s" if len(candidates) == 2 else f"all {pool}"
        text = f"Taken as stable: {everyone}, which agree with one another ({test})."
    else:
        dropped = listing(name for name in candidates if name not in pair.stable)
        method = "exhaustive search" if search.exhaustive else "stepwise search"
        share = f"{len(pair.stable):,} of {pool}"
        text = f"Taken as stable, by {method}: {share}, without {dropped} ({test})."
    if not deformation.reference:
        text += " With no reference points, a movement that most points share cannot be seen."
    elif len(pair.stable) == 2:
        text += " Two points are a weak reference: a movement that they share cannot be seen."
    return text


def _detectable(pair: Pair) -> str:
    deformation = pair.deformation
    tests = deformation.movements | deformation.stable_tests
    sizes = {name: test.detectable for name, test in tests.items() if test.dof == len(test.axes)}
    if not sizes:
        return ""
    worst = max(sizes, key=lambda name: sizes[name])
    least, most = amount(min(sizes.values())), amount(sizes[worst])
    span = most if least == most else f"from {least} at the best point to {most} at {worst}"
    if len(sizes) < len(tests):
        span += f". It has no bound at {listing(name for name in tests if name not in sizes)}"
    power = deformation.search.held.limits.power
    return f"Minimal detectable movement, found {100 * power:g} times in 100: {span}."


def _variances(pair: Pair) -> str:
    ratio = pair.deformation.variances
    limits = pair.deformation.search.held.limits
    if ratio.agree is None:
        text = "The variance factors cannot be compared."
    else:
        factors = f"{ratio.factors[0]:.2f} and {ratio.factors[1]:.2f}"
        text = f"The variance factors, {factors}, {'agree' if ratio.agree else 'differ'}."
    if limits.sigma_known:
        text += " The a priori σ is used."
    elif ratio.agree is False:
        text += " Each epoch has its own a posteriori σ."
    else:
        text += " The a posteriori σ of both epochs is used."
    return text


def _treatment(pair: Pair) -> str:
    if pair.treatment == "allowed for":
        return "Each epoch was checked by itself, and the findings below are allowed for."
    if pair.if_corrected is not None:
        most = max(changes(pair.deformation, pair.if_corrected).values(), default=0.0)
        return (
            "The instrument's errors below are left in. Estimated in both epochs, they would "
            f"change no displacement by more than {amount(most)}."
        )
    if any(epoch.findings for epoch in pair.epochs):
        return ""
    return "Each epoch was checked by itself, and neither has a finding."


def findings(epoch: Epoch) -> list[str]:
    """What the check of one epoch found, each with the likeliest other possible cause."""
    lines = []
    for finding in epoch.findings:
        line = f"In {epoch.name}: {finding.text}"
        if finding.rivals:
            line += f" Or else: {finding.rivals[0].text}"
        lines.append(line)
    return lines


def notes(pairs: Sequence[Pair]) -> list[str]:
    """What was left out or assumed, each said once."""
    found = [note for pair in pairs for note in pair.notes]
    for epoch in epochs_of(pairs):
        fit = epoch.analysis.adjustment
        unused = datum_note(fit.network, fit.unknowns.datum_points)  # the stable set replaces it
        found += [*epoch.notes, *(note for note in fit.notes if note != unused)]
    return list(dict.fromkeys(found))
