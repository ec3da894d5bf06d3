"""A linear model of uncorrelated observations, with one row or one column more or less."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, ArrayLike, frozen
from geoteach.errors import InputError
from geoteach.theory.model import Datum, LinearModel

#: A sum that is below this share of its terms has cancelled, to within rounding.
CANCELLED = 1e-8


def with_row(
    model: LinearModel, a: ArrayLike, value: float, sigma: float, label: str
) -> LinearModel:
    """The model with the equation value + v = a·x as its last row."""
    if label in model.labels:
        raise InputError(f"There is an observation {label} already. Give a new label.")
    row = _coefficients(a, len(model.unknowns), label, "unknown")
    if model.datum is not None:
        motions = model.datum.motions
        sees_motion = np.abs(row @ motions) > CANCELLED * np.abs(row) @ np.abs(motions)
        if sees_motion.any():
            raise InputError(f"{label} would fix the datum of a free model. Adjust afresh with it.")
    return LinearModel(
        sparse.vstack([model.A, sparse.csr_array(row[None])]),
        [*model.observations, value],
        sigma=[*model.sigmas, sigma],
        nuisance=model.nuisance,
        labels=(*model.labels, label),
        unknowns=model.unknowns,
        units=(*model.units, ""),
        datum=model.datum,
    )


def with_column(model: LinearModel, column: ArrayLike, name: str) -> LinearModel:
    """The model with one more unknown, which takes no part in the datum."""
    if name in model.unknowns:
        raise InputError(f"There is an unknown {name} already. Give another name.")
    column = _coefficients(column, len(model.labels), name, "observation")
    design = sparse.hstack([model.A, sparse.csr_array(column[:, None])], format="csr")
    datum = model.datum
    if datum is not None:
        no_motion = np.zeros(datum.motions.shape[1])
        datum = Datum(np.vstack([datum.motions, no_motion]), np.append(datum.anchors, False))
    return model.replaced(A=design, unknowns=(*model.unknowns, str(name)), datum=datum)


def without_column(model: LinearModel, k: int) -> LinearModel:
    """The model without unknown k."""
    name = model.unknowns[k]
    keep = np.delete(np.arange(len(model.unknowns)), k)
    if keep.size == 0:
        raise InputError(f"Keep {name}: it is the last unknown.")
    datum = model.datum
    if datum is not None:
        if datum.motions[k].any():
            raise InputError(f"Keep {name}: to hold it would fix the datum of a free model.")
        datum = Datum(datum.motions[keep], datum.anchors[keep])
    unknowns = model.unknowns[:k] + model.unknowns[k + 1 :]
    nuisance = frozen(np.flatnonzero(np.isin(keep, model.nuisance)), int)
    return model.replaced(A=model.A[:, keep], unknowns=unknowns, nuisance=nuisance, datum=datum)


def _coefficients(values: ArrayLike, count: int, owner: str, each: str) -> Array:
    """One row or one column of A, checked."""
    advice = f"{owner}: give {count} coefficients, one finite number for each {each}."
    try:
        coefficients = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(advice) from None
    if coefficients.shape != (count,) or not np.isfinite(coefficients).all():
        raise InputError(advice)
    return coefficients
