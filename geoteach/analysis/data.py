"""An analysis as plain values, for JSON. Indices are positions among all values read."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from geoteach.analysis.check import Check
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array, ArrayLike
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.units import SMALL_UNITS


def as_dict(check: Check) -> dict[str, Any]:
    """Values that strict JSON can hold. The numbers describe all observations in use."""
    fit = check.adjustment
    network = check.network
    return {
        "findings": [_finding(network, finding) for finding in check.findings],
        "warnings": [{"kind": kind, "text": text} for kind, text in check.warnings],
        "dof": fit.dof,
        "vtpv": fit.vtpv,
        "defect": fit.defect,
        "suspects": _positions(network, check.snooped),
        "strategy_suspects": _positions(network, check.suspects),
        "parameters": _parameters(fit),
        "points": _by_point(fit, fit.coordinates),
        "point_sigmas": _by_point(fit, fit.by_point(fit.sigma_x)),
        "observations": _observations(check),
        "closures": [closure.as_dict() for closure in check.closures],
    }


def _plain(values: ArrayLike | None) -> Any:
    """Python numbers, with None for what is undefined or infinite."""
    numbers = np.asarray(values, dtype=float)
    plain = numbers.astype(object)
    plain[~np.isfinite(numbers)] = None
    return plain.tolist()


def _positions(network: Network, rows: Iterable[int]) -> list[int]:
    return network.positions[list(rows)].tolist()


def _finding(network: Network, finding: Finding) -> dict[str, Any]:
    return {
        "cause": finding.cause,
        "observations": _positions(network, finding.observations),
        "point": finding.point,
        "size": _plain(finding.size),
        "sigma": _plain(finding.sigma),
        "unit": finding.unit,
        "text": finding.text,
        "advice": finding.advice,
        "rivals": [_finding(network, rival) for rival in finding.rivals],
    }


def _parameters(fit: NetworkAdjustment) -> dict[str, dict[str, Any]]:
    parameters = {}
    for name, estimate in fit.parameters.items():
        value, sigma = _plain(np.array([estimate.value, estimate.sigma]) / estimate.unit_size)
        parameters[name] = {"value": value, "sigma": sigma, "unit": estimate.unit}
    return parameters


def _by_point(fit: NetworkAdjustment, table: Array) -> dict[str, dict[str, float]]:
    """The values for the axes that were adjusted or, of an unobserved point, that were given."""
    used = fit.unknowns.used
    applies = np.where(used.any(axis=1, keepdims=True), used, np.isfinite(fit.coordinates))
    points = {}
    for name, values, has in zip(fit.network.ids, table.tolist(), applies.tolist(), strict=True):
        points[name] = {axis: values[k] for k, axis in enumerate("xyz") if has[k]}
    return points


def _observations(check: Check) -> list[dict[str, Any]]:
    """One entry for each value read, in input order."""
    fit = check.adjustment
    sizes = fit.model.unit_sizes
    columns = [fit.v / sizes, fit.redundancy, fit.w, fit.tau, check.reliability.mdb / sizes]
    numbers = _plain(np.transpose(columns))
    entries = []
    for reading, own in zip(check.network.observations, numbers, strict=True):
        entries.append(_entry(reading, *own))
    if not check.network.rejected:  # which spares the corrected adjustment
        return entries

    rejected = zip(check.network.rejected, check.corrected.rejected_misfits(), strict=True)
    for (position, reading), misfit in sorted(rejected, key=lambda pair: pair[0][0]):
        residual = _plain(misfit / SMALL_UNITS[reading.error_unit])
        entries.insert(position, _entry(reading, residual) | {"rejected": True, "misfit": residual})
    return entries


def _entry(
    reading: Observation,
    residual: float | None,
    redundancy: float | None = None,
    w: float | None = None,
    tau: float | None = None,
    mdb: float | None = None,
) -> dict[str, Any]:
    return {
        "type": reading.type,
        "from": reading.start,
        "to": reading.end or None,
        "back": reading.back or None,
        "unit": reading.error_unit,
        "residual": residual,
        "redundancy": redundancy,
        "w": w,
        "tau": tau,
        "mdb": mdb,
        "rejected": False,
    }
