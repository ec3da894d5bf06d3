"""An analysis as data: plain values for JSON, and DataFrames."""

from typing import TYPE_CHECKING, Any

import numpy as np

from geoteach.arrays import Array
from geoteach.display import frame

if TYPE_CHECKING:
    from pandas import DataFrame

    from geoteach.analysis.check import Check


#: The names of the result tables, in order.
TABLES = (
    "suspects",
    "steps",
    "misclosures",
    "vectors",
    "groups",
    "observations",
    "points",
    "points-without-suspects",
)


def _plain(values: Array) -> Any:
    """Python numbers, with None for what is undefined or infinite."""
    return np.where(np.isfinite(values), np.asarray(values, dtype=object), None).tolist()  # type: ignore[call-overload]


def as_dict(analysis: "Check") -> dict[str, Any]:
    """Values that strict JSON can hold. All but the suspects describe all observations."""
    fit, network = analysis.adjustment, analysis.network
    used, sizes = fit.unknowns.used, fit.model.unit_sizes
    applies = np.where(used.any(axis=1, keepdims=True), used, np.isfinite(fit.coordinates)).tolist()

    def by_point(table: Array) -> dict[str, dict[str, float]]:
        rows = zip(network.ids, table.tolist(), applies, strict=True)
        return {name: {"xyz"[k]: row[k] for k in range(3) if has[k]} for name, row, has in rows}

    columns = [fit.v / sizes, fit.redundancy, fit.w, fit.tau, analysis.reliability.mdb / sizes]
    observations = [
        {"type": row.type, "from": row.start, "to": row.end or None, "back": row.back or None}
        | {"unit": unit, "residual": v, "redundancy": r, "w": w, "tau": tau, "mdb": mdb}
        for row, unit, v, r, w, tau, mdb in zip(
            network.observations, fit.model.units, *map(_plain, columns), strict=True
        )
    ]
    return {
        "dof": fit.dof,
        "vtpv": fit.vtpv,
        "defect": fit.defect,
        "suspects": list(analysis.snooped),
        "strategy_suspects": list(analysis.suspects),
        "points": by_point(fit.coordinates),
        "point_sigmas": by_point(fit.by_point(fit.sigma_x)),
        "observations": observations,
    }


def tables(analysis: "Check") -> dict[str, "DataFrame"]:
    """The result tables, by name."""
    from geoteach.survey.misclosures import misclosures

    alpha0, rows = analysis.reliability.alpha0, analysis.network.observations
    suspects = analysis.strategy.table()
    suspects["place"] = [rows[row].place for row in analysis.suspects]
    return {
        "suspects": suspects,
        "steps": analysis.strategy.log(),
        "misclosures": misclosures(analysis.network, alpha0).table(),
        "vectors": _vectors(analysis),
        "groups": analysis.variance_factors.table(),
        "observations": _observations(analysis),
        "points": analysis.adjustment.points(),
        "points-without-suspects": analysis.without_suspects.points(),
    }


def _observations(analysis: "Check") -> "DataFrame":
    """Here ``status`` says suspect only of the suspects, and flagged of those they drag along."""
    fit, reliability, rows = (
        analysis.adjustment,
        analysis.reliability,
        analysis.network.observations,
    )
    table = fit.table(reliability.alpha0, reliability.power)
    table.insert(0, "sigma", fit.model.sigmas / fit.model.unit_sizes)
    for heading, part in {"back": "back", "to": "end", "from": "start", "type": "type"}.items():
        table.insert(0, heading, [getattr(row, part) for row in rows])
    table.insert(len(table.columns) - 1, "sqrt_lambda_bar", np.sqrt(reliability.lambda_bar))
    table.iloc[list(analysis.suspects), -1] = "suspect"
    return table


def _vectors(analysis: "Check") -> "DataFrame":
    tests = analysis.adjustment.vector_tests(analysis.reliability.alpha0)
    words = {True: "passed", False: "flagged", None: "uncontrolled"}
    columns = {
        "d": [test.group.statistic for test in tests],
        "dof": [test.group.dof for test in tests],
        "limit": [test.group.critical for test in tests],
        "status": [words[test.group.passed] for test in tests],
    }
    return frame(columns, [test.name for test in tests], "vector")
