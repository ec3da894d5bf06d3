"""Reading an answer as people type it: with units, decimal commas, quotes and a few words.

The form of an exercise's answer is plain data, and answers.js reads by the same data. So every
pattern here must mean the same in Python and in JavaScript. Text is first put into lower case.
A word that is not listed could be a unit or a "not", so it makes the answer unreadable.
"""

import re
from itertools import cycle
from typing import Any

from geoteach.data_files import read_toml
from geoteach.units import ARCSEC, CC, DEGREE, GON, MGON, MM, PPM

Form = dict[str, Any]

#: What each unit measures, its size, and how it is spelt once spaces are taken out.
UNITS = {
    "mm": ("length", MM, "mm|millimet(re|er)s?"),
    "cm": ("length", 10 * MM, "cm|centimet(re|er)s?"),
    "m": ("length", 1, "m|met(re|er)s?"),
    "km": ("length", 1000, "km|kilomet(re|er)s?"),
    "″": ("angle", ARCSEC, """[″"”“]|['′’]{2}|(arc-?)?sec(ond)?s?(ofarc)?"""),
    "′": ("angle", 60 * ARCSEC, "['′’]|(arc-?)?min(ute)?s?(ofarc)?"),
    "°": ("angle", DEGREE, "[°º]|deg(ree)?s?"),
    "gon": ("angle", GON, "gons?"),
    "mgon": ("angle", MGON, "m(illi)?gons?"),
    "cc": ("angle", CC, "cc"),
    "rad": ("angle", 1, "rad(ian)?s?"),
    "%": ("share", 0.01, "%|percent"),
    "ppm": ("share", PPM, "ppm|mm/km"),
    "σ": ("sigmas", 1, "σ|sigmas?"),
}
SPELLINGS = read_toml("course/answer_forms.toml")
#: The kinds of name in a label: a letter, a name with a digit, and a word.
NAMES = ("[a-z]", "[^ -]*[0-9][^ -]*", "[^ 0-9-]+")


def number_form(units: list[str], is_share: bool) -> Form:
    """The form of some numbers, each in its unit. A share with no unit may be given in per cent."""
    factors = []
    for unit in units:
        default = "share" if is_share and not unit else None
        quantity, size, spelling = UNITS.get(unit, (default, 1, re.escape(unit.lower())))
        others = [(each, its / size) for kind, its, each in UNITS.values() if kind == quantity]
        factors.append([(spelling, 1), *others])
    return {"spellings": SPELLINGS["number"], "units": factors, **SPELLINGS["number_patterns"]}


def read_numbers(text: str, form: Form) -> list[float]:
    """The numbers in a text, in the units asked for. Empty, if any part is not understood.

    >>> read_numbers("0,5 cm and 9/2 mm", number_form(["mm", "mm"], is_share=False))
    [5.0, 4.5]
    """
    text = _respelt(re.sub(form["quoted"], r"\1", text.strip()), form)
    numbers = _converted(re.sub(form["decimal"], r"\1.", text), form)
    return numbers if len(numbers) == len(form["units"]) else _converted(text, form)


def _converted(text: str, form: Form) -> list[float]:
    matches = [re.fullmatch(form["quantity"], word) for word in re.findall("[^ ,;]+", text)]
    parts = [match.groups() for match in matches if match]
    numbers = []
    for (number, divisor, unit), units in zip(parts, cycle(form["units"])):
        spelt = unit or parts[-1][2]  # in "1 and 2 cm", the unit holds for both
        factors = [factor for spelling, factor in units if re.fullmatch(spelling, spelt)]
        if (factors or not unit) and float(divisor or 1):
            numbers.append(float(number) / float(divisor or 1) * next(iter(factors), 1))
    return numbers if len(numbers) == len(matches) else []


def label_form(labels: list[str]) -> Form:
    """The form of labels that are built as these are: of as many names, of the same kinds."""
    if not labels or any(" " in label for label in labels):
        return {"spellings": SPELLINGS["label"], "label": ".+"}
    lines = [label.split("-") for label in labels]
    names = [name for line in lines for name in line]
    kinds = {next((kind for kind in NAMES if re.fullmatch(kind, name)), "") for name in names}
    shapes = {"-".join([f"({'|'.join(sorted(kinds))})"] * len(line)) for line in lines}
    spellings = SPELLINGS["label"] + SPELLINGS["word"]
    return {"spellings": spellings, "label": "|".join(sorted(shapes))}


def read_labels(text: str, form: Form) -> list[str]:
    """The labels in a text.

    >>> read_labels("points “2” and 4.", label_form(["1"]))
    ['2', '4']
    """
    return [" ".join(part.split()) for part in _respelt(text, form).split(",") if part.strip()]


def _respelt(text: str, form: Form) -> str:
    text = " ".join(text.lower().split())
    for pattern, replacement in form["spellings"]:
        text = re.sub(pattern, replacement, text)
    return text
