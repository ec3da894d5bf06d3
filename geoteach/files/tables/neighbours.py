"""The headers whose meaning depends on their neighbours. A name "" leaves its column out."""

import re
from itertools import pairwise

from geoteach.files.vocabulary import COMPASS_PARTS, READING_COLUMNS

ANGULAR = ("angle", "azimuth", "direction")
#: A book may give these twice, as when a bearing is written in two ways. The first one counts.
_REPEATED = ("remarks", "number", "wire", "level", "azimuth", "east", "north")


def with_compass_parts(names: list[str], heads: list[str]) -> list[str]:
    """Keep dE and dN only as the parts of a vector. Beside sights they are computed."""
    parts = {COMPASS_PARTS.get(head) for head in heads}
    without_parts = [
        "" if head in COMPASS_PARTS else name for name, head in zip(names, heads, strict=True)
    ]
    sights = READING_COLUMNS.intersection(without_parts) - {"dh", "dz"}
    if {"dh", "dz"} & set(names) and any(head.startswith("dist") for head in heads):
        sights -= {"distance"}  # the length of the vector
    return names if {"dx", "dy"} <= parts and not sights else without_parts


def with_sigmas_owned(names: list[str]) -> list[str]:
    """Where several columns are called sigma, each belongs to the reading on its left."""
    if names.count("sigma") < 2:
        return names
    return [
        f"sigma {left}" if name == "sigma" and left in READING_COLUMNS else name
        for left, name in pairwise(["", *names])
    ]


def as_a_level_book(names: list[str]) -> list[str]:
    """Of two distances, the first is the backsight's."""
    if names.count("distance") == 2:
        names[names.index("distance")] = "back length"
        names[names.index("distance")] = "fore length"
    return _without_repeats(names)


def as_a_traverse(names: list[str], words: list[str]) -> list[str]:
    """Settle which columns hold the parts of an angle, its three points, and the lengths."""
    names = _with_minutes(_without_repeats(names), words)
    angles = {name for name in names if name.startswith(ANGULAR)}
    renamed = {"at": "from", "minutes": "", "seconds": ""}
    if angles == {"angle unnamed"} and "minutes" in names:  # Deg, Min and Sec in any order
        renamed |= {part: f"{part} angle unnamed" for part in ("minutes", "seconds")}
    elif len(angles) > 1 or "minutes angle unnamed" not in names:
        renamed |= {name: "" for name in names if name.endswith("angle unnamed")}
    if {"at", "from"} <= set(names):
        is_turned = any(not name.startswith("azimuth") for name in angles)
        renamed |= {"from": "" if "back" in names else "back"} if is_turned else {"at": ""}
    renamed["point"] = "to" if {"at", "from"} & set(names) else "from"
    if READING_COLUMNS.intersection(names) <= angles:
        renamed["length"] = "distance"
    if "angle deflection" in names:
        renamed["direction"] = "hand"
    return [renamed.get(name, name) for name in names]


def _with_minutes(names: list[str], words: list[str]) -> list[str]:
    """Name the minutes and seconds after an angle: "Min", "Angle M", or under its merged header."""
    for column, name in enumerate(names):
        if not name.startswith(ANGULAR) or column + 1 == len(names):
            continue
        first, second, *rest = [*words[column + 1 :], ""]
        minutes = re.fullmatch("(.*?)(min|mins|minutes?|′|mm?)", first)
        seconds = re.fullmatch("(.*?)(sec|secs|seconds?|′′|ss?)", second)
        is_merged = first == second == "" and any(rest)
        if is_merged or (minutes and words[column].startswith(minutes[1])):
            if is_merged or (seconds and words[column].startswith(seconds[1])):
                names[column + 1 : column + 3] = f"minutes {name}", f"seconds {name}"
            elif first != "m":  # which alone may be metres
                names[column + 1] = f"minutes {name}"
    return names


def _without_repeats(names: list[str]) -> list[str]:
    return ["" if name in _REPEATED and name in names[:n] else name for n, name in enumerate(names)]
