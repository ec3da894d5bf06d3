"""Points in latitude and longitude. geoteach has no ellipsoid, so it must recognise them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from geoteach.errors import InputError
from geoteach.files.tables.headers import find_header
from geoteach.files.tables.sheets import Sheet
from geoteach.files.vocabulary import word
from geoteach.survey.records import Observation, Point
from geoteach.survey.traits import LENGTHS

_LATITUDE = re.compile(r"(?:gps|wgs84|geodetic)?(?:latitude|breite|lat(?![a-z]{4})|phi|φ)")
_LONGITUDE = re.compile(r"(?:gps|wgs84|geodetic)?(?:longitude|lange|lon|lng|lambda|λ)")
_PLANE = {"x", "y", "east", "north"}
#: A degree of latitude is 111 km long, and one of longitude 20 km even at 80° north.
_METRES_IN_A_DEGREE = (20_000, 130_000)


def refuse_geographic(sheet: Sheet, needs_plane: bool) -> None:
    """Refuse a table whose positions are angles. Levelling can do with the heights beside them."""
    _, header, names, below = find_header(sheet, "points")
    words = [word(cell) for cell in header]
    has_both = any(map(_LATITUDE.match, words)) and any(map(_LONGITUDE.match, words))
    if has_both and not _PLANE & set(names) and (needs_plane or "z" not in names):
        raise _project_first(f"{sheet.name} gives latitude and longitude")
    for row in [header, *below[:2]]:  # the header, a row of units, and a point
        for name, cell in zip(names, row, strict=False):
            if name in _PLANE and re.search(r"(?i)°|\bdeg", cell):
                raise _project_first(f"{sheet.name} gives latitude and longitude, in degrees")


def refuse_degrees(name: str, points: Sequence[Point], observations: list[Observation]) -> None:
    """Refuse x and y that the measured lengths show to be degrees."""
    plane = {one.id: (one.x, one.y) for one in points if one.x is not None and one.y is not None}
    if any(max(abs(x), abs(y)) > 360 for x, y in plane.values()):
        return
    ratios = []
    for one in observations:
        if one.type in LENGTHS and one.start in plane and one.end in plane:
            apart = math.dist(plane[one.start], plane[one.end])
            if apart:
                ratios.append(one.value / apart)
    least, most = _METRES_IN_A_DEGREE
    if ratios and least < np.median(ratios) < most:
        raise _project_first(f"{name}: by the distances, x and y are latitude and longitude")


def _project_first(fault: str) -> InputError:
    return InputError(
        f"{fault}, and geoteach works in a plane. Project the points first, to UTM or a local "
        "grid, and give east and north in metres, with the grid's --scale."
    )
