"""An analysis as DataFrames, in the input's own units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geoteach.analysis.check import Check
from geoteach.arrays import Array
from geoteach.display import Frame, frame
from geoteach.errors import listing
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.traits import ANGLES
from geoteach.units import DEGREE, GON, MM, SMALL_UNITS

#: The unit of a value, by that of its error.
VALUE_UNITS = {"mm": "m", "″": "deg", "mgon": "gon", "cc": "gon"}
VALUE_SIZES = {"m": 1.0, "deg": DEGREE, "gon": GON}


def tables(check: Check) -> dict[str, Frame]:
    """The result tables, by name."""
    return {name: make(check) for name, make in TABLES.items()}


def _misclosures(check: Check) -> Frame:
    from geoteach.survey.misclosures import misclosures  # it loads all of survey.starting

    return misclosures(check.network, check.reliability.alpha0).table()


def _closures(check: Check) -> Frame:
    closures = check.closures
    fields = ("value", "unit", "limit", "length", "ratio")
    columns = {
        "points": ["-".join(one.points) for one in closures],
        **{name: [getattr(one, name) for one in closures] for name in fields},
        "status": ["flagged" if one.fails else "passed" for one in closures],
    }
    return frame(columns, [one.kind for one in closures], "kind")


def _suspects(check: Check) -> Frame:
    table = check.strategy.table()
    table["place"] = [check.network.observations[row].place for row in check.suspects]
    return table


def _vectors(check: Check) -> Frame:
    tests = check.adjustment.vector_tests(check.reliability.alpha0)
    words = {True: "passed", False: "flagged", None: "uncontrolled"}
    columns = {
        "d": [test.group.statistic for test in tests],
        "dof": [test.group.dof for test in tests],
        "limit": [test.group.critical for test in tests],
        "status": [words[test.group.passed] for test in tests],
    }
    return frame(columns, [test.name for test in tests], "vector")


def _naming(readings: Sequence[Observation]) -> dict[str, Any]:
    """The columns that say which readings these are."""
    return {
        "type": [reading.type for reading in readings],
        "from": [reading.start for reading in readings],
        "to": [reading.end for reading in readings],
        "back": [reading.back for reading in readings],
    }


def _values(readings: Sequence[Observation], residuals: Array) -> dict[str, Any]:
    """The columns of observed and adjusted values, and where they were read."""
    observed = np.array([reading.value for reading in readings], dtype=float)
    adjusted = observed + residuals
    on_the_circle = np.array([reading.type in ANGLES for reading in readings], dtype=bool)
    on_the_circle &= observed >= 0  # a negative angle keeps its sign
    adjusted[on_the_circle] %= 2 * np.pi
    units = [VALUE_UNITS[reading.error_unit] for reading in readings]
    sizes = [VALUE_SIZES[unit] for unit in units]
    return {
        "observed": observed / sizes,
        "adjusted": adjusted / sizes,
        "value_unit": units,
        "place": [reading.place for reading in readings],
    }


def _observations(check: Check) -> Frame:
    """Here ``status`` says suspect only of the suspects, and flagged of those they drag along."""
    fit = check.adjustment
    reliability = check.reliability
    readings = check.network.observations
    tests = fit.table(reliability.alpha0, reliability.power)
    rows = np.arange(len(readings))
    columns = {
        **_naming(readings),
        "sigma": fit.model.sigmas / fit.model.unit_sizes,
        **{name: tests[name].to_numpy() for name in ("v", "unit", "r", "w", "tau", "mdb")},
        "sqrt_lambda_bar": np.sqrt(reliability.lambda_bar),
        "status": np.where(np.isin(rows, check.suspects), "suspect", tests["status"]),
        "weak": np.where(np.isin(rows, reliability.weak), "yes", "no"),
        **_values(readings, fit.v),
    }
    return frame(columns, check.network.labels)


def _rejected(check: Check) -> Frame:
    readings = [reading for _, reading in check.network.rejected]
    misfits = check.corrected.rejected_misfits()
    units = [reading.error_unit for reading in readings]
    columns = {
        **_naming(readings),
        "misfit": misfits / [SMALL_UNITS[unit] for unit in units],
        "unit": units,
        **_values(readings, misfits),
    }
    return frame(columns, [reading.name for reading in readings])


def _points(fit: NetworkAdjustment) -> Frame:
    table = fit.points()
    if "azimuth_deg" in table and _is_in_gon(fit.network):
        table["azimuth_gon"] = table["azimuth_deg"] * DEGREE / GON
    return table


def _is_in_gon(network: Network) -> bool:
    units = {VALUE_UNITS[reading.error_unit] for reading in network.observations}
    return "gon" in units or "--angle-unit gon" in network.options


def _corrected_points(check: Check) -> Frame:
    """The points with the findings allowed for, and how far that moves them."""
    table = _points(check.corrected)
    shifts = np.full(check.corrected.coordinates.shape, np.nan)  # a second place has none
    count = len(check.adjustment.coordinates)
    shifts[:count] = check.corrected.coordinates[:count] - check.adjustment.coordinates
    for column, axis in enumerate("xyz"):
        if axis in table:
            table[f"d{axis}_mm"] = shifts[:, column] / MM
    return table


def _findings(check: Check) -> Frame:
    """A row for each finding, and under the same number one for each other possible cause."""
    numbers = []
    roles = []
    found = []
    for number, finding in enumerate(check.findings, 1):
        for candidate in (finding, *finding.rivals):
            numbers.append(number)
            roles.append("best" if candidate is finding else "rival")
            found.append(candidate)
    labels = check.network.labels
    columns = {
        "role": roles,
        "cause": [one.cause for one in found],
        "point": [one.point or "" for one in found],
        "observations": [listing(labels[row] for row in one.observations) for one in found],
        "size": np.array([one.size for one in found], dtype=float),
        "sigma": np.array([one.sigma for one in found], dtype=float),
        "unit": [one.unit for one in found],
        "text": [one.text for one in found],
        "advice": [one.advice for one in found],
    }
    return frame(columns, numbers, "finding")


def _warnings(check: Check) -> Frame:
    warnings = check.warnings
    return frame({"text": [text for _, text in warnings]}, [kind for kind, _ in warnings], "kind")


def parameters(fit: NetworkAdjustment) -> Frame:
    """The extra unknowns of an adjustment, such as the collimation error."""
    estimates = fit.parameters.values()
    columns = {
        "value": [estimate.value / estimate.unit_size for estimate in estimates],
        "sigma": [estimate.sigma / estimate.unit_size for estimate in estimates],
        "unit": [estimate.unit for estimate in estimates],
    }
    return frame(columns, list(fit.parameters), "parameter")


#: How each table is made. Programs may count the sheets of a workbook, so add at the end.
TABLES = {
    "suspects": _suspects,
    "steps": lambda check: check.strategy.log(),
    "misclosures": _misclosures,
    "vectors": _vectors,
    "groups": lambda check: check.variance_factors.table(),
    "observations": _observations,
    "points": lambda check: _points(check.adjustment),
    "points-without-suspects": lambda check: _points(check.without_suspects),
    "findings": _findings,
    "warnings": _warnings,
    "points-corrected": _corrected_points,
    "parameters": lambda check: parameters(check.adjustment),
    "rejected": _rejected,
    "closures": _closures,
}
