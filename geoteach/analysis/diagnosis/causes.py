"""The table of causes: each is a pattern over a scope. Of two that fit alike, the first wins."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from geoteach.analysis.diagnosis import scopes
from geoteach.analysis.diagnosis.fault import OTHER_RISK, Kind
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.patterns import (
    EveryTarget,
    Free,
    Given,
    GridScale,
    Offset,
    Pattern,
    Scale,
    Sphere,
)
from geoteach.analysis.diagnosis.scopes import Scope
from geoteach.survey import traits

BLUNDER_RISK = 0.0075  # that a clean survey is accused of any blunder, the commonest fault
RARE = OTHER_RISK / 5  # for a cause that is nearly a blunder, and must beat that clearly
OTHER_MARK = 2.0  # metres: a place further away is another point, and so a matter of names
LONGEST_POLE = 5.0
WIDEST_PROJECTION = 0.005  # no grid differs from the ground by more than this share
WIDEST_CONSTANT = 0.5  # prisms differ by centimetres, and a tape's zero by a decimetre
WIDEST_INDEX = 0.005  # radians: a quarter of a degree
WIDEST_REFRACTION = 4.0  # which k reaches only just above hot or frozen ground

READINGS = tuple(kind for kind in traits.TYPES if kind not in traits.COORDINATES)


def _readings(geometry: Geometry) -> Scope:
    every = scopes.whole(geometry, READINGS)
    return every._replace(owners=every.rows)


def _repeats(geometry: Geometry) -> Scope:
    """An error in all readings of a zenith angle is a height, so it is left to that cause."""
    every = scopes.whole(geometry, [kind for kind in READINGS if kind != "zenith"])
    return every.where(geometry.repeated[every.rows]).split(geometry.sights)


def _pointings(geometry: Geometry) -> Scope:
    return scopes.whole(geometry, READINGS).split(geometry.pointings).with_several(geometry.sights)


def _rounds_of_a_line(geometry: Geometry) -> Scope:
    lines = scopes.whole(geometry, READINGS).split(geometry.lines)
    return lines.with_several(geometry.sights).with_several(geometry.pointings)


def _instrument_heights(geometry: Geometry) -> Scope:
    return scopes.setups(geometry, traits.SLOPING).split(geometry.network.instrument_heights)


def _target_heights(geometry: Geometry) -> Scope:
    return scopes.targets(geometry, traits.SLOPING).split(geometry.network.target_heights)


def _occupations(geometry: Geometry) -> Scope:
    """The vectors at each point. Any few of them may be from one occupation."""
    vectors = scopes.points(geometry, traits.VECTOR).split(geometry.pointings)
    return vectors._replace(pools=vectors.points)


def _some_targets(geometry: Geometry) -> Scope:
    every = scopes.targets(geometry, traits.LENGTHS)
    return every._replace(pools=np.zeros_like(every.rows))


def _some_lines(geometry: Geometry) -> Scope:
    every = scopes.lines(geometry, traits.LENGTHS)
    return every._replace(pools=geometry.setups[every.rows])


BLUNDER = Kind(
    "blunder",
    Pattern(),
    _readings,
    "A blunder in {reading}: an error of {errors}.",
    "check {sight} in the field book, or measure it again",
    risk=BLUNDER_RISK,
)
POINTING = replace(
    BLUNDER,
    pattern=Free(),
    scope=_pointings,
    text="A blunder in the whole of {sight}{place}: errors of {errors}.",
    risk=OTHER_RISK,
    alarms=False,
)
CENTRING = Kind(
    "centring",
    Offset("xy"),
    partial(scopes.setups, types=traits.SIGHTS),
    "The instrument on {point} stood off centre, by {offset}.",
    "check the plummet and the mark of {point}, and repeat that set-up",
    OTHER_MARK,
)
TARGET = Kind(
    "target",
    Offset("xy"),
    partial(scopes.lines, types=traits.SIGHTS),
    "The target on {point} stood off centre when it was sighted from {stations}, by {offset}.",
    "centre the target on {point}, and sight it again from {stations}",
    OTHER_MARK,
    alarms=False,
)
MOVED = Kind(
    "moved",
    Offset("xyz"),
    partial(scopes.onwards, types=READINGS),
    "The point {point} moved during the survey, by {offset}, before {occasion}.",
    "look at the mark of {point}, and observe it again",
    OTHER_MARK,
    alarms=False,
)
HEIGHT = Kind(
    "height",
    Offset("z", -1),
    _instrument_heights,
    "The instrument height on {point}{instrument_height} is {too_large}.",
    "check the instrument height on {point}",
    LONGEST_POLE,
)
TARGET_HEIGHT = replace(
    HEIGHT,
    scope=_target_heights,
    text="The target height on {point} ({target_height}seen from {stations}) is {too_large}.",
    check="check the target height on {point}",
)
ANTENNA = Kind(
    "height",
    Offset("z", -1),
    _occupations,
    "The antenna height on {point} is {too_large}, in {vectors}.",
    "check the antenna height on {point}",
    LONGEST_POLE,
    alarms=False,
)
PRISM = Kind(
    "prism",
    Pattern(),
    _some_targets,
    "A wrong prism constant: the distances to {targets}, from {stations}, are {too_long}.",
    "check which prism stood on {targets}, and its constant",
    WIDEST_CONSTANT,
    alarms=False,
)
CONSTANT = Kind(
    "constant",
    Pattern(),
    partial(scopes.whole, types=traits.LENGTHS),
    "An additive constant: every distance{group} is {too_long}.",
    "check the prism constant on a short line measured whole and in two parts, "
    "or use --estimate constant",
    WIDEST_CONSTANT,
)
DISTANCE_SCALE = Kind(
    "scale",
    Scale(),
    partial(scopes.whole, types=traits.LENGTHS),
    "A scale error: the distances{group} are {ppm} for the rest of the survey and its control.",
    "{scale_advice}",
    WIDEST_PROJECTION,
)
CURVATURE = Kind(
    "curvature",
    Sphere(),
    partial(scopes.whole, types=("zenith", *traits.LENGTHS)),
    "{sphere}.",
    "{sphere_advice}",
    WIDEST_REFRACTION,
)
FIXED_POINT = {
    axes: Kind(
        "fixed point",
        Given(axes),
        partial(scopes.control, types=READINGS, axes=axes),
        "The height of the fixed point {point} is {too_high}."
        if axes == "z"
        else "The fixed point {point} is given {offset} from where it is observed.",
        "check the coordinates and the mark of {point}, and set it free if it has moved",
    )
    for axes in ("xy", "z", "xyz")
}

NO_CAUSE = "and no known cause explains them"
#: Free errors on the readings of one place. They are tried only when something is wrong.
UNEXPLAINED = [
    Kind(
        "unexplained",
        Free(each_reading),
        partial(scope, types=READINGS),
        f"The {readings} do not fit the rest, {NO_CAUSE}. The worst: {{worst}}.",
        f"check the {readings} in the field book, or measure them again",
    )
    for scope, readings in [
        (scopes.setups, "readings from {point}"),
        (scopes.sets, "readings of one set from {point}"),
        (scopes.targets, "readings to {point}"),
        (scopes.points, "readings from and to {point}"),
        (scopes.quantities, "{type} readings from {point}"),
    ]
    for each_reading in (False, True)
]


def kinds(geometry: Geometry) -> Iterator[Kind]:
    """Every kind of fault that has a cause."""
    yield BLUNDER
    yield replace(BLUNDER, scope=_repeats, risk=OTHER_RISK)
    yield replace(PRISM, scope=partial(scopes.checked_targets, types=traits.LENGTHS))
    yield from _shared_by_all(geometry)
    yield CENTRING
    yield replace(CENTRING, scope=partial(scopes.sets, types=traits.SIGHTS))
    yield HEIGHT
    yield TARGET_HEIGHT
    yield replace(TARGET_HEIGHT, scope=partial(scopes.lines, types=traits.SLOPING), risk=RARE)
    yield from FIXED_POINT.values()
    for axes, kind in FIXED_POINT.items():  # control that has a sigma is observed
        yield replace(kind, pattern=Offset(axes), scope=partial(scopes.points, types=tuple(axes)))
    yield ANTENNA
    yield replace(
        ANTENNA,
        cause="centring",
        pattern=Offset("xy"),
        text="The antenna on {point} stood off centre by {offset}, in {vectors}.",
        check="check the centring on {point}",
        largest=OTHER_MARK,
    )
    yield TARGET
    yield replace(TARGET, scope=partial(scopes.targets, types=traits.SIGHTS), risk=RARE)
    yield POINTING
    yield replace(POINTING, scope=_rounds_of_a_line)
    yield MOVED
    yield PRISM
    yield replace(PRISM, scope=partial(scopes.setups, types=traits.LENGTHS))
    yield replace(PRISM, scope=_some_lines, risk=RARE, alone=False)
    yield replace(
        DISTANCE_SCALE,
        scope=partial(scopes.quantities, types=traits.LENGTHS),
        text="A scale error in one set-up: the distances from {point} are {ppm}.",
        check="check the temperature and the pressure that were entered on {point}",
        risk=RARE,
        alarms=False,
    )


def _shared_by_all(geometry: Geometry) -> Iterator[Kind]:
    network = geometry.network
    for kind in (DISTANCE_SCALE, CONSTANT):
        yield kind
        yield replace(kind, scope=partial(scopes.groups, types=traits.LENGTHS), alarms=False)
    reduce_to_grid = "if the control is on a map grid, reduce the vectors to it"
    for types, name, check in [
        (traits.PLAN_VECTOR, "vectors", reduce_to_grid),
        (traits.LEVELLED, "height differences", "have the staff calibrated"),
    ]:
        text = DISTANCE_SCALE.text.replace("distances", name)
        scope = partial(scopes.whole, types=types)
        yield replace(DISTANCE_SCALE, scope=scope, text=text, check=check, risk=RARE)
    if "zenith" not in network.rows_by_type:
        return
    if network.curvature is None:
        ground = round(float(np.nanmean(geometry.coordinates[:, 2])), -1)
        yield replace(CURVATURE, pattern=Sphere(height=ground))
        yield CURVATURE
    else:
        yield replace(CURVATURE, pattern=Sphere(network.curvature, network.reference_height))
    yield replace(DISTANCE_SCALE, pattern=GridScale(), scope=CURVATURE.scope)
    yield Kind(
        "constant",
        Pattern(),
        partial(scopes.whole, types=["zenith"]),
        "An index error: every zenith angle is {too_large}.",
        "read a few sights in both faces, which gives the index error",
        WIDEST_INDEX,
    )
    yield replace(
        HEIGHT,
        pattern=EveryTarget(),
        scope=partial(scopes.whole, types=traits.SLOPING),
        text="Every target height is {too_large}.",
        check="check the height of the pole",
    )
