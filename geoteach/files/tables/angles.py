"""The angles of a table: their forms, and the unit of those that show none."""

import math
import re
from collections.abc import Iterable
from functools import cached_property

from geoteach.errors import InputError
from geoteach.files.values import Notation, packed, sexagesimal
from geoteach.files.vocabulary import ANGLE_UNITS

_QUADRANT = re.compile(r"(?i)([NS]) ?(\d.*?) ?([EW])")
_CARDINAL = re.compile(r"(?i)(?:due )?(n(?:orth)?|e(?:ast)?|s(?:outh)?|w(?:est)?)\.?")
#: A total station may count on past one circle, but more than this is a misread number.
_MOST_RADIANS = 3 * math.tau
#: A direction may be rounded up to a little more than the circle.
_MOST_DEGREES = 360.1
#: So many true decimals all pass for minutes and seconds in only one table of 3,500.
_ENOUGH_DECIMALS = 8


class AngleReader:
    """Reads angles, and remembers what there is to say about them.

    ``angle_unit`` is the user's unit, and ``cells`` are all the angles of the table.
    """

    def __init__(self, notation: Notation, angle_unit: str, cells: Iterable[str]) -> None:
        self.notation = notation
        self.angle_unit = angle_unit
        self._cells = cells
        self._degrees: list[float] = []  # all that were read as decimal degrees
        self._notes: set[str] = set()

    def read(self, text: str, unit: str, sigma_in_gon: bool, is_azimuth: bool) -> tuple[float, str]:
        """An angle in radians, and the unit it was written in. ``unit`` is its column's."""
        if is_azimuth and (bearing := _QUADRANT.fullmatch(text)):
            return self._bearing(bearing, unit, sigma_in_gon)
        if is_azimuth and (cardinal := _CARDINAL.fullmatch(text)):
            return "nesw".index(cardinal[1][0].lower()) * math.pi / 2, "dms"
        if not text.replace(".", "", 1).isdecimal():  # a plain number is the quick case
            if _QUADRANT.fullmatch(text):
                raise InputError(f"{text!r} is a quadrant bearing. Give it the type azimuth.")
            angle = sexagesimal(text)
            if angle is not None:
                if unit == "gon" and "°" not in text:
                    raise InputError(f"{text!r} stands under the unit gon. Write it as one number.")
                return angle, "dms"
        number, own = self.notation.quantity(text, "value")
        unit = own or self._stated_unit(unit) or self._implied_unit(text, number, sigma_in_gon)
        if unit not in ANGLE_UNITS:
            raise InputError(
                f"{text!r} is no angle in {unit}. Write it as 83 26 10.4, 83.4362° or 92.7069 gon."
            )
        angle = number * ANGLE_UNITS[unit]
        if abs(angle) > _MOST_RADIANS:
            raise InputError(f"{text!r} {unit} is many full circles. Check its digits and unit.")
        if unit == "dms":
            return packed(number, text), unit
        if unit == "deg":
            self._degrees.append(number)
        return angle, unit

    def read_plain(self, numbers: list[float], unit: str) -> tuple[list[float], str] | None:
        """Many plain numbers at once, with their unit. None if they need a closer look."""
        unit = self._stated_unit(unit)
        if unit not in ANGLE_UNITS or unit == "dms":
            return None
        size = ANGLE_UNITS[unit]
        if max(map(abs, numbers)) * size > _MOST_RADIANS:
            return None
        if unit == "deg":
            self._degrees += numbers
        return [number * size for number in numbers], unit

    def notes(self) -> list[str]:
        """What was assumed, and what looks like another unit."""
        notes = sorted(self._notes)
        if max(self._degrees, default=0) > _MOST_DEGREES:
            notes.append("some angles exceed 360°. If they are in gon, use --angle-unit gon.")
        decimals = {f"{abs(number):.8f}"[-8:-4] for number in self._degrees}
        could_be_packed = all(int(four[:2]) < 60 and int(four[2:]) < 60 for four in decimals)
        if could_be_packed and len(decimals) >= _ENOUGH_DECIMALS:
            notes.append(
                "the angles were read as decimal degrees, but look like DDD.MMSS. "
                "If they are, use --angle-unit dms."
            )
        return notes

    def _bearing(self, bearing: re.Match[str], unit: str, sigma_in_gon: bool) -> tuple[float, str]:
        """The azimuth of a bearing such as S 30 15 00 W, which turns from south towards west."""
        pole, text, side = bearing.groups()
        if re.fullmatch(r"\d+[ :-]\d\d?", text):  # degrees and minutes
            text += "'"
        if text.isdecimal() and "gon" not in (unit, self.angle_unit):
            text += "°"
        angle, unit = self.read(text, unit, sigma_in_gon, is_azimuth=False)
        if angle > math.pi / 2 and not math.isclose(angle, math.pi / 2):
            raise InputError(f"the bearing {bearing[0]!r} is past a right angle. Correct it.")
        if pole in "Ss":
            angle = math.pi - angle
        if side in "Ww":
            angle = -angle
        return angle % math.tau, unit

    def _stated_unit(self, unit: str) -> str:
        """The column's unit, or else the user's. Packed angles are degrees too."""
        if unit == "deg" and self.angle_unit == "dms":
            self._notes.add("the degrees were read as DDD.MMSS, as --angle-unit dms says.")
            return "dms"
        return unit or self.angle_unit

    def _implied_unit(self, text: str, number: float, sigma_in_gon: bool) -> str:
        """The unit of a bare angle, where its sigma or its being zero leaves no doubt."""
        if sigma_in_gon:
            self._notes.add("angles without a unit were read as gon, like their sigmas.")
            return "gon"
        if number == 0 and len(self._written_units) == 1:
            return next(iter(self._written_units))
        raise InputError(
            f"the angle {text!r} has no unit, so it is ambiguous. Give --angle-unit gon, "
            "--angle-unit deg (decimal degrees) or --angle-unit dms (packed as DDD.MMSS)."
        )

    @cached_property
    def _written_units(self) -> set[str]:
        """Whether the angles that show a unit are in gon or in degrees."""
        shown = (cell for cell in self._cells if not re.fullmatch(r"[-+]?[\d.,]*", cell))
        return {"gon" if re.search(r"(?i)\d ?g", cell) else "deg" for cell in shown}
