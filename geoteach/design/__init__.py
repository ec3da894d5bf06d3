"""Judging a network before it is measured, and improving it (thesis chapter 9)."""

from geoteach.design.planning import plan
from geoteach.design.preanalysis import preanalyse

__all__ = ["plan", "preanalyse"]
