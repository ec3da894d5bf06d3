"""Large adjustments: Q_v cheaply, and updating a solution in place of adjusting again."""

from geoteach.sequential.adjustment import SequentialAdjustment
from geoteach.sequential.cofactors import qv_diagonal
from geoteach.sequential.searches import downweight, snoop
from geoteach.sequential.storage import operations

__all__ = ["SequentialAdjustment", "downweight", "operations", "qv_diagonal", "snoop"]
