"""Networks in tables: which sheet holds what, and how the two tables join."""

from geoteach.errors import InputError, listing
from geoteach.files.contents import Contents
from geoteach.files.names import complete_points
from geoteach.files.options import Options
from geoteach.files.tables.geographic import refuse_degrees, refuse_geographic
from geoteach.files.tables.headers import kind_of
from geoteach.files.tables.kinds import read_sheet
from geoteach.files.tables.points import read_points
from geoteach.files.tables.sheets import Sheet
from geoteach.files.tables.table import read_table
from geoteach.survey.traits import IN_PLAN


def candidates(sheets: list[Sheet], kind: str) -> list[Sheet]:
    """The sheet that is named after this kind of table, or else those that look like one."""
    named = [sheet for sheet in sheets if sheet.name.casefold().endswith(f", sheet {kind}")]
    if named:
        return named
    found = [sheet for sheet in sheets if kind_of(sheet) == kind]
    if not found and kind == "observations":
        return [sheet for sheet in sheets if kind_of(sheet) == "pointings"]
    return found


def pick(name: str, sheets: list[Sheet], kind: str) -> Sheet:
    """The one sheet of a file that holds the "observations" or the "points"."""
    if not sheets:
        raise InputError(f"{name} is empty. Save or export it again.")
    found = sheets if len(sheets) == 1 else candidates(sheets, kind)
    if len(found) > 1:
        names = listing(sheet.name.removeprefix(f"{name}, sheet ") for sheet in found)
        raise InputError(f"{name} has {kind} in the sheets {names}. Call the right one {kind!r}.")
    return (found or sheets)[0]


def read_listed(sheet: Sheet, needs_plane: bool, options: Options, notes: list[str]) -> Contents:
    """What a table of points holds: the points, and the coordinates that are observations."""
    refuse_geographic(sheet, needs_plane)
    table = read_table(sheet, "points", options.decimal_mark, notes)
    return Contents(*read_points(table, options.axes, notes))


def read_tables(
    sheet: Sheet, points_sheet: Sheet | None, options: Options, notes: list[str]
) -> Contents:
    """Read a table of observations or of pointings, with its table of points if it has one.

    A table of points that stands alone and has sigmas is a list of observed coordinates.
    """
    kind = kind_of(sheet)
    if kind == "points" and not points_sheet:
        table = read_table(sheet, "points", options.decimal_mark, notes)
        if any(name.startswith("sigma") for name in table.columns):
            return Contents(*read_points(table, options.axes, notes, all_observed=True))
    readings = read_sheet(sheet, [], options, notes)
    observations = list(readings.observations)

    listed = None
    axes = options.axes or "en"
    if points_sheet:
        needs_plane = any(one.type in IN_PLAN for one in observations)
        contents = read_listed(points_sheet, needs_plane, options, notes)
        refuse_degrees(points_sheet.name, contents.points, observations)
        listed = contents.points
        axes = contents.axes
        observations += contents.observations
    points = complete_points(listed, observations, notes, readings.rejected)
    return Contents(points, observations, axes, pairs=readings.pairs, rejected=readings.rejected)
