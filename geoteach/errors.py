"""The errors geoteach raises on purpose. Each names the place, the cause and the remedy."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class InputError(ValueError):
    """The input cannot be used as it stands. The message names the place, cause and remedy.

    Examples
    --------
    >>> from geoteach import critical_w
    >>> try:
    ...     critical_w(5)
    ... except InputError as error:
    ...     print(error)
    alpha0 is 5. Give a probability between 0 and 1: 5 % is 0.05.
    """

    closures: Sequence[Any] = ()  #: those of a survey that ``analyse`` could not adjust


class UndeterminedError(InputError):
    """The observations do not determine some unknowns.

    Attributes
    ----------
    names : tuple of str
        The points, or the unknowns of a linear model, that are left loose.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> try:
    ...     adjust(LinearModel([[1, 0], [1, 0]], [4.0, 4.2], sigma=0.1))
    ... except UndeterminedError as error:
    ...     print(error.names)
    ('x2',)
    """

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class ConvergenceError(InputError):
    """An iteration did not settle. The message lists the observations that fit worst.

    Examples
    --------
    >>> issubclass(ConvergenceError, InputError)
    True
    """


@contextmanager
def showing_notes(notes: Iterable[str]) -> Iterator[None]:
    """Add notes to an error's ``__notes__``. What a reader left out may be why a run stops."""
    try:
        yield
    except InputError as error:
        error.__notes__ = list(dict.fromkeys([*getattr(error, "__notes__", ()), *notes]))
        raise


def shows_notes(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let the errors of a function carry the notes of the networks that it was given."""

    @wraps(function)
    def noted(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        subjects = [*arguments, *keywords.values()]
        with showing_notes(note for one in subjects for note in getattr(one, "notes", ())):
            return function(*arguments, **keywords)

    return noted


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
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"
