"""A comparison as data: plain values for JSON, and DataFrames."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from geoteach.analysis.comparison import text
from geoteach.analysis.comparison.cautions import cautions, describe_mimic
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.preparation import Epoch
from geoteach.analysis.finding import Finding
from geoteach.display import Frame, frame
from geoteach.monitoring.congruence import Congruence, Movement
from geoteach.monitoring.deformation import Deformation
from geoteach.units import DEGREE, MM, SMALL_UNITS

TABLES = ("displacements", "stable", "rivals", "epochs", "findings", "warnings")


def as_dict(pairs: Sequence[Pair]) -> dict[str, Any]:
    """Values that strict JSON can hold. Lengths are in metres."""
    comparisons = [_pair(pair) for pair in pairs]
    epochs = [_epoch(epoch) for epoch in text.epochs_of(pairs)]
    return _finite({"comparisons": comparisons, "epochs": epochs, "notes": text.notes(pairs)})


def _finite(value: Any) -> Any:
    """The same data, with lists for tuples and None for what is undefined or infinite."""
    if isinstance(value, dict):
        return {key: _finite(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(member) for member in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value


def _pair(pair: Pair) -> dict[str, Any]:
    deformation = pair.deformation
    search = deformation.search
    tests = deformation.movements | deformation.stable_tests
    compass = pair.first.network.compass
    ellipses = {}
    sigmas = {}
    for name, movement in deformation.movements.items():
        sigmas[name] = dict(zip(movement.axes, movement.sigmas.tolist(), strict=True))
        if "xy" in movement.axes:
            major, minor, azimuth = movement.ellipse(compass)
            ellipses[name] = {"a": major, "b": minor, "azimuth": azimuth}
    mimics = {}
    for name, found in pair.mimics.items():
        mimics[name] = [
            {
                "epoch": pair.epochs[mimic.epoch].name,
                "observation": mimic.observation.name,
                "cause": mimic.cause,
                "size": mimic.size / SMALL_UNITS[mimic.unit],
                "unit": mimic.unit,
            }
            for mimic in found
        ]
    scale = deformation.scale
    variances = deformation.variances
    return {
        "first": pair.first.name,
        "later": pair.later.name,
        "stable": pair.stable,
        "moved": pair.moved,
        "doubtful": pair.doubtful,
        "rivals": pair.rivals,
        "displacements": pair.displacements,
        "statistics": pair.statistics,
        "limits": {name: tests[name].limit for name in pair.statistics},
        "detectable": {name: tests[name].detectable for name in deformation.compared},
        "sigmas": sigmas,
        "ellipses": ellipses,
        "mimics": mimics,
        "reference": deformation.reference,
        "search": "exhaustive" if search.exhaustive else "stepwise",
        "congruent": search.congruent,
        "stable_test": _set_test(search.held),
        "unmoved_test": _set_test(search.quiet),
        "scale": asdict(scale) if scale else None,
        "variance_factors": {"values": variances.factors, "agree": variances.agree},
        "sigma_known": search.held.limits.sigma_known,
        "findings": pair.treatment,
        "if_corrected": _otherwise(pair.if_corrected),
        "if_estimated": _otherwise(pair.if_estimated),
        "left_out": deformation.elsewhere,
        "warnings": [caution._asdict() for caution in cautions(pair)],
    }


def _set_test(held: Congruence) -> dict[str, float]:
    return {"omega": held.omega, "dof": held.dof, "limit": held.limit}


def _otherwise(other: Deformation | None) -> dict[str, Any] | None:
    return {"moved": other.moved, "displacements": other.displacements} if other else None


def _epoch(epoch: Epoch) -> dict[str, Any]:
    fit = epoch.adjustment
    return {
        "name": epoch.name,
        "dof": fit.dof,
        "vtpv": fit.vtpv,
        "defect": fit.defect,
        "findings": [_finding(epoch, finding) for finding in epoch.findings],
    }


def _finding(epoch: Epoch, finding: Finding) -> dict[str, Any]:
    """Observations go by their labels, as an epoch may be only a part of its file."""
    labels = epoch.analysis.network.labels
    return {
        "cause": finding.cause,
        "observations": [labels[row] for row in finding.observations],
        "point": finding.point,
        "size": finding.size,
        "unit": finding.unit,
        "text": finding.text,
        "rivals": [_finding(epoch, rival) for rival in finding.rivals],
    }


def tables(pairs: Sequence[Pair]) -> dict[str, Frame]:
    """The result tables, by name. Each has a column that names the epoch."""
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in TABLES}
    for pair in pairs:
        later = {"epoch": pair.later.name}
        rows["displacements"] += [later | row for row in _displacement_rows(pair)]
        for name, test in pair.deformation.stable_tests.items():
            rows["stable"].append(later | {"point": name} | _test_columns(test))
        for number, rival in enumerate(pair.rivals, 1):
            rows["rivals"].append(later | {"rival": number, "points": ", ".join(rival)})
        rows["warnings"] += [later | caution._asdict() for caution in cautions(pair)]
    for epoch in text.epochs_of(pairs):
        rows["epochs"].append(_epoch_row(epoch))
        for finding in epoch.findings:
            found = {"cause": finding.cause, "text": finding.text, "advice": finding.advice}
            rows["findings"].append({"epoch": epoch.name} | found)
    return {
        "displacements": _table(rows["displacements"], "point", ["epoch", "status"]),
        "stable": _table(rows["stable"], "point", ["epoch", "statistic"]),
        "rivals": _table(rows["rivals"], "epoch", ["rival", "points"]),
        "epochs": _table(rows["epochs"], "epoch", []),
        "findings": _table(rows["findings"], "epoch", ["cause", "text", "advice"]),
        "warnings": _table(rows["warnings"], "epoch", ["kind", "text"]),
    }


def _table(rows: list[dict[str, Any]], index: str, if_empty: list[str]) -> Frame:
    """A DataFrame without the columns that no row has a number for."""
    headings = [name for name in rows[0] if name != index] if rows else if_empty
    columns = {name: [row[name] for row in rows] for name in headings}
    table = frame(columns, [row[index] for row in rows], index)
    return table.dropna(axis="columns", how="all") if rows else table


def _displacement_rows(pair: Pair) -> list[dict[str, Any]]:
    rows = []
    doubtful = pair.doubtful
    all_mimics = pair.mimics
    for name, movement in pair.deformation.movements.items():
        displacement, covariance = movement.in_space()
        major, minor, azimuth = movement.ellipse(pair.first.network.compass)
        mimics = all_mimics.get(name, [])
        row: dict[str, Any] = {"point": name}
        for axis, value in zip("xyz", displacement, strict=True):
            row[f"d{axis}_mm"] = value / MM
        row["length_mm"] = movement.length / MM
        for axis, variance in zip("xyz", covariance.diagonal(), strict=True):
            row[f"sigma_{axis}_mm"] = np.sqrt(variance) / MM
        row |= {"a_mm": major / MM, "b_mm": minor / MM, "azimuth_deg": azimuth / DEGREE}
        row |= _test_columns(movement)
        row["status"] = "moved" if movement.significant else "not significant"
        row["mimic"] = "; ".join(describe_mimic(pair, mimic) for mimic in mimics)
        row["doubtful"] = name in doubtful
        rows.append(row)
    return rows


def _test_columns(movement: Movement) -> dict[str, float]:
    return {
        "statistic": movement.statistic,
        "limit": movement.limit,
        "detectable_mm": movement.detectable / MM,
    }


def _epoch_row(epoch: Epoch) -> dict[str, Any]:
    fit = epoch.adjustment
    return {
        "epoch": epoch.name,
        "points": len(fit.network.points),
        "observations": len(fit.v),
        "redundancy": fit.dof,
        "defect": fit.defect,
        "variance_factor": fit.variance_factor,
        "findings": len(epoch.findings),
    }
