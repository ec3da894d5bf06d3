"""The result tables as the report prints them: narrow enough for A4, and with plain headings."""

import math

import numpy as np
import pandas as pd

from geoteach.analysis.check import Check
from geoteach.analysis.tables import TABLES, parameters
from geoteach.data_files import read_toml
from geoteach.display import frame
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA
from geoteach.theory.ranking import ranked

#: The causes that lie in one or two readings, and not in a point or in a whole kind of them.
OF_SINGLE_READINGS = ("blunder", "swap", "name")
COLUMNS = read_toml("analysis/columns.toml")


def for_paper(check: Check) -> dict[str, pd.DataFrame]:
    """The tables of page.html, by name."""
    observations = _observations(check)
    weak = observations.iloc[list(check.reliability.weak)]
    points = TABLES["points-corrected"](check)
    tables = {
        "coordinates": _coordinates(check, points),
        "precision": _precision(points),
        "parameters": _parameters(check),
        "global": _global_tests(check),
        "suspects": TABLES["suspects"](check).drop(columns="limit"),
        "misclosures": _worst_first(TABLES["misclosures"](check), "statistic"),
        "vectors": _worst_first(TABLES["vectors"](check), "d"),
        "groups": _groups(check),
        "weak": weak[["r", "mdb", "unit", "sqrt_lambda_bar", "status"]],
        "observations": observations,
        "rejected": _with_values_spelt(TABLES["rejected"](check), ["misfit", "unit", "place"]),
    }
    return {name: _tidied(table) for name, table in tables.items()}


def _tidied(table: pd.DataFrame) -> pd.DataFrame:
    blank = [name for name, column in table.items() if (column == "").all()]
    return table.drop(columns=blank).rename(columns=COLUMNS["headings"])


def rows_to_check(check: Check) -> dict[int, int]:
    """The observations that a finding names singly, each with the number of that finding."""
    rows = {}
    for number, finding in enumerate(check.findings, 1):
        if finding.cause in OF_SINGLE_READINGS:
            rows.update(dict.fromkeys(finding.observations, number))
    return rows


def _worst_first(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.iloc[ranked(table[column].to_numpy())] if len(table) else table


def _coordinates(check: Check, corrected: pd.DataFrame) -> pd.DataFrame:
    """From all observations as given and, if there are findings, with those allowed for."""
    axes = [axis for axis in "xyz" if axis in corrected]
    table = TABLES["points"](check)[axes]
    if check.findings:
        table = table.join(corrected[axes].add_suffix("*"))
        table = table.join(corrected[[f"d{axis}_mm" for axis in axes]])
    else:
        table = table.join(_precision(corrected))
    return table.assign(fixed=[point.fixed for point in check.network.points])


def _precision(points: pd.DataFrame) -> pd.DataFrame:
    """The standard deviations and ellipses, with blanks for the points that are held."""
    table = points.filter(regex="^(sigma_|a_mm|b_mm|azimuth)").copy()
    if "azimuth_gon" in table:
        del table["azimuth_deg"]
    if "a_mm" in table:
        round_ellipse = np.isclose(table["a_mm"], table["b_mm"], rtol=1e-3)
        table.loc[round_ellipse, table.columns[-1]] = np.nan  # a circle has no azimuth
    table[~(table > 0).any(axis="columns")] = np.nan
    return table


def _parameters(check: Check) -> pd.DataFrame:
    table = parameters(check.adjustment)
    if check.findings:
        table.insert(1, "value*", parameters(check.corrected)["value"])
    return table


def _global_tests(check: Check) -> pd.DataFrame:
    fits = {"all observations": (check.adjustment.vtpv, check.adjustment.dof)}
    if check.findings:
        fits["findings allowed for"] = (check.corrected.vtpv, check.corrected.dof)
    if set(check.suspects) - set(rows_to_check(check)):
        fits["suspects left out"] = (check.strategy.vtpv, check.strategy.dof)
    tests = [ChiSquareTest(name, vtpv, dof, ALPHA) for name, (vtpv, dof) in fits.items()]
    words = {True: "passed", False: "failed", None: "no test"}
    statuses = [words[test.passed] for test in tests]
    if check.findings and check.diagnosis.explanation.weighting.factors:
        statuses[1] = "no test: the sigmas were fitted"
    columns = {
        "vᵀPv": [test.statistic for test in tests],
        "limit": [test.critical for test in tests],
        "redundancy": [test.dof for test in tests],
        "σ̂₀": [math.sqrt(max(vtpv, 0) / dof) if dof else math.nan for vtpv, dof in fits.values()],
        "status": statuses,
    }
    return frame(columns, list(fits), "adjustment")


def _groups(check: Check) -> pd.DataFrame:
    table = TABLES["groups"](check)
    if not check.suspects:
        del table["without suspects"]
    return table.dropna(axis="columns", how="all")


def _observations(check: Check) -> pd.DataFrame:
    """To pass a test that could hardly have failed is no merit, so a weak spot is called weak."""
    table = TABLES["observations"](check)
    table.loc[(table["weak"] == "yes") & (table["status"] == "passed"), "status"] = "weak"
    for row, number in rows_to_check(check).items():
        table.loc[table.index[row], "status"] = f"finding {number}"
    columns = ["v", "sigma", "mdb", "unit", "r", "w", "tau", "sqrt_lambda_bar", "status"]
    return _with_values_spelt(table, columns)


def _with_values_spelt(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The observed and adjusted values as a field book has them, then some other columns."""
    spelt = {}
    for name in ("observed", "adjusted"):
        spelt[name] = list(map(as_booked, table[name], table["value_unit"]))
    return table.assign(**spelt)[[*spelt, *columns]]


def as_booked(value: float, unit: str) -> str:
    """A value in metres or gon, or one in degrees with minutes and seconds.

    >>> as_booked(12.5, "m"), as_booked(-0.51, "deg"), as_booked(29.9999999, "deg")
    ('12.5000', '-0°30′36.00″', '30°00′00.00″')
    """
    if not math.isfinite(value):
        return "–"
    if unit == "m":
        return f"{value:z.4f}"
    if unit == "gon":
        return f"{value:z.5f}"
    minutes, seconds = divmod(round(abs(value) * 3600, 2), 60)
    degrees, minutes = divmod(int(minutes), 60)
    sign = "-" if value < 0 else ""
    return f"{sign}{degrees}°{minutes:02}′{seconds:05.2f}″"
