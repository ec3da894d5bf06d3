"""What the tests cannot see: faults that leave the residuals as they are, each with its size."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.equations import evaluate
from geoteach.survey.sphere import USUAL_REFRACTION
from geoteach.survey.traits import LEVELLED, ORIENTING, SIGHTS, SLOPING, VECTOR
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.theory.ranking import first_largest
from geoteach.units import MM, amount

LEAST_SHIFT = 1 * MM  # by curvature: no instrument height is measured better
ROUGHEST = 0.2  # of a typical line: a sketch is better than this
LEAST_MOVE = 1.0  # metres, as rough coordinates are often whole numbers
EARTH = (6.35e6, 6.39e6)  # metres from the centre to the ground, from the poles to the Andes
HIGHEST = 9000.0  # metres: no height is larger
STEEPEST_SITE = np.radians(20)  # few sites keep up such a slope over the following width
WIDE_SITE = 300.0  # metres
NEIGHBOURS = 10  # points, in their order along a line, among which two may coincide
ONE_PLACE = 0.1  # metres: an open traverse ends so near its start, and two marks are seldom nearer
ONE_HEIGHT = 20 * MM  # and the same for a levelling run
MOST_FIXED = 20  # points to examine, the least observed first; each costs a few solutions of N
NO_EFFECT = 1e-6  # of a point's largest effect on the observations: the rest is rounding


class Caution(NamedTuple):
    """A warning of something that the tests cannot see.

    Attributes
    ----------
    kind : str
        "weights", "frame", "names", "epochs", "curvature" or "control".
    text : str
        What it is, how large, and what to do.
    """

    kind: str
    text: str


def find_warnings(
    fit: NetworkAdjustment,
    explained: Collection[str] = (),
    *,
    alpha0: float = ALPHA0,
    power: float = POWER,
) -> tuple[Caution, ...]:
    """The warnings on an adjustment, the gravest first.

    ``explained`` holds the causes that were found and allowed for in it.
    """
    texts = {
        "frame": [*_geocentric_points(fit), *(_far_from_rough(fit) or _tilted_vectors(fit))],
        "names": _two_names(fit),
        "epochs": _merged_epochs(fit),
        "curvature": [] if "curvature" in explained else _curvature(fit),
        "control": _untested_control(fit, alpha0, power),
    }
    return tuple(Caution(kind, text) for kind in texts for text in texts[kind])


def _curvature(fit: NetworkAdjustment) -> list[str]:
    """Warn if the sphere would move some coordinate by more than its standard deviation."""
    flat = fit.network
    if flat.curvature is not None or not flat.of_type(*SLOPING).any():
        return []
    mean_height = float(fit.coordinates[fit.unknowns.used[:, 2], 2].mean())
    if abs(mean_height) > HIGHEST:
        return []  # these are no heights
    curved = replace(flat, curvature=USUAL_REFRACTION, reference_height=mean_height)
    neglected = evaluate(curved, fit.coordinates)[0] - evaluate(flat, fit.coordinates)[0]
    errors = fit.by_point(fit.shift(neglected))
    sigmas = fit.by_point(fit.sigma_x)
    matters = np.abs(errors) > np.maximum(sigmas, LEAST_SHIFT)
    if not matters.any():
        return []
    point, axis = divmod(first_largest((np.abs(errors) * matters).ravel()), 3)
    error = errors[point, axis]
    way = f"out in {'xyz'[axis]}"
    if axis == 2:
        way = "too high" if error > 0 else "too low"
    return [
        f"The earth is taken as flat. Curvature and refraction (k = {USUAL_REFRACTION}) leave "
        f"point {flat.ids[point]} {way} by {amount(abs(error))}, against a σ of "
        f"{amount(sigmas[point, axis])}, and move "
        f"{counted(int(matters.any(axis=1).sum()), 'point')} by more than σ. Unless the "
        "observations were reduced for them, add --curvature, with the height at which x and y "
        f"hold as --reference-height (the site is at {mean_height:z.0f} m)."
    ]


def _geocentric_points(fit: NetworkAdjustment) -> list[str]:
    in_space = fit.coordinates[fit.unknowns.used.all(axis=1)]
    radii = np.linalg.norm(in_space, axis=1)
    on_the_earth = in_space.size > 0 and EARTH[0] < radii.min() and radii.max() < EARTH[1]
    if not on_the_earth or np.abs(in_space[:, 2]).max() < HIGHEST:
        return []
    tilt = np.degrees(np.arccos(in_space[0, 2] / radii[0]))
    if fit.network.of_type(*LEVELLED, *SIGHTS).any():
        harm = "Angles, horizontal distances and levelling do not fit such a frame."
    else:
        harm = "Vectors adjust correctly in it, but the map, the ellipses and σz are not level."
    return [
        f"The coordinates look geocentric: they lie {radii[0] / 1000:,.0f} km from the origin, so "
        f"z leans {tilt:.0f}° from the vertical. {harm} Turn all into east, north and up first."
    ]


def _far_from_rough(fit: NetworkAdjustment) -> list[str]:
    """Warn of points that end far from where they were thought to be."""
    network = fit.network
    has_vectors = network.of_type(*VECTOR).any()
    compared = fit.unknowns.free & np.isfinite(network.coordinates)
    compared[:, 2] &= has_vectors  # elsewhere a rough height is often a mere 0
    compared &= compared[:, :2].any(axis=1, keepdims=True)
    moves = np.linalg.norm(np.where(compared, fit.coordinates - network.coordinates, 0), axis=1)
    lines = fit.coordinates[network.ends[:, 1], :2] - fit.coordinates[network.ends[:, 0], :2]
    lengths = np.hypot(*lines.T)
    lengths = lengths[lengths > 0]
    if not lengths.size:
        return []
    far = moves > max(ROUGHEST * np.median(lengths), LEAST_MOVE)
    if not far.any():
        return []
    worst = first_largest(moves)
    text = f"{network.ids[worst]} ends {amount(moves[worst])} from its rough coordinates"
    if far.sum() > 1:
        text += f", the farthest of {far.sum():,} points that move far"
    if has_vectors:
        return [
            f"{text}. If those are right, the vectors are in another frame than the points, such "
            "as geocentric ΔX, ΔY and ΔZ. Turn them into the points' frame first."
        ]
    return [f"{text}. If those are right, check the names, the axes and the fixed points."]


def _tilted_vectors(fit: NetworkAdjustment) -> list[str]:
    """Geocentric vectors lay level ground out on a slope of 90° less the latitude."""
    network = fit.network
    points = np.unique(network.ends[network.of_type("dz")])
    points = points[fit.unknowns.used[points].all(axis=1)]
    confirmed = np.isfinite(network.coordinates[points]).all(axis=1).sum() > 1
    if len(points) < 3 or confirmed or _geocentric_points(fit):
        return []
    offsets = fit.coordinates[points] - fit.coordinates[points].mean(axis=0)
    _, _, (_, across, normal) = np.linalg.svd(offsets, full_matrices=False)
    tilt = np.arccos(min(abs(normal[2]), 1))
    if tilt < STEEPEST_SITE or np.ptp(offsets @ across) < WIDE_SITE:
        return []
    return [
        f"The vectors put the points on a slope of {np.degrees(tilt):.0f}°, with "
        f"{amount(np.ptp(offsets[:, 2]))} from the lowest to the highest. Unless the ground is so "
        "steep, they are geocentric ΔX, ΔY and ΔZ. Turn them into east, north and up first."
    ]


def _two_names(fit: NetworkAdjustment) -> list[str]:
    """Warn of points that coincide, unless one set-up tells them apart or both are fixed."""
    network = fit.network
    places = np.where(fit.unknowns.used, fit.coordinates, np.nan)
    levelled = np.isnan(places[:, 0])
    along = np.where(levelled, places[:, 2], places[:, :2] @ [0.54, 0.84])  # across any grid
    order = np.argsort(along)
    pairs: list[tuple[float, int, int]] = []
    for step in range(1, min(len(order), NEIGHBOURS)):
        lower, upper = order[:-step], order[step:]
        apart = np.sqrt(np.nansum((places[upper] - places[lower]) ** 2, axis=1))
        near = (apart < ONE_PLACE) & (along[upper] - along[lower] < ONE_PLACE)
        pairs += zip(apart[near], lower[near], upper[near], strict=True)
    neighbours = defaultdict(set)
    stations: dict[int, set[int]] = defaultdict(set)  # that observe a point, and itself
    for start, end, back in network.ends.tolist() if pairs else ():
        neighbours[start].add(end)
        for point in (start, end, back):
            stations[point] |= {start, point}
            neighbours[point] |= {start} - {point}

    named = []
    for distance, *pair in sorted(pairs):
        one, other = sorted(pair)
        ends_a_run = any([len(neighbours[k]) for k in neighbours[end]] == [2] for end in pair)
        if levelled[pair].any() and not (ends_a_run and distance < ONE_HEIGHT):
            continue  # many points share a height
        if not stations[one] & stations[other] and not network.fixed[pair].any(axis=1).all():
            named.append(f"{network.ids[other]} lies {amount(distance)} from {network.ids[one]}")
    advice = "If two names are one mark, correct the name, so that its readings check each other."
    return [f"{listing(named, 3)}. {advice}"] if named else []


def _merged_epochs(fit: NetworkAdjustment) -> list[str]:
    epochs = dict.fromkeys(row.epoch for row in fit.network.observations if row.epoch)
    if len(epochs) < 2:
        return []
    epochs_of = defaultdict(set)
    for observation in fit.network.observations:
        for name in observation.points:
            epochs_of[name].add(observation.epoch)
    shared = sum(len(own - {""}) > 1 for own in epochs_of.values())
    return [
        f"The epochs {listing(epochs, 4)} are adjusted as one survey, with "
        f"{counted(shared, 'point')} observed in more than one. A point that moved gets a mean "
        "position, and its movement looks like blunders. Use geoteach compare to find what moved."
    ]


def _untested_control(fit: NetworkAdjustment, alpha0: float, power: float) -> list[str]:
    """Warn of fixed points whose error leaves no residual, or the same as a blunder would."""
    unchecked = []
    partly_checked = []
    inseparable = {}
    for name, pattern in _fixed_point_patterns(fit):
        test = fit.test(pattern, alpha0)
        directions = pattern.shape[1]
        if test.dof == 0:
            unchecked.append(name)
        elif test.dof < directions:
            partly_checked.append(name)
        elif pattern.any(axis=1).sum() == directions:
            inseparable[name] = test.detectable(power)

    texts = []
    if unchecked:
        texts.append(f"An error of any size in the fixed {_points(unchecked)} would not show.")
    if partly_checked:
        way = "in some direction"
        oriented = fit.network.of_type(*ORIENTING).any()
        if not oriented and len(partly_checked) == fit.unknowns.fixed.any(axis=1).sum() == 2:
            way = "in plan and across the line between them"
        texts.append(
            f"An error of any size in the fixed {_points(partly_checked)}, {way}, would not show."
        )
    if inseparable:
        texts.append(
            f"An error in the fixed {_points(inseparable)} cannot be separated from one in the "
            f"few observations there, and up to {amount(max(inseparable.values()))} could hide."
        )
    if not texts:
        return []
    remedy = "Observe more lines to known points." if inseparable else "Add a known point."
    return [" ".join([*texts, remedy])]


def _points(names: Collection[str]) -> str:
    return f"{'points' if len(names) > 1 else 'point'} {listing(names, 4)}"


def _fixed_point_patterns(fit: NetworkAdjustment) -> Iterator[tuple[str, Array]]:
    """What a metre's error in a fixed point does to ℓ: a column for each way that has an effect."""
    network = fit.network
    fixed = fit.unknowns.fixed
    points = np.flatnonzero(fixed.any(axis=1))
    if not points.size:
        return
    _, derivatives = evaluate(network, fit.coordinates)
    counts = np.bincount(network.ends[:, :2].ravel(), minlength=len(fixed))
    least_observed = points[np.argsort(counts[points], kind="stable")][:MOST_FIXED]
    for point in sorted(least_observed):
        rows, places = np.nonzero(network.ends == point)
        pattern = np.zeros((len(network.observations), 3))
        np.add.at(pattern, rows, derivatives[rows, places])
        pattern = pattern[:, fixed[point]]
        weighted = pattern[rows] / network.sigmas[rows, None]
        _, effects, ways = np.linalg.svd(weighted, full_matrices=False)
        if effects[0] > 0:
            yield network.ids[point], pattern @ ways[effects > NO_EFFECT * effects[0]].T
