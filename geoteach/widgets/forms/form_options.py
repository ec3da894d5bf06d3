"""The options of lesson 17's form: a field for each keyword of read_network, analyse and compare.

Text is passed on as it is typed. Those functions read it, and say what is wrong with it.
"""

from typing import Any

import ipywidgets

from geoteach.survey.checks import AXES
from geoteach.survey.traits import ANGLES, LENGTHS, TYPES
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.widgets.machinery.controls import choice, switch, text_field

AS_IN_THE_FILE = ("as in the file", "")


class FormOptions:
    """The fields, in three groups: ``sigma_fields``, ``other_fields`` and ``epoch_fields``."""

    def __init__(self) -> None:
        self.sigmas = {kind: text_field(f"sigma of {kind}", hint=_example(kind)) for kind in TYPES}
        angle_units = [("gon", "gon"), ("degrees", "deg"), ("dms, as DDD.MMSS", "dms")]
        marks = [("point", "point"), ("comma", "comma")]
        self.texts = {
            "centring": text_field("centring", hint="such as 1 mm"),
            "height_sigma": text_field("sigma of taped heights", hint="such as 2 mm"),
            "angle_unit": choice("angle unit", "", [AS_IN_THE_FILE, *angle_units]),
            "axes": choice("axes of x and y", "", [AS_IN_THE_FILE, *zip(AXES, AXES, strict=True)]),
            "decimal": choice("decimal mark", "", [AS_IN_THE_FILE, *marks]),
            "encoding": text_field("encoding", hint="only if asked for: cp1250"),
            "reference_height": text_field("reference height", hint="0 m"),
            "scale": text_field("scale of the grid", hint="1"),
        }
        self.curvature = switch("curvature of the earth")
        self.refraction = text_field("with refraction k", hint="0.13")
        ipywidgets.dlink(
            (self.curvature, "value"), (self.refraction, "disabled"), lambda on: not on
        )
        self.estimate = {name: switch(f"estimate the {name}") for name in ("scale", "constant")}
        self.alpha0 = ipywidgets.FloatText(ALPHA0, step=None, description="α₀")
        self.power = ipywidgets.FloatText(POWER, step=None, description="power")

        self.reference = text_field("reference points", hint="such as A,B,C")
        self.ignore = text_field("points to ignore", hint="such as K2,K4")
        self.estimate_sigma = switch("estimate σ₀ from the residuals")
        self.keep_all = switch("keep all observations")
        self.merge = switch("adjust a file's epochs as one")

        centring, taped, *reading, height, scale = self.texts.values()
        self.sigma_fields = [*self.sigmas.values(), centring, taped]
        self.other_fields = [*reading, self.curvature, self.refraction, height, scale]
        self.other_fields += [*self.estimate.values(), self.alpha0, self.power]
        self.epoch_fields = [self.reference, self.ignore]
        self.epoch_fields += [self.estimate_sigma, self.keep_all, self.merge]

    def for_reading(self) -> dict[str, Any]:
        """The keywords of ``read_network``."""
        keywords = {name: _typed(field) for name, field in self.texts.items()}
        sigma = {kind: _typed(field) for kind, field in self.sigmas.items() if _typed(field)}
        estimate = [name for name, box in self.estimate.items() if box.value]
        curvature = None
        if self.curvature.value:
            curvature = _typed(self.refraction) or True
        return {**keywords, "sigma": sigma, "estimate": estimate, "curvature": curvature}

    def for_analysing(self) -> dict[str, Any]:
        """The keywords of ``analyse``."""
        return {"alpha0": self.alpha0.value, "power": self.power.value}

    def for_comparing(self) -> dict[str, Any]:
        """The keywords of ``compare``."""
        return {
            "reference": _typed(self.reference),
            "ignore": _typed(self.ignore),
            "sigma_known": not self.estimate_sigma.value,
            "keep_all": self.keep_all.value,
            **self.for_analysing(),
        }


def _typed(field: Any) -> str | None:
    return field.value.strip() or None


def _example(kind: str) -> str:
    if kind in ANGLES:
        return "such as 1.5arcsec"
    return "such as 2mm+2ppm" if kind in LENGTHS else "such as 1 mm"
