"""The readings on one sheet, whichever kind of table it is."""

from collections.abc import Sequence

from geoteach.files.contents import Contents
from geoteach.files.options import Options
from geoteach.files.tables.correlations import read_correlations
from geoteach.files.tables.headers import kind_of
from geoteach.files.tables.marks import read_rejected
from geoteach.files.tables.observations import note_repeats, read_observations
from geoteach.files.tables.sheets import Sheet
from geoteach.files.tables.table import read_table
from geoteach.survey.records import Point


def read_sheet(
    sheet: Sheet, listed: Sequence[Point], options: Options, notes: list[str]
) -> Contents:
    """The readings of a sheet, and only those points whose coordinates it gives itself.

    ``listed`` are the points of the survey's points tables, which may settle how a sheet is meant.
    """
    if kind_of(sheet) == "pointings":
        from geoteach.files.tables.pointings import read_pointings

        book = read_table(sheet, "pointings", options.decimal_mark, notes)
        table, observations = read_pointings(book, options, notes)
    else:
        table = read_table(sheet, "observations", options.decimal_mark, notes)
        observations = read_observations(table, options, notes)
    pairs = read_correlations(table, observations)
    rejected = read_rejected(table, notes)
    if table.kind == "observations":
        in_use = [one for row, one in enumerate(observations) if row not in rejected]
        note_repeats(table.name, in_use, notes)
    return Contents([], observations, options.axes or "en", pairs=pairs, rejected=rejected)
