"""Packing the derivatives of the observations into a sparse design matrix."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix
from geoteach.survey.records import Parameter


def packed(values: Array, columns: Array, width: int, parameters: Sequence[Parameter]) -> Matrix:
    """The matrix whose row i has ``values[i]`` in ``columns[i]``, and then a column a parameter.

    A column of −1 is left out. Zeros are stored, so that the pattern does not depend on the values.
    """
    stored = columns >= 0
    starts = np.append(0, np.cumsum(stored.sum(axis=1)))
    design = sparse.csr_array((values[stored], columns[stored], starts), (len(values), width))
    if not parameters:
        return design
    extra = [_column(parameter, len(values)) for parameter in parameters]
    return sparse.hstack([design, *extra], format="csr")


def _column(parameter: Parameter, height: int) -> Matrix:
    coefficients = np.asarray(parameter.coefficients, dtype=float)
    places = (parameter.rows, np.zeros(len(coefficients), dtype=int))
    return sparse.csr_array((coefficients, places), (height, 1))
