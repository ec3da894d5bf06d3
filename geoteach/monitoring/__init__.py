"""Displacements between two epochs, checked round by round (Henriques and Casaca)."""

from geoteach.lazy import lazy_exports

_HOMES = {"epochs": "compare", "planning": "error_ellipsoid redundancy_classes"}
_HOMES |= {"rounds": "round_tests repeat_rejected", "power": "round_power"}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _HOMES)
