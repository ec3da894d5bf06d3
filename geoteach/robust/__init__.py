"""Robust estimation: adjustments that blunders cannot pull far."""

from geoteach.robust.norms import L1, Danish, Hampel, Huber, Norm

__all__ = ["L1", "Danish", "Hampel", "Huber", "Norm"]
