"""The options of lesson 17's form: a field for each keyword of read_network, analyse and compare.

Text is passed on as it is typed. Those functions read it, and say what is wrong with it.
"""

import os
import re
from collections.abc import Callable
from inspect import signature
from tempfile import gettempdir
from typing import Any

import ipywidgets

from geoteach.data_files import read_toml
from geoteach.survey.checks import AXES, ESTIMABLE
from geoteach.survey.traits import ANGLES, LENGTHS, TYPES
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.widgets.machinery.controls import choice, switch, text_field

AS_IN_THE_FILE = ("as in the file", "")
ANGLE_UNITS = [AS_IN_THE_FILE, ("gon", "gon"), ("degrees", "deg"), ("dms, as DDD.MMSS", "dms")]
#: How the name of a folder of uploads begins.
SCRATCH = os.path.join(os.path.realpath(gettempdir()), "geoteach-upload-")
#: What shows that a flag is followed by its value.
VALUE = r"=| (?=-?\d|(?:gon|deg|dms|point|comma|[ns][ew]|[ew][ns]|cp\d+)\b)"
OTHER_FLAGS = read_toml("analysis/options.toml")["in_the_form"]


class FormOptions:
    """The fields by the names of their flags: in ``fields``, and in ``groups`` under a title."""

    def __init__(self) -> None:
        sigmas = {
            **{f"sigma {one}": text_field(f"sigma of {one}", hint=_example(one)) for one in TYPES},
            "centring": text_field("centring", hint="such as 1 mm"),
            "height-sigma": text_field("sigma of taped heights", hint="such as 2 mm"),
        }
        others = {
            "angle-unit": choice("angle unit", "", ANGLE_UNITS),
            "axes": choice("axes of x and y", "", _listed(*AXES)),
            "decimal": choice("decimal mark", "", _listed("point", "comma")),
            "encoding": text_field("encoding", hint="only if asked for: cp1250"),
            "curvature": switch("curvature of the earth"),
            "refraction": text_field("with refraction k", hint="0.13"),
            "reference-height": text_field("reference height", hint="0 m"),
            "scale": text_field("scale of the grid", hint="1"),
            **{f"estimate {name}": switch(f"estimate the {name}") for name in ESTIMABLE},
            "alpha0": ipywidgets.FloatText(ALPHA0, step=None, description="α₀"),
            "power": ipywidgets.FloatText(POWER, step=None, description="power"),
            "drop-undetermined": switch("leave out undetermined points"),
        }
        epochs = {
            "reference": text_field("reference points", hint="such as A,B,C"),
            "ignore": text_field("points to ignore", hint="such as K2,K4"),
            "estimate-sigma": switch("estimate σ₀ from the residuals"),
            "keep-all": switch("keep all observations"),
            "merge": switch("adjust a file's epochs as one"),
        }
        self.groups = {"Sigmas": sigmas, "Options": others, "Epochs": epochs}
        self.fields: dict[str, Any] = sigmas | others | epochs
        curved, refraction = (others["curvature"], "value"), (others["refraction"], "disabled")
        ipywidgets.dlink(curved, refraction, lambda on: not on)

    def keywords(self, function: Callable[..., object]) -> dict[str, Any]:
        """Those of a function's keywords that the form has."""
        values = {flag.replace("-", "_"): _given(field) for flag, field in self.fields.items()}
        values["sigma"] = {kind: text for kind in TYPES if (text := values[f"sigma {kind}"])}
        values["estimate"] = [name for name in ESTIMABLE if values[f"estimate {name}"]]
        values["curvature"] = (values["refraction"] or True) if values["curvature"] else None
        values["sigma_known"] = not values["estimate_sigma"]
        return {name: values[name] for name in signature(function).parameters if name in values}

    def translate(self, text: str) -> str:
        """A message with fields in place of flags, and uploads under their own names.

        >>> FormOptions().translate("Use --scale 0.9996, or --sigma dh=2mm.")
        'Use “scale of the grid” = 0.9996, or “sigma of dh” = 2mm.'
        """
        words = {flag: f"“{field.description}”" for flag, field in self.fields.items()}
        words |= OTHER_FLAGS
        flags = "|".join(sorted(words, key=len, reverse=True))

        def field_for(found: re.Match[str]) -> str:
            equals = " = " if found[2] else ""
            return words.get(found[1] + equals, words[found[1]] + equals)

        text = re.sub(rf"{re.escape(SCRATCH)}\w+[/\\]\w+[/\\]", "", text)
        return re.sub(rf"(?<![\w-])--({flags})(?![\w-])({VALUE})?", field_for, text)


def _listed(*values: str) -> list[tuple[str, str]]:
    return [AS_IN_THE_FILE, *zip(values, values, strict=True)]


def _given(field: Any) -> Any:
    return (field.value.strip() or None) if isinstance(field.value, str) else field.value


def _example(kind: str) -> str:
    if kind in ANGLES:
        return "such as 1.5arcsec"
    return "such as 2mm+2ppm" if kind in LENGTHS else "such as 1 mm"
