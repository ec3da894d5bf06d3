"""The header of a sheet: where it is, which kind of table it heads, and its names and units."""

import re
from functools import lru_cache
from itertools import chain, islice, zip_longest

from geoteach.errors import InputError, listing
from geoteach.files.tables.sheets import TOP, Sheet
from geoteach.files.text import clean_name
from geoteach.files.vocabulary import (
    COMPASS_PARTS,
    LEVEL_COLUMNS,
    OBSERVATION_COLUMNS,
    POINT_COLUMNS,
    POINTING_COLUMNS,
    READING_COLUMNS,
    TRAVERSE_COLUMNS,
    TYPES,
    UNITS,
    head_word,
    word,
)

LEVELS, TRAVERSE = "staff readings", "traverse readings"
_VOCABULARY = {
    "observations": OBSERVATION_COLUMNS,
    "pointings": POINTING_COLUMNS,
    "points": POINT_COLUMNS,
    LEVELS: LEVEL_COLUMNS,
    TRAVERSE: TRAVERSE_COLUMNS,
}
_EXAMPLE = {
    "observations": "type,from,to,value,sigma or Station,Target,Hz,V,SD",
    "points": "id,x,y,z,fixed",
}
#: The standard names of the columns that hold numbers.
NUMERIC = re.compile(
    r"[xyz]|east|north|value|ppm|length|centring|.* height|(sigma|corr|cov)(?! unit).*|"
    r"(staff|level).*|rise|fall|chainage|.* length|" + "|".join(sorted(READING_COLUMNS))
)
_ANGULAR = ("angle", "azimuth", "direction")
_MATRIX = re.compile(r"(?i)(corr(?:elation)?|rho|cov(?:ariance)?)[\s_:.-]+(\S.*)")
_SIGN = re.compile(r"[(\[]?[-−–+][)\]]?(?=\s*($|[(\[]))")  # that ends a header, as in "BS (+)"
_READING = re.compile(r"\s*[-+−]?\d*([.,]\d|\d{3})")
_PARTS = {"minutes": "min|mins|minutes?|′|mm?", "seconds": "sec|secs|seconds?|′′|ss?"}
COMPASS = re.compile("(east|north|west|south)(?:ing)?")


def kind_of(sheet: Sheet) -> str:
    """Whether a sheet holds "observations", "pointings", "points", a field book or none ("")."""
    top, names = find_header(sheet, "observations")
    if {"type", "value", "from"} <= set(names):
        return "observations"
    _, listed = find_header(sheet, "points")
    is_points = "id" in listed and bool({"x", "y", "z", "east", "north"} & set(listed))
    if not _lists_types(sheet, top, names) and "value" not in names:
        columns = find_header(sheet, "pointings")[1]
        is_pointings = {"from", "to"} <= set(columns) and bool(READING_COLUMNS & set(columns))
        if _is_traverse(sheet, columns if is_pointings else []):
            is_control = is_points and not is_pointings  # which may have a column of bearings
            has_legs = "angle" in columns or (
                "from" in columns and {"distance", "length"} & {*columns}
            )
            if not is_control or ("fixed" not in listed and has_legs):
                return TRAVERSE
        elif _is_level_book(sheet, columns):
            return LEVELS
        if is_pointings:
            return "pointings"
    return "points" if is_points else ""


def _is_level_book(sheet: Sheet, pointings: list[str]) -> bool:
    """Whether BS and FS are staff readings, and not the names of points."""
    sheet = with_one_header(sheet, LEVELS)
    top, names = find_header(sheet, LEVELS)
    has_staff = "staff back" in names and {"staff inter", "staff fore"} & set(names)
    if not has_staff or READING_COLUMNS.intersection(pointings) - {"distance", "dh"}:
        return False
    rows = [dict(zip(names, row, strict=False)) for row in sheet.rows[top + 1 : top + TOP]]
    if {"to", "dh"} <= set(names) and any(r.get("dh") and not r.get("staff back") for r in rows):
        return False  # some lines have only their height difference
    stations = {row.get(name) for row in rows for name in ("point", "from")}
    backs = [row["staff back"] for row in rows if row.get("staff back")]
    readings = [back for back in backs if back not in stations and _READING.match(back)]
    return 2 * len(readings) >= len(backs) > 0 or (not backs and "level" in names)


def _is_traverse(sheet: Sheet, pointings: list[str]) -> bool:
    """Whether a sheet has angles or bearings that its columns as ``pointings`` would miss."""
    names = find_header(with_one_header(sheet, TRAVERSE), TRAVERSE)[1]
    angular = _ANGULAR if "back" in names else ("angle", "azimuth")
    has_points = {"from", "to", "line"} & set(names)
    if not has_points or not any(name.startswith(angular) for name in names):
        return False
    if not any(name.startswith(_ANGULAR) for name in pointings) or (
        "angle" in pointings and "back" not in pointings
    ):
        return True
    if {"angle 1", "angle 2"} <= set(pointings) and "back" in pointings:
        return False
    if "direction" in pointings and "back" not in names:
        return False
    changed = [(new, old) for new, old in zip(names, pointings, strict=False) if new != old]
    return any(old or new.startswith(("minutes", "distance", "pole")) for new, old in changed)


def _lists_types(sheet: Sheet, top: int, names: list[str]) -> bool:
    """Whether a column "type" holds types of observation, and not of prism or point."""
    if "type" not in names:
        return False
    column = names.index("type")
    rows = sheet.rows[top + 1 : top + TOP]
    return any(word(row[column]) in TYPES for row in rows if len(row) > column)


def find_header(sheet: Sheet, kind: str) -> tuple[int, list[str]]:
    """The row that names the most columns, and their standard names."""
    rows = [[_column_name(cell, kind) for cell in row[:5000]] for row in sheet.rows[:TOP]]
    if not rows:
        return 0, []
    top = max(range(len(rows)), key=lambda row: len(set(rows[row]) - {""}))
    names = rows[top]
    heads = [head_word(cell) for cell in sheet.rows[top][: len(names)]]
    taken = set(heads)
    for column, head in enumerate(heads):
        standard = word(names[column])
        is_remark = head != standard and standard in taken  # as "name" is beside "id"
        is_remark |= head in ("rl", "reducedlevel") and names.count("z") > 1
        if is_remark and names[column] not in READING_COLUMNS:
            names[column] = ""
    if kind in ("pointings", TRAVERSE):
        names = _with_compass_parts(names, heads)
    if kind == TRAVERSE:
        names = _as_a_traverse(names, [word(cell) for cell in sheet.rows[top][: len(names)]])
    if kind == LEVELS:
        names = _as_a_level_book(names)
    return top, names


def _with_compass_parts(names: list[str], heads: list[str]) -> list[str]:
    """Beside dE and dN, dH is the vector's third part. Beside sights, dE and dN are computed."""
    parts = {COMPASS_PARTS.get(head) for head in heads}
    others = {name for name, head in zip(names, heads, strict=True) if head not in COMPASS_PARTS}
    others &= READING_COLUMNS
    if ("dz" in parts or others & {"dh", "dz"}) and any(head.startswith("dist") for head in heads):
        others -= {"distance"}  # the length of the vector
    if not {"dx", "dy"} <= parts or others - {"dh", "dz"}:
        return [name * (head not in COMPASS_PARTS) for name, head in zip(names, heads, strict=True)]
    return names if "dz" in names else [name.replace("dh", "dz") for name in names]


def _as_a_traverse(names: list[str], words: list[str]) -> list[str]:
    """Settle the headers whose meaning depends on their neighbours."""
    for column, name in enumerate(names):
        is_merged = words[column + 1 : column + 3] == ["", ""] and any(words[column + 3 :])
        for step, (part, unit) in enumerate(_PARTS.items() if name.startswith(_ANGULAR) else (), 1):
            found = re.fullmatch(f"(.*?)({unit})", "".join(words[column + step :][:1]))
            if not (is_merged or (found and words[column].startswith(found[1]))):
                break
            names[column + step] = f"{part} {name}"
    renamed = {"at": "from", "minutes": "", "seconds": ""}  # those that follow no angle
    if {"angle unnamed", "minutes"} <= set(names):
        renamed |= {part: f"{part} angle unnamed" for part in _PARTS}
    elif "minutes angle unnamed" not in names:
        renamed["angle unnamed"] = ""
    if {"at", "from"} <= set(names):
        is_turned = any(name.startswith(("angle", "direction")) for name in names)
        renamed |= {"from": "" if "back" in names else "back"} if is_turned else {"at": ""}
    if all(name.startswith(_ANGULAR) for name in READING_COLUMNS.intersection(names)):
        renamed["length"] = "distance"
    if "angle deflection" in names:
        renamed["direction"] = "hand"
    return [renamed.get(name, name) for name in names]


def _as_a_level_book(names: list[str]) -> list[str]:
    """Of two distances the first is the backsight's. Of several remarks the first counts."""
    if names.count("distance") == 2:
        names[names.index("distance")] = "back length"
        names[names.index("distance")] = "fore length"
    return [name * (name != "remarks" or name not in names[:n]) for n, name in enumerate(names)]


def with_one_header(sheet: Sheet, kind: str) -> Sheet:
    """The sheet with a header of two rows joined, such as "Angle" above "Deg, Min, Sec"."""
    top, _ = find_header(sheet, kind)
    for upper in (top, top - 1):
        pair = sheet.rows[upper : upper + 2]
        if len(pair) < 2 or re.search(r"\d", "".join(chain(*pair))):
            continue
        header, span = [], ""
        for above, below in islice(zip_longest(*pair, fillvalue=""), 5000):
            span = above or span
            choices = [f"{span} {below}" if below else "", below, above]
            known = [c for c in choices if _column_name(c, kind) not in ("", "angle unnamed")]
            header.append(known[0] if known else below or above)
        joined = sheet._replace(rows=[*sheet.rows[:upper], [], header, *sheet.rows[upper + 2 :]])
        if _count_named(joined, kind) > _count_named(sheet, kind):
            return joined
    return sheet


def _count_named(sheet: Sheet, kind: str) -> int:
    top, names = find_header(sheet, kind)
    return len({name for name, cell in zip(names, sheet.rows[top], strict=False) if name and cell})


def _column_name(cell: str, kind: str) -> str:
    is_number = cell.lstrip("-")[:1].isdecimal()
    return "" if is_number else _split_header(cell, kind)[0]


@lru_cache(maxsize=4096)
def _split_header(cell: str, kind: str) -> tuple[str, str]:
    """The standard name of a column ("" if unknown), and the text that gives its unit."""
    vocabulary = _VOCABULARY[kind]
    cell = cell[:200].strip()
    if kind == LEVELS:
        cell = _SIGN.sub("", re.sub(r"^\(?[-−–]\)?", "minus ", re.sub(r"^\(?\+\)?", "plus ", cell)))
    if kind in (LEVELS, TRAVERSE) and re.search(r"(?i)adj|corrected|final|balanced", cell):
        return "", ""
    if word(cell) in vocabulary:
        return vocabulary[word(cell)], ""
    head, *bracket = re.split(r"[(\[]", re.sub(r"(?i)sqrt\s*\(km\)", "√km", cell), maxsplit=1)
    unit = "".join(bracket)
    if vocabulary is POINT_COLUMNS and COMPASS.search(word(cell)):  # x (north), east_y
        letter = COMPASS.sub("", word(cell)).removesuffix("m")
        if letter in ("x", "y"):
            return letter, ""
        unit = COMPASS.sub("", unit.casefold())
    if word(head) in vocabulary:
        return vocabulary[word(head)], unit
    if vocabulary is OBSERVATION_COLUMNS and (matrix := _MATRIX.fullmatch(head.strip())):
        prefix = "cov" if word(matrix[1]).startswith("cov") else "corr"
        return f"{prefix} {clean_name(matrix[2]).casefold()}", unit
    for gap in re.finditer(r"[\s_/]+(?:in )?", head):  # sigma_mm, value in gon
        name = vocabulary.get(word(head[: gap.start()]), "")
        unit = head[gap.end() :]
        if NUMERIC.fullmatch(name) and word(unit) in UNITS:
            return name, unit
    return "", ""


def check_header(sheet: Sheet, kind: str, top: int, names: list[str]) -> None:
    """Refuse a header that lacks a column which this kind of table needs."""
    needed = ["type", "from", "value"] if kind == "observations" else ["id"]
    missing = [repr(name) for name in needed if name not in names]
    if kind == "points" and not {"x", "y", "z", "east", "north"}.intersection(names):
        missing.append("coordinates")
    if missing and (other := kind_of(sheet)):
        raise InputError(
            f"{sheet.name} holds {other}, not {kind}. "
            "Name the observations first, and the points after --points."
        )
    if missing and kind == "observations" and not {"type", "value"} & set(names):
        columns = set(find_header(sheet, "pointings")[1])
        if columns & READING_COLUMNS:
            missing = [repr(name) for name in ("from", "to") if name not in columns] or missing
    if missing:
        place = f"{sheet.name}, row {top + 1}" if any(names) else sheet.name
        raise InputError(
            f"{place}: no column was found for "
            f"{listing(missing)}. The {kind} need a header such as {_EXAMPLE[kind]}, "
            "split by commas, semicolons or tabs."
        )


def with_sigmas_owned(names: list[str]) -> list[str]:
    """Where several columns are called sigma, each belongs to the reading on its left."""
    if names.count("sigma") < 2:
        return names
    owned = list(names)
    for column in range(1, len(names)):
        if names[column] == "sigma" and names[column - 1] in READING_COLUMNS:
            owned[column] = f"sigma {names[column - 1]}"
    return owned


def with_units(header: list[str], units: list[str]) -> list[str]:
    """Join a header and the row of units below it."""
    joined = list(header)
    for column, unit in enumerate(units[: len(header)]):
        if word(unit):
            joined[column] += f" ({unit})"
    return joined


def _units(text: str) -> list[str]:
    """The units in a text such as ``mm / mgon``, with "" for each word that is none."""
    text = re.sub(r"/\s*(?=√|sqrt)", "", text)
    return [UNITS.get(word(part), "") for part in re.split(r"[,;/|(\[]| or ", text) if word(part)]


def is_units(row: list[str], names: list[str]) -> bool:
    """Whether a row holds units where the numbers should be."""
    cells = zip(names, row, strict=False)
    units = [_units(cell) for name, cell in cells if NUMERIC.fullmatch(name) and word(cell)]
    return bool(units) and all(all(unit) for unit in units)


def header_units(header: str, kind: str) -> list[str]:
    """The units that a header gives, with "" for each word that is none."""
    return _units(_split_header(header, kind)[1])
