"""The readings on one sheet, whichever kind of table it is."""

from collections.abc import Sequence
from dataclasses import replace

from geoteach.files.contents import Contents
from geoteach.files.options import Options
from geoteach.files.tables.correlations import read_correlations
from geoteach.files.tables.feet import settle_feet
from geoteach.files.tables.headers import LEVELS, TRAVERSE, kind_of
from geoteach.files.tables.levels import read_levels
from geoteach.files.tables.marks import read_rejected
from geoteach.files.tables.observations import note_repeats, read_observations
from geoteach.files.tables.pointings import read_pointings, without_totals
from geoteach.files.tables.sheets import Sheet
from geoteach.files.tables.table import Table, read_table
from geoteach.files.tables.traverses import read_traverse
from geoteach.files.vocabulary import COMPASS_PARTS, head_word, word
from geoteach.survey.records import Point


def read_sheet(
    sheet: Sheet, listed: Sequence[Point], options: Options, notes: list[str]
) -> Contents:
    """The readings of a sheet, and only those points whose coordinates it gives itself.

    ``listed`` are the points of the survey's points tables, which may settle how a sheet is meant.
    """
    kind = kind_of(sheet)
    if kind in ("", "points"):  # the check of its header will say what it lacks
        kind = "observations"
    table = read_table(sheet, kind, options.decimal_mark, notes)
    if kind != "observations":
        settle_feet(table, sheet, notes)
    if kind == LEVELS:
        return read_levels(table, listed, options, notes)
    if kind == TRAVERSE:
        table, observations = read_traverse(without_totals(table, notes), listed, options, notes)
    elif kind == "pointings":
        _settle_dh(table, options, notes)
        table, observations = read_pointings(without_totals(table, notes), options, notes)
    else:
        observations = read_observations(table, options, notes)
    pairs = read_correlations(table, observations)
    rejected = read_rejected(table, notes)
    if kind == "observations":
        in_use = [one for row, one in enumerate(observations) if row not in rejected]
        note_repeats(table.name, in_use, notes)
    contents = Contents([], observations, options.axes or "en", pairs=pairs, rejected=rejected)
    return contents if contents.axes == "en" else _in_its_axes(contents, table["type"])


def _settle_dh(table: Table, options: Options, notes: list[str]) -> None:
    """Beside dE and dN, dH is a vector's third part, unless only dh has a sigma."""
    is_by_compass = head_word(table.headers.get("dx", "")) in COMPASS_PARTS
    if not is_by_compass or "dh" not in table.columns or "dz" in table.columns:
        return
    sigmas = {*table.columns, *(f"sigma {kind}" for kind in options.sigmas.texts)}
    if "sigma dh" in sigmas and "sigma dx" not in sigmas:
        notes.append(f"{table.name}: dE and dN were not used, as only dh has a sigma.")
        table.rename("dx", "")
        table.rename("dy", "")
    else:
        table.rename("dh", "dz")
        table.rename("sigma dh", "sigma dz")


def _in_its_axes(contents: Contents, types: list[str]) -> Contents:
    """Turn dE and dN, which were read as dx and dy, to the axes of the points."""
    observations = list(contents.observations)
    signs = [1] * len(observations)
    for row, one in enumerate(observations):
        if word(types[row]) in COMPASS_PARTS and one.type != "dz":
            ahead, behind = "ew" if one.type == "dx" else "ns"
            kind = "dx" if contents.axes[0] in (ahead, behind) else "dy"
            signs[row] = 1 if ahead in contents.axes else -1
            observations[row] = replace(one, type=kind, value=signs[row] * one.value)
    pairs = [(i, j, rho * signs[i] * signs[j]) for i, j, rho in contents.pairs]
    return replace(contents, observations=observations, pairs=pairs)
