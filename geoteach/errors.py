"""The errors geoteach raises on purpose. Each names the place, the cause and the remedy."""

from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used as it stands."""


class UndeterminedError(InputError):
    """The observations do not determine some unknowns. ``names`` says which."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class ConvergenceError(InputError):
    """An iteration did not settle."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names for a sentence, cutting a long list short.

    >>> listing(["A", "B", "C"])
    'A, B and C'
    >>> listing(range(10), most=2)
    '0, 1 and 8 more'
    """
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
