"""Units. Inside geoteach every length is in metres and every angle in radians.

``MM`` is a millimetre. ``DEGREE`` and ``ARCSEC`` divide the circle into 360 and 1,296,000 parts;
``GON``, ``MGON`` and ``CC`` into 400, 400,000 and 4,000,000.

Multiply to come in and divide to go out:

>>> sigma = 0.3 * MGON
>>> round(sigma / ARCSEC, 3)
0.972
"""

import math

__all__ = ["ARCSEC", "CC", "DEGREE", "GON", "MGON", "MM"]

MM = 1e-3
PPM = 1e-6
FOOT = 0.3048  # the international foot
DEGREE = math.pi / 180
ARCSEC = DEGREE / 3600
GON = math.pi / 200
MGON = GON / 1000
CC = GON / 10_000

#: The units that errors, residuals and standard deviations are quoted in.
SMALL_UNITS = {"mm": MM, "″": ARCSEC, "mgon": MGON, "cc": CC}
FIVE_DIGITS = 1e4  # of a small unit: from here on, a size is written in metres, degrees or gon


def quantity(value: float, unit: str, spec: str = ".2f") -> str:
    """Write a value in metres or radians in one of the small units, never as minus zero.

    >>> quantity(0.0029, "mm", "+.1f"), quantity(-1e-12, "″")
    ('+2.9 mm', '0.00″')
    """
    sign = "+" if spec.startswith("+") else ""
    number = format(value / SMALL_UNITS[unit], f"{sign}z{spec.removeprefix('+')}")
    gap = "" if unit == "″" else " "
    return f"{number}{gap}{unit}"


def amount(value: float, unit: str = "mm", sign: str = "") -> str:
    """Write a size for a sentence: in its small unit or, from five digits on, in the large one.

    >>> amount(0.0029), amount(0.00004), amount(-12.5), amount(90 * DEGREE, "″", "+")
    ('2.9 mm', '0.04 mm', '-12.5000 m', '+90.0000°')
    """
    if abs(value) < FIVE_DIGITS * SMALL_UNITS[unit]:
        digits = 2 if abs(value) < 0.1 * SMALL_UNITS[unit] else 1
        return quantity(value, unit, f"{sign}.{digits}f")
    size, name = {"mm": (1, " m"), "″": (DEGREE, "°")}.get(unit, (GON, " gon"))
    return f"{value / size:{sign}.4f}{name}"
