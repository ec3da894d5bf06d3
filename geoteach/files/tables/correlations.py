"""The columns ``corr LABEL`` and ``cov LABEL``: a matrix typed beside the rows it belongs to."""

import math
from collections import defaultdict

from geoteach.errors import InputError
from geoteach.files.blocks import Pair
from geoteach.files.tables.table import Table
from geoteach.files.values import located
from geoteach.files.vocabulary import COMPASS_PARTS, word
from geoteach.survey.records import Observation
from geoteach.units import SMALL_UNITS

#: How far a variance on the diagonal may be from sigma², which people round to a digit or two.
_DIAGONAL_TOLERANCE = 0.05
#: How far the two triangles may differ: by rounding in the arithmetic only.
_MIRROR_TOLERANCE = 1e-6


def read_correlations(table: Table, observations: list[Observation]) -> list[Pair]:
    """Correlate each row with the row of its block that carries the column's label.

    Without a column ``block``, the rows of one line and set form a block. Without a column
    ``label``, a row's label is its type. So a vector needs only ``corr dx`` and ``corr dy``.
    """
    columns = [name for name in table.columns if name.startswith(("corr ", "cov "))]
    if not columns:
        return []
    blocks = []  # of each row
    labelled = defaultdict(list)  # the rows that have a block and a label
    names = zip(observations, table.names("block"), table.names("label"), strict=True)
    for row, (observation, named_block, label) in enumerate(names):
        line = (observation.start, observation.end, observation.set)
        block = (named_block or line, observation.epoch)
        blocks.append(block)
        labelled[block, label.casefold() or observation.type].append(row)
    found: dict[tuple[int, int], float] = {}
    for column in columns:
        _, label = column.split(" ", 1)
        label = label if "label" in table.columns else COMPASS_PARTS.get(word(label), label)
        for row, cell in enumerate(table[column]):
            if not cell:
                continue
            with located(table.places[row]):
                other = _only(labelled[blocks[row], label], column)
                rho = _coefficient(table, column, row, observations[row], observations[other])
                _record(found, row, other, rho, column)
    return [(*pair, rho) for pair, rho in found.items() if rho]


def _only(rows: list[int], column: str) -> int:
    if len(rows) != 1:
        raise InputError(
            f"{column!r} needs one row of that type or label in the same block, and there are "
            f"{len(rows)}. Give a repeated vector its own 'set', or fill in 'block' and 'label'."
        )
    return rows[0]


def _coefficient(table: Table, column: str, row: int, *pair: Observation) -> float:
    """A cell as a correlation. A covariance is in mm², or in the small units of its angles."""
    number, unit = table.notation.quantity(table[column][row], column)
    if unit or set(table.units[column]) - {"mm²"}:
        raise InputError(f"{column} takes a bare number: covariances of lengths are in mm².")
    if column.startswith("cov"):
        return number / math.prod(one.sigma / SMALL_UNITS[one.error_unit] for one in pair)
    return number


def _record(found: dict[tuple[int, int], float], i: int, j: int, rho: float, column: str) -> None:
    """Keep the correlation of the rows i and j, if it is possible and agrees with that of j, i."""
    if i == j:
        if abs(rho - 1) > _DIAGONAL_TOLERANCE:
            raise InputError(f"{column} on the diagonal must agree with sigma. Check its unit.")
        return
    if not abs(rho) < 1:
        raise InputError(
            f"{column} means a correlation of {rho:.3g}, so the covariance matrix is not "
            "positive definite. Check its unit and its column."
        )
    mirror_image = found.setdefault((min(i, j), max(i, j)), rho)
    if abs(mirror_image - rho) > _MIRROR_TOLERANCE:
        raise InputError(f"{column} differs from its mirror image. Make the matrix symmetric.")
