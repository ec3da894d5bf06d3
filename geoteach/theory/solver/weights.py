"""The weight matrix P = C⁻¹, inverted block by block so that it is as sparse as C allows."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix, dense
from geoteach.errors import InputError, listing
from geoteach.theory.solver.factored import Factored

ASYMMETRY = 1e-9  # of correlations: more than this is no rounding
SINGULAR = 1e-13  # an eigenvalue of a correlation matrix that is 0 but for rounding


def diagonal_matrix(values: Array) -> Matrix:
    """A sparse matrix with these values on its diagonal."""
    count = len(values)
    return sparse.csr_array((values, np.arange(count), np.arange(count + 1)))


def correlated_blocks(covariance: Matrix) -> list[Array]:
    """The rows of each independent block of C: one array (blocks, size) for each size."""
    from scipy.sparse.csgraph import connected_components

    _, block = connected_components(covariance != 0, directed=False)
    order = np.argsort(block, kind="stable")
    sizes = np.bincount(block)[block[order]]
    return [order[sizes == size].reshape(-1, size) for size in np.unique(sizes)]


def weight_matrix(covariance: Matrix) -> Matrix:
    """Invert a sparse covariance matrix. All blocks of one size are inverted in one call."""
    if isinstance(covariance, Factored):
        # Woodbury: (C + JJᵀ)⁻¹ = P − PJ (I + JᵀPJ)⁻¹ JᵀP, which inverts a row for each error in J.
        own = weight_matrix(covariance.own)
        left, right = own @ covariance.left, own @ covariance.right
        inner = covariance.right.T @ left + sparse.eye_array(left.shape[1])
        return Factored(own=own, left=-left @ weight_matrix(sparse.csr_array(inner)), right=right)
    if covariance.nnz == covariance.shape[0]:
        return diagonal_matrix(1 / covariance.diagonal())
    parts = []
    for rows in correlated_blocks(covariance):
        count, size = rows.shape
        i = np.repeat(rows, size, axis=1).ravel()
        j = np.tile(rows, size).ravel()
        blocks = dense(covariance[i, j]).reshape(count, size, size)
        sigmas = np.sqrt(np.diagonal(blocks, axis1=1, axis2=2))
        scale = sigmas[:, :, None] * sigmas[:, None, :]
        correlations = blocks / scale
        _refuse_impossible(correlations, rows)
        parts.append(((np.linalg.inv(correlations) / scale).ravel(), i, j))
    values, i, j = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (i, j)), shape=covariance.shape)


def _refuse_impossible(correlations: Array, rows: Array) -> None:
    asymmetric = np.abs(correlations - correlations.mT).max(axis=(1, 2)) > ASYMMETRY
    singular = np.linalg.eigvalsh(correlations)[:, 0] < SINGULAR
    bad = asymmetric | singular
    if bad.any():
        raise InputError(
            f"The covariance matrix of rows {listing(rows[bad.argmax()])} is not symmetric "
            "and positive definite. Check the order, signs and units of its elements."
        )
