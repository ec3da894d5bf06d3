"""The header of a sheet: where it is, which kind of table it heads, and its names and units."""

import re
from functools import lru_cache

from geoteach.errors import InputError, listing
from geoteach.files.tables.sheets import TOP, Sheet
from geoteach.files.text import clean_name
from geoteach.files.vocabulary import (
    OBSERVATION_COLUMNS,
    POINT_COLUMNS,
    POINTING_COLUMNS,
    READING_COLUMNS,
    TYPES,
    UNITS,
    head_word,
    word,
)

_VOCABULARY = {
    "observations": OBSERVATION_COLUMNS,
    "pointings": POINTING_COLUMNS,
    "points": POINT_COLUMNS,
}
_EXAMPLE = {
    "observations": "type,from,to,value,sigma or Station,Target,Hz,V,SD",
    "points": "id,x,y,z,fixed",
}
#: The standard names of the columns that hold numbers.
NUMERIC = re.compile(
    r"[xyz]|east|north|value|ppm|length|centring|.* height|(sigma|corr|cov)(?! unit).*|"
    + "|".join(sorted(READING_COLUMNS))
)
_MATRIX = re.compile(r"(?i)(corr(?:elation)?|rho|cov(?:ariance)?)[\s_:.-]+(\S.*)")
COMPASS = re.compile("(east|north|west|south)(?:ing)?")


def kind_of(sheet: Sheet) -> str:
    """Whether a sheet holds "observations", "pointings", "points" or none of them ("")."""
    top, names = find_header(sheet, "observations")
    if {"type", "value", "from"} <= set(names):
        return "observations"
    if not _lists_types(sheet, top, names):
        columns = set(find_header(sheet, "pointings")[1])
        if {"from", "to"} <= columns and columns & READING_COLUMNS and "value" not in names:
            return "pointings"
    columns = set(find_header(sheet, "points")[1])
    if "id" in columns and columns & {"x", "y", "z", "east", "north"}:
        return "points"
    return ""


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
        if is_remark and names[column] not in READING_COLUMNS:
            names[column] = ""
    return top, names


def _column_name(cell: str, kind: str) -> str:
    is_number = cell.lstrip("-")[:1].isdecimal()
    return "" if is_number else _split_header(cell, kind)[0]


@lru_cache(maxsize=4096)
def _split_header(cell: str, kind: str) -> tuple[str, str]:
    """The standard name of a column ("" if unknown), and the text that gives its unit."""
    vocabulary = _VOCABULARY[kind]
    cell = cell[:200].strip()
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
