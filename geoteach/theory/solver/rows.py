"""Making room for more rows in a large array, without a second copy of it in memory."""

from geoteach.arrays import Array


def grow(rows: Array) -> None:
    """Add half as many rows again, in place. The caller must hold no view of the array."""
    rows.resize((len(rows) * 3 // 2, rows.shape[1]), refcheck=False)
