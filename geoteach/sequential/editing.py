"""A linear model with one row or one column more or less."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Matrix
from geoteach.errors import InputError
from geoteach.theory.model import Datum, LinearModel, _numbers


def with_row(model: LinearModel, a: Matrix, value: float, sigma: float, label: str) -> LinearModel:
    row, free = _numbers("The coefficients", a, 1), model.datum.motions if model.datum else None
    if len(row) != len(model.unknowns) or label in model.labels:
        raise InputError(f"{label}: give a new label and {len(model.unknowns)} coefficients.")
    if free is not None and np.any(abs(row @ free) > 1e-8 * abs(row) @ abs(free)):
        raise InputError(f"{label} would fix the datum of a free model. Adjust afresh with it.")
    design = sparse.vstack([model.A, sparse.csr_array(row[None])])
    new = LinearModel(design, [*model.observations, value], sigma=[*model.sigmas, sigma])
    model = model.replaced(labels=(*model.labels, label), units=(*model.units, ""))
    return model.replaced(A=new.A, observations=new.observations, C=new.C, P=new.P)


def with_column(model: LinearModel, column: Matrix, name: str) -> LinearModel:
    if name in model.unknowns:
        raise InputError(f"There is an unknown {name} already. Give another name.")
    new = sparse.csr_array(_numbers("The coefficients", column, 1, len(model.labels))[:, None])
    if datum := model.datum:
        datum = Datum(np.pad(datum.motions, [(0, 1), (0, 0)]), np.append(datum.anchors, False))
    design = sparse.hstack([model.A, new], format="csr")
    return model.replaced(A=design, unknowns=(*model.unknowns, name), datum=datum)


def without_column(model: LinearModel, k: int) -> LinearModel:
    keep, datum = np.delete(np.arange(len(model.unknowns)), k), model.datum
    if keep.size == 0 or (datum and datum.motions[k].any()):
        raise InputError(f"Keep {model.unknowns[k]}: it is the last unknown, or in the datum.")
    return model.replaced(
        A=model.A[:, keep],
        unknowns=model.unknowns[:k] + model.unknowns[k + 1 :],
        nuisance=np.flatnonzero(np.isin(keep, model.nuisance)),
        datum=datum and Datum(datum.motions[keep], datum.anchors[keep]),
    )
