"""The "sparse inverse" of thesis §5.6: the wanted elements of N⁻¹, without all the others.

With N = LDLᵀ, Takahashi's recurrence gives the elements of N⁻¹ wherever L is not zero, from the
last column to the first. We take the columns in groups, so that LAPACK does the arithmetic.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dtrtri

from geoteach.arrays import Array, Matrix

GROUP_SIZE = 56  # columns: large enough to keep LAPACK busy, small enough to add few zeros


@dataclass
class _Group:
    columns: Array
    rows: Array  # the columns themselves, then the rows of L below them
    children: list["_Group"] = field(default_factory=list)


def sparse_inverse(lower: Matrix, pivots: Array, pattern: Matrix) -> Matrix:
    """The elements of (LDLᵀ)⁻¹ that ``pattern`` marks. The pattern must cover that of LDLᵀ."""
    wanted = sparse.tril(pattern, format="csc")
    if wanted.nnz == len(pivots):  # a diagonal matrix, such as that of the orientations alone
        return sparse.diags_array(1 / pivots, format="csc")
    values = np.empty(wanted.nnz)
    position = np.empty(len(pivots), dtype=int)
    stack = [(root, np.empty((0, 0))) for root in _column_groups(wanted)]
    while stack:
        group, known = stack.pop()
        position[group.rows] = np.arange(len(group.rows))
        entries, columns = _entries(lower, group.columns)
        panel = np.zeros((len(group.rows), len(group.columns)))
        panel[position.take(lower.indices[entries]), columns] = lower.data[entries]
        inverse = _extend(known, panel, pivots[group.columns])
        entries, columns = _entries(wanted, group.columns)
        values[entries] = inverse[position[wanted.indices[entries]], columns]
        for child in group.children:
            shared = position[child.rows[len(child.columns) :]]
            stack.append((child, inverse.take(shared, axis=0).take(shared, axis=1)))
    half = sparse.csc_array((values, wanted.indices, wanted.indptr), shape=wanted.shape)
    return half + sparse.triu(half.T, 1)


def _extend(known: Array, panel: Array, pivots: Array) -> Array:
    """One step of the recurrence: border the known part of the inverse with a group's columns."""
    size = len(pivots)
    head, _ = dtrtri(panel[:size], lower=True)
    ratio = panel[size:] @ head
    side = known @ -ratio
    inverse = np.empty((len(panel), len(panel)))
    inverse[:size, :size] = (head.T / pivots) @ head - ratio.T @ side
    inverse[:size, size:] = side.T
    inverse[size:, :size] = side
    inverse[size:, size:] = known
    return inverse


def _entries(matrix: Matrix, columns: Array) -> tuple[Array, Array]:
    """Where the entries of some columns are stored, and in which of those columns each lies."""
    starts = matrix.indptr[columns]
    counts = matrix.indptr[columns + 1] - starts
    offsets = starts - (counts.cumsum() - counts)
    return np.arange(counts.sum()) + offsets.repeat(counts), np.arange(len(columns)).repeat(counts)


def _elimination_tree(lower: Matrix) -> list[int]:
    """For each column, the first row below the diagonal that L fills; −1 if none (Liu 1990)."""
    by_rows = sparse.tril(lower, -1, format="csr")
    starts = by_rows.indptr.tolist()
    columns = by_rows.indices.tolist()
    parent = [-1] * lower.shape[0]
    ancestor = [-1] * lower.shape[0]  # a short cut up the tree
    for row in range(lower.shape[0]):
        for column in columns[starts[row] : starts[row + 1]]:
            while (above := ancestor[column]) != row:
                ancestor[column] = row
                if above == -1:
                    parent[column] = row
                    break
                column = above
    return parent


def _column_groups(lower: Matrix) -> list[_Group]:
    """Cut the elimination tree into connected groups of columns, and return the top ones."""
    parent = _elimination_tree(lower)
    members = {column: [column] for column in range(len(parent))}
    for column, above in enumerate(parent):
        if above >= 0 and len(members[column]) + len(members[above]) <= GROUP_SIZE:
            members[above] += members.pop(column)
    top_of = {column: top for top, columns in members.items() for column in columns}
    children: dict[int, list[_Group]] = {}
    for top, member_list in members.items():
        columns = np.sort(member_list)
        below = children.pop(top, [])
        rows = [lower.indices[_entries(lower, columns)[0]]]
        rows += [child.rows[len(child.columns) :] for child in below]
        group = _Group(columns, np.unique(np.concatenate(rows)), below)
        children.setdefault(top_of.get(parent[top], -1), []).append(group)
    return children.get(-1, [])
