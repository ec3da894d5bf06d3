"""Robust estimation: adjustments that blunders cannot move far."""

from geoteach.robust.absolute import least_absolute
from geoteach.robust.norms import L1, Danish, Hampel, Huber, Norm
from geoteach.robust.reweighting import reweight
from geoteach.robust.setan import robustify

__all__ = ["L1", "Danish", "Hampel", "Huber", "Norm", "least_absolute", "reweight", "robustify"]
