"""Timing two things in one run, and printing their ratio."""

from collections.abc import Callable
from timeit import repeat


def best_of(action: Callable[[], object], runs: int = 3) -> float:
    """The shortest of a few wall-clock times, in seconds, with garbage collection left on."""
    return min(repeat(action, "import gc; gc.enable()", number=1, repeat=runs))


def line(name: str, first: float, second: float) -> None:
    print(f"{name:50}{first:8.2f} s{second:8.2f} s{first / second:8.2f}×", flush=True)
