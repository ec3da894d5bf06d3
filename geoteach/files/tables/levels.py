"""The level book. Each sight becomes a height difference from the point of its backsight."""

import re
from collections.abc import Sequence
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.contents import Contents
from geoteach.files.options import Options
from geoteach.files.tables import level_rows
from geoteach.files.tables.level_rows import BENCHMARK, STAFF
from geoteach.files.tables.marks import read_rejected
from geoteach.files.tables.observations import read_observations
from geoteach.files.tables.table import Table
from geoteach.files.vocabulary import LENGTH_UNITS
from geoteach.survey.records import Point

#: A level in a remark, as in "BM2 (RL 51.230)".
_STATED = re.compile(
    rf"(?i)(?:{BENCHMARK} ?\w*|known|given)"
    r"(?:[\s=:(,.]|RL|R\.L|elev(?:ation)?|level)+(\d+[.,]\d\d+)"
)


class _Sight(NamedTuple):
    """An intermediate sight or a foresight, with the rows of its backsight and of itself."""

    back_row: int
    row: int
    start: str
    end: str
    dh: float
    after: int = -1  # the row of an earlier sight, if this one counts from that


class _Reduced(NamedTuple):
    """What a row should show. Its levels count from the row ``run``, where its run opens."""

    point: str
    run: int
    rise: float
    level: float
    line_of_sight: float


def read_levels(
    table: Table, listed: Sequence[Point], options: Options, notes: list[str]
) -> Contents:
    """The height differences of a level book, and the benchmarks whose levels it gives.

    Each of its two readings brings half of the variance of a height difference. The sights of one
    set-up share their backsight, so they correlate by 0.5.
    """
    table = level_rows.without_checks(table, notes)
    level_rows.name_points(table, listed, notes)
    sights, reduced = _reduce(table, notes)
    points = _benchmarks(table, sights, reduced, listed, notes)
    _check_arithmetic(table, reduced, [*points, *listed], notes)

    setups = [list(group) for _, group in groupby(sights, lambda sight: sight.back_row)]
    sizes = [len(setup) for setup in setups]
    limits.check_limit(table.name, max(sizes), limits.MOST_CORRELATED, "sights from one set-up")
    limits.check_limit(
        table.name, sum(n * n for n in sizes), limits.MOST_COVARIANCES, "covariances"
    )
    rows = {sight.row: number for number, sight in enumerate(sights)}
    pairs = [
        (rows[one.row], rows[later.row], 0.5 if one.after == later.after else -0.5)
        for setup in setups
        for one, later in combinations(setup, 2)
        if later.after in (one.after, one.row)
    ]

    lines = table.take(list(rows))
    lines.columns["type"] = ["dh"] * len(sights)
    lines.columns["from"] = [sight.start for sight in sights]
    lines.columns["to"] = [sight.end for sight in sights]
    lines.columns["value"] = [f"{sight.dh:.9e}" for sight in sights]  # clear in any notation
    if any(lengths := _lengths(table, setups, options, notes)):
        cells = [f"{length:.9e} m" if length else "" for length in lengths]
        lines.columns["length"] = [c for c, n in zip(cells, sizes, strict=True) for _ in range(n)]
    observations = read_observations(lines, options, notes)
    return Contents(points, observations, "en", pairs=pairs, rejected=read_rejected(lines, notes))


def _reduce(table: Table, notes: list[str]) -> tuple[list[_Sight], list[_Reduced]]:
    """Follow the staff through the book. A point that has no name is called after its row."""
    backs, inters, fores = level_rows.staff_readings(table, notes)
    by_setup = "to" in table.columns  # a row is a set-up, and not a point
    starts, ends = map(table.names, ("from", "to") if by_setup else ("point", "point"))
    unnamed = [re.sub(r"\.\w+,( sheet)?|,", "", place) for place in table.places]
    for row in range(len(backs) - 1):  # a foresight may stand above the line of its point
        is_bare = (backs[row + 1], inters[row + 1], fores[row + 1]) == (None, None, None)
        if is_bare and ends[row + 1] and not ends[row] and not by_setup:
            fores[row], fores[row + 1] = None, fores[row]
    sights: list[_Sight] = []
    reduced = []
    setup = None  # the row, point and level of the backsight, until a foresight closes it
    point, run, level, line_of_sight = "", 0, 0.0, 0.0
    for row, (back, inter, fore) in enumerate(zip(backs, inters, fores, strict=True)):
        reading = inter if fore is None else fore
        back_is_first = reading is None or (back is not None and by_setup)
        may_open_run = back_is_first and (back is not None or not setup)
        if may_open_run and (not point or starts[row] not in ("", point)):
            point, run, level = starts[row] or f"{unnamed[row]} BS", row, 0.0
        if back is not None and back_is_first:
            setup, line_of_sight = (row, point, level), level + back
        before = level
        if reading is not None:
            if not setup or inter not in (None, reading):
                raise InputError(
                    f"{table.places[row]}: a row takes one sight, from a backsight above it. Head "
                    "a book with one row a set-up From,To,BS,FS, and a row of sums 'Sum'."
                )
            back_row, start, start_level = setup
            end, level = ends[row] or unnamed[row], line_of_sight - reading
            if end == start != point:  # a line needs two points, so close from the last one
                sights.append(_Sight(back_row, row, point, end, level - before, sights[-1].row))
            else:
                sights.append(_Sight(back_row, row, start, end, level - start_level))
            point = end
            setup = setup if fore is None else None
        if back is not None and not back_is_first:
            setup, line_of_sight = (row, point, level), level + back
        reduced.append(_Reduced(point, run, level - before, level, line_of_sight))
    idle = {row for row, back in enumerate(backs) if back} - {sight.back_row for sight in sights}
    if idle:
        notes.append(f"{table.places[min(idle)]}: no sight follows this backsight.")
    return sights, reduced


def _benchmarks(
    table: Table,
    sights: list[_Sight],
    reduced: list[_Reduced],
    listed: Sequence[Point],
    notes: list[str],
) -> list[Point]:
    """The points whose level is said to be known, and new ones that a run opens on with a level."""
    sighted = {sight.end: sight.row for sight in reversed(sights)}  # where each is first reached
    sighted |= {sight.start: len(reduced) for sight in sights if sight.start not in sighted}
    remarks = [_STATED.search(remark[:200]) for remark in table["remarks"]]
    stated = table.numbers("level", [found[1] if found else "" for found in remarks])
    levels = zip(table.numbers("level known"), stated, table.numbers("level"), strict=True)
    points: dict[str, Point] = {}
    for row, (known, in_remark, own) in enumerate(levels):
        name = reduced[row].point
        opens = reduced[row].run == row < sighted.get(name, 0)
        given = [z for z in (known, in_remark, own if opens else None) if z is not None]
        if given and name in sighted:
            points.setdefault(name, Point(name, z=given[0], fixed="z", place=table.places[row]))
    held = points.keys() - {point.id for point in listed if point.z is not None}
    if held:
        levels_held = listing(f"{name} at {points[name].z:.3f} m" for name in sorted(held))
        notes.append(
            f"{table.name}: held fixed, unless other control gives the level: {levels_held}."
        )
    return list(points.values())


def _check_arithmetic(
    table: Table, reduced: list[_Reduced], known: list[Point], notes: list[str]
) -> None:
    """Name the first rise, fall or level that does not follow from the row above and the staff."""
    heights = {point.id: point.z for point in known}
    columns = ("rise", "fall", "dh", "level", "level of sight")
    written = {column: table.numbers(column) for column in columns}
    steps = {column: _last_place(table, column) for column in (*columns, *STAFF)}
    finest = min(steps[column] for column in STAFF)
    origins: dict[int, float] = {}  # the level that each run counts from, by the book's last level
    for row, (point, run, rise, level, line_of_sight) in enumerate(reduced):
        for column, right in zip(columns, (rise, -rise, rise, level, line_of_sight), strict=True):
            own = written[column][row]
            if own is None or (own == 0 and column in ("rise", "fall") and right < 0):
                continue
            if column.startswith("level"):
                origin = origins.get(run, own - right)
                origins[run] = own - right
                right += origin
            own = abs(own) if column == "fall" else own
            rounding = steps[column] if steps[column] > finest else 0
            if abs(own - right) <= rounding + 1e-6 or own == heights.get(point):
                continue
            right /= LENGTH_UNITS[table.unit(column, LENGTH_UNITS) or "m"]
            typed = f"{table.places[row]}: {table.headers[column]!r} is {table[column][row]}"
            computed = f"the staff readings give {right:.{4 if finest < 5e-4 else 3}f}"
            if column != "level" or not level_rows.may_open_run(table, row):
                notes.append(
                    f"{typed}, but {computed}. It is the first row that disagrees. Only the staff "
                    "readings were used."
                )
                return
            notes.append(
                f"{typed}, where {computed}, so a new run was taken to open on {point}. If that "
                "level is known, hold it in the table of points."
            )


def _last_place(table: Table, column: str) -> float:
    """The last decimal place that a column shows, in metres, and a centimetre at most."""
    decimals = max(map(len, re.findall(r"[.,](\d+)", " ".join(table[column]))), default=0)
    return min(10.0**-decimals * LENGTH_UNITS[table.unit(column, LENGTH_UNITS) or "m"], 0.01)


def _lengths(
    table: Table, setups: list[list[_Sight]], options: Options, notes: list[str]
) -> list[float]:
    """The length of each set-up, from backsight to foresight, or 0 if the book does not say."""
    spans = [(setup[0].back_row, setup[-1].row) for setup in setups]
    if "back length" in table.columns:
        backs, fores = table.numbers("back length"), table.numbers("fore length")
        sights = [(backs[first], fores[last] or fores[last - 1]) for first, last in spans]
        return [back + fore if back and fore else 0 for back, fore in sights]
    column = next((name for name in ("length", "distance") if name in table.columns), "chainage")
    if not any(cells := table.numbers(column)):
        return []
    opening = cells[spans[0][0]]
    closing = [cells[last] or 0 for _, last in spans]
    steps = [
        end - (before if first == last or cells[first] is None else cells[first] or 0)
        for (first, last), before, end in zip(spans, [0, *closing], closing, strict=False)
    ]
    grows = column == "distance" and len(spans) > 1 and min(steps) > 0
    if column == "chainage" or (grows and opening == 0):
        notes.append(f"{table.name}: lengths were taken from distances that count from the start.")
        lengths = [abs(step) for step in steps]
    elif all(first == last for first, last in spans):  # a row a set-up
        lengths = closing
    elif not opening:  # each row has the way from the row above
        lengths = [sum(filter(None, cells[first + 1 : last + 1])) for first, last in spans]
        lengths = [] if grows else lengths
    elif not closing[-1] or all(one[1] != later[0] for one, later in pairwise(spans)):
        has_two = bool(closing[-1])  # a distance to each sight, or one beside the backsight
        lengths = [(cells[first] or 0) + has_two * (cells[last] or 0) for first, last in spans]
    else:
        lengths = []
    if not any(lengths) or (max(lengths) < 2 and not table.units[column]):
        doubt = (
            f"{table.name}: {table.headers[column]!r} can be read in two ways. Head it "
            "'Set-up length (m)' or 'Chainage (m)', or give 'BS distance' and 'FS distance'."
        )
        if re.search("km|ppm", options.sigmas.texts.get("dh", "") + "".join(table["sigma"])):
            raise InputError(doubt)
        notes.append(doubt)
        return []
    return lengths
