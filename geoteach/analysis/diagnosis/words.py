"""One fault in words: the fields that the sentences of ``causes.py`` are filled in with."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from geoteach.analysis.diagnosis.fault import Fault, Size, compass_words, is_feet
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.patterns import Free, Sphere
from geoteach.analysis.diagnosis.scopes import NO_POINT
from geoteach.analysis.finding import Finding
from geoteach.errors import listing
from geoteach.survey.equations import wrap
from geoteach.survey.records import Observation
from geoteach.survey.traits import ANGLES, SIGHTS, VECTOR
from geoteach.units import PPM, SMALL_UNITS, amount

HALF_CIRCLE = -0.9999  # the cosine of an error within 0.8° of 180°
CLEARLY = 3  # standard deviations
FEW = 4  # names in one sentence


@dataclass(frozen=True)
class Words:
    """A fault of a given size. ``words[name]`` is what the method of that name says."""

    fault: Fault
    size: Size
    geometry: Geometry

    def __getitem__(self, name: str) -> str:
        return str(getattr(self, name)())

    def check(self) -> str:
        """What to do about it, as a clause."""
        return self.fault.kind.check.format_map(self)

    def finding(self) -> Finding:
        """The finding, with the advice for when it has no rival."""
        check = self.check()
        advice = f"{check[0].upper()}{check[1:]}."
        is_angle = self.fault.cause == "blunder" and self._readings[0].type in ANGLES
        if is_angle and np.cos(self._errors()[0]) < HALF_CIRCLE:
            advice = f"That is half a circle: a reading in the wrong face? {advice}"
        text = self.fault.kind.text.format_map(self)
        if self.fault.cause == "blunder" and (sighted := self._with_the_same_backsight()):
            text += f" If the backsight is wrong, so is the level of {listing(sighted)}."
        point = self.point() or None
        return Finding(self.fault.cause, self.fault.rows, point, *self._figures(), text, advice)

    @property
    def _readings(self) -> list[Observation]:
        return [self.geometry.network.observations[row] for row in self.fault.rows]

    def _with_the_same_backsight(self) -> list[str]:
        """The other points of a levelling set-up. Nothing may check their sights."""
        network, row = self.geometry.network, self.fault.rows[0]
        first = self._readings[0]
        if first.type != "dh":
            return []
        rows = next((block.rows for block in network.correlations if row in block.rows), ())
        others = (network.observations[other] for other in rows if other != row)
        return [one.end for one in others if (one.type, one.start) == ("dh", first.start)]

    def _figures(self) -> tuple[float | None, float | None, str]:
        """The size, its standard deviation and their unit."""
        pattern = self.fault.kind.pattern
        first = float(self.size.values[0])
        if isinstance(pattern, Free):
            return None, None, ""
        if isinstance(pattern, Sphere):
            return pattern.k + first, self.size.sigma, "k"
        if self.fault.cause == "scale":
            return first / (1 - first) / PPM, self.size.sigma / (1 - first) ** 2 / PPM, "ppm"
        value = first if len(self.size.values) == 1 else self.size.length
        if self.fault.cause == "blunder":
            value = float(self._errors()[0])
        scale = SMALL_UNITS[self._unit]
        return value / scale, self.size.sigma / scale, self._unit

    @property
    def _unit(self) -> str:
        return "mm" if self.fault.cause == "height" or self._axes else self._readings[0].error_unit

    @property
    def _axes(self) -> str:
        return "".join("xyz"[axis] for axis in self.fault.kind.pattern.axes)

    def _errors(self) -> np.ndarray:
        """The error of each reading. No angle is out by a full circle."""
        errors = self.fault.errors(self.geometry, self.size)
        wrapped = np.where(self.geometry.network.of_type(*ANGLES), wrap(errors), errors)
        return wrapped[self.fault.index]

    # Where

    def point(self) -> str:
        return "" if self.fault.point == NO_POINT else self.geometry.network.ids[self.fault.point]

    def stations(self) -> str:
        return listing(dict.fromkeys(one.start for one in self._readings), FEW)

    def targets(self) -> str:
        return listing(dict.fromkeys(one.end for one in self._readings), 2 * FEW)

    def vectors(self) -> str:
        lines = dict.fromkeys(f"{one.start}-{one.end}" for one in self._readings)
        return f"the vector{'s' * (len(lines) > 1)} {listing(lines, FEW)}"

    def type(self) -> str:
        return self._readings[0].type

    def group(self) -> str:
        first, *others = {one.group for one in self._readings}
        return f" of the group {first}" if first and not others else ""

    def sight(self) -> str:
        first, *others = self._readings
        if all(one.type == first.type for one in others):
            return first.name
        return f"the {'vector' if first.type in VECTOR else 'pointing'} {first.start}-{first.end}"

    def place(self) -> str:
        first, *others = dict.fromkeys(one.place for one in self._readings)
        return first and f" ({'the first in ' * bool(others)}{first})"

    def reading(self) -> str:
        first, *others = self.fault.rows
        if others:
            every = "both" if len(others) == 1 else f"all {len(others) + 1}"
            return f"{every} readings of {self.sight()}{self.place()}"
        repeat = "".join(self.geometry.network.labels[first].partition(" #")[1:])
        return f"{self.sight()}{repeat}{self.place()}"

    def occasion(self) -> str:
        first = self._readings[0]
        return f"the set-up on {first.start}" if first.type in SIGHTS else first.name

    def instrument_height(self) -> str:
        return f" ({self._readings[0].instrument_height:.3f} m)"

    def target_height(self) -> str:
        first, *others = {one.target_height for one in self._readings}
        return "" if others else f"{first:.3f} m, "

    # How much

    def too_large(self, large: str = "large", small: str = "small") -> str:
        size = f"{amount(self.size.length, self._unit)} ± {amount(self.size.sigma, self._unit)}"
        return f"{size} too {large if self.size.values[0] > 0 else small}"

    def too_long(self) -> str:
        return self.too_large("long", "short")

    def too_high(self) -> str:
        return self.too_large("high", "low")

    def offset(self) -> str:
        text = compass_words(self.geometry.network, self.size.values, self._axes)
        unseen = ", and perhaps more where nothing checks it"
        is_whole = self.fault.is_whole(self.geometry, self.size)
        return f"{text} (± {amount(self.size.sigma)}{'' if is_whole else unseen})"

    def errors(self) -> str:
        pairs = zip(self._readings, self._errors(), strict=True)
        each = {one.type: amount(error, one.error_unit, "+") for one, error in pairs}
        if len(each) == 1:
            return f"{each.popitem()[1]} ± {amount(self.size.sigma, self._unit)}"
        return listing(f"{error} in {kind}" for kind, error in each.items())

    def worst(self) -> str:
        errors = self._errors()
        readings = self._readings
        order = np.argsort(-np.abs(errors) / self.geometry.network.sigmas[self.fault.index])
        return listing(list(dict.fromkeys(readings[k].name for k in order))[: FEW - 1])

    def ppm(self) -> str:
        excess, sigma, _ = cast(tuple[float, float, str], self._figures())
        return f"{abs(excess):,.1f} ppm ± {sigma:.1f} ppm too {'large' if excess > 0 else 'small'}"

    def scale_advice(self) -> str:
        ratio = 1 - float(self.size.values[0])
        if is_feet(ratio):
            return "check the units of both tables, as that is the ratio of feet to metres"
        return (
            f"use --scale {self.geometry.network.scale * ratio:.6f} if the control is on a map "
            "grid or at sea level, and otherwise check the weather correction and the instrument"
        )

    def sphere(self) -> str:
        return self._sphere()[0]

    def sphere_advice(self) -> str:
        return self._sphere()[1]

    def _sphere(self) -> tuple[str, str]:
        sphere = cast(Sphere, self.fault.kind.pattern)
        k = sphere.k + float(self.size.values[0])
        fitted = f"k = {k:z.2f} ± {self.size.sigma:.2f}"
        if self.geometry.network.curvature is None:
            flags = "--curvature" + f" {k:z.2f}" * (self.size.length > CLEARLY * self.size.sigma)
            flags += f" --reference-height {sphere.height:.0f}" * bool(sphere.height)
            text = "The earth's curvature is not allowed for: the sights fit a sphere"
            return f"{text}, with {fitted}", f"use {flags}"
        # A sight that bends with the earth makes it flat.
        if abs(k - 1) <= CLEARLY * self.size.sigma:
            return (
                f"The zenith angles fit a flat earth, not the sphere: they give {fitted}",
                "leave out --curvature if the instrument has reduced them for it",
            )
        return (
            f"The refraction is not as assumed: the zenith angles give {fitted}",
            f"use --curvature {k:z.2f}, and observe long sights both ways at once",
        )
