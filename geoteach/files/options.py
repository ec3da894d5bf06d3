"""The keywords of ``read_network``, checked and brought to metres and radians."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from geoteach.errors import InputError
from geoteach.files.sigmas import DefaultSigmas, stated_sigma, types_named
from geoteach.files.values import TYPED
from geoteach.survey.checks import ESTIMABLE
from geoteach.survey.traits import ANGLES

#: The usual coefficient of refraction by day, well above the ground.
REFRACTION = 0.13
#: Just over hot or cold ground k reaches a few units. More than this is a typing error, such as 13.
_MOST_REFRACTION = 5
#: Grids in use stay within a few per cent of the ground. More is a mistake, such as 400 for ppm.
_MOST_SCALE_ERROR = 0.1
#: No survey is so many metres above or below the sea.
_MOST_HEIGHT = 10_000


@dataclass(frozen=True)
class Options:
    """What the user says that a file does not. Empty text means that nothing was said."""

    angle_unit: str = ""
    axes: str = ""
    decimal_mark: str = ""
    sigmas: DefaultSigmas = field(default_factory=DefaultSigmas)
    centring: float = 0.0


def as_flags(keywords: Mapping[str, Any]) -> tuple[str, ...]:
    """The keywords that were given, spelt as on the command line, for the record.

    >>> as_flags({"sigma": {"slope": 0.002}, "curvature": True, "axes": None})
    ('--sigma slope=0.002m', '--curvature 0.13')
    """
    flags = []
    for keyword, value in keywords.items():
        if value is None or value is False:
            continue
        if keyword == "sigma":
            for key, sigma in value.items():
                angular = types_named(key)[0] in ANGLES
                flags.append(f"--sigma {key}={_with_unit(sigma, 'rad' if angular else 'm')}")
            continue
        if keyword in ("centring", "height_sigma"):
            value = _with_unit(value, "m")
        elif keyword == "curvature":
            value = _refraction(value)
        elif keyword == "estimate":
            value = ",".join(value)
        if value != "":
            flags.append(f"--{keyword.replace('_', '-')} {value}")
    return tuple(flags)


def _with_unit(given: str | float, unit: str) -> str:
    return given if isinstance(given, str) else f"{given:g}{unit}"


def choice(flag: str, value: str | None, choices: tuple[str, ...]) -> str:
    """One of the choices in small letters, or "" for None."""
    if value is None:
        return ""
    if str(value).lower() not in choices:
        raise InputError(f"{flag} is {value!r}. Use one of {', '.join(choices)}.")
    return value.lower()


def read_setup_sigma(flag: str, given: str | float | None) -> float:
    """The σ of a centring or a taped height in metres, from metres or from text in millimetres."""
    if given is None or re.fullmatch(r"0[.,]?0* ?(mm|m)?", str(given)):
        return 0.0
    return TYPED.length(stated_sigma(flag, given, angular=False), flag, "mm")


def read_reductions(
    curvature: bool | float | str | None,
    reference_height: float | str | None,
    scale: float | str | None,
    estimate: str | Iterable[str] | None,
) -> dict[str, Any]:
    """The keywords of ``Network`` that say how the readings relate to the coordinates."""
    refraction = _refraction(curvature)
    height = _reference_height(reference_height)
    if height and refraction is None:
        raise InputError(
            "--reference-height has no meaning on a flat earth. Add --curvature, or give the "
            "whole reduction as --scale."
        )
    ratio = "grid length ÷ ground length. Give a factor near 1, such as 0.9996 for −400 ppm"
    return {
        "curvature": refraction,
        "reference_height": height,
        "scale": _near(1, _MOST_SCALE_ERROR, "--scale", scale, ratio),
        "estimate": _estimate(estimate),
    }


def _refraction(given: bool | float | str | None) -> float | None:
    if given is None or isinstance(given, bool):
        return REFRACTION if given else None
    meaning = f"the coefficient of refraction. Give one such as {REFRACTION}, or 0 for none"
    return _near(0, _MOST_REFRACTION, "--curvature", given, meaning)


def _reference_height(given: float | str | None) -> float:
    height = TYPED.length(str(given or 0), "--reference-height")
    if abs(height) > _MOST_HEIGHT:
        raise InputError(f"--reference-height is {height:g} m. Give a height above sea level.")
    return height


def _near(usual: float, most: float, flag: str, given: float | str | None, meaning: str) -> float:
    """A number with no unit, which differs from the ``usual`` one by ``most`` or less."""
    number, unit = TYPED.quantity(str(usual if given is None else given), flag)
    if unit or abs(number - usual) > most:
        raise InputError(f"{flag} is {given}, but takes {meaning}.")
    return number


def _estimate(given: str | Iterable[str] | None) -> tuple[str, ...]:
    if not given:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = re.findall(r"[^,\s]+", str(given))
    names = {choice("--estimate", name, ESTIMABLE) for name in given}
    return tuple(name for name in ESTIMABLE if name in names)
