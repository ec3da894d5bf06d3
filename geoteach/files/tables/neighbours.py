"""The headers whose meaning depends on their neighbours. A name "" leaves its column out."""

import re
from itertools import pairwise

from geoteach.files.vocabulary import COMPASS_PARTS, READING_COLUMNS

ANGULAR = ("angle", "azimuth", "direction")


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
    return names


def as_a_traverse(names: list[str], words: list[str]) -> list[str]:
    """Settle which columns hold the parts of an angle, its three points, and the lengths."""
    if "pole" in names and "azimuth" not in names:  # only a bearing has N or S
        names = ["azimuth" if name == "angle unnamed" else name for name in names]
    names = _with_minutes(names, words)
    turned = [name for name in names if name.startswith("angle")]
    if turned and not {"at", "from", "point"} & set(names):
        if "setup" in names:
            names[names.index("setup")] = "from"
        elif turned[0] == "angle" and len(turned) == 2:  # the first names each angle, as in ABC
            names[names.index("angle")] = "from"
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
        stems = [part[1] for part in (minutes, seconds) if part]
        own = first if names[column + 1].startswith(ANGULAR) else words[column]
        is_merged = first == second == "" and any(rest)
        if is_merged or (len(stems) == 2 and all(map(own.startswith, stems))):
            names[column + 1 : column + 3] = f"minutes {name}", f"seconds {name}"
        elif minutes and words[column].startswith(minutes[1]) and first != "m":  # m may be metres
            names[column + 1] = f"minutes {name}"
    return names
