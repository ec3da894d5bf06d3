"""Loading a lesson's checks. The course's own are in notebooks/checks/, one file a lesson.

Students' copies of the lessons call each exercise by its name, so a name stays for good, with
its question. A changed question takes another name.
"""

from functools import cache
from pathlib import Path
from typing import Any

from geoteach.course.answer_cells import watch_answer_cells
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.datasets.stored import bundled
from geoteach.errors import InputError, listing


class Exercises:
    """The exercises of one lesson, as attributes. They are worked out when first asked for."""

    def __init__(self, lesson: str, path: Path) -> None:
        self._lesson = lesson
        self._path = path

    def __repr__(self) -> str:
        return f"<the exercises of lesson {self._lesson}: {listing(self._by_name())}>"

    def __dir__(self) -> list[str]:
        return list(self._by_name())

    def __getattr__(self, name: str) -> Exercise | FunctionExercise:
        if name.startswith("_"):  # such as IPython's questions about how to show this
            raise AttributeError(name)
        by_name = self._by_name()
        if name not in by_name:
            raise AttributeError(
                f"Lesson {self._lesson} has no exercise {name}. It has {listing(by_name)}."
            )
        return by_name[name]

    def _by_name(self) -> dict[str, Exercise | FunctionExercise]:
        return {
            name: value
            for name, value in names_in(self._path, self._path.read_bytes()).items()
            if isinstance(value, Exercise | FunctionExercise)
        }


@cache
def names_in(path: Path, source: bytes) -> dict[str, Any]:
    """What a file of checks defines. It is run again only after it has changed."""
    names = {"__file__": str(path), "__name__": path.stem}
    exec(compile(source, path, "exec"), names)
    return names


def exercises(lesson: str | int) -> Exercises:
    """Load the checks for the exercises of a lesson.

    From then on, a notebook's cell that checks an answer cannot take away the meaning of a
    built-in name, such as ``sum``, or of one that was imported in this cell.

    Parameters
    ----------
    lesson : str or int
        The lesson's number, such as ``"04"`` or ``"02b"``. Or the path of a Python file with
        exercises of your own, which is run.

    Returns
    -------
    Exercises
        Each exercise is an attribute, whose ``check`` takes an answer or a function.

    Examples
    --------
    >>> exercises("04")  # doctest: +ELLIPSIS
    <the exercises of lesson 04: ...>
    """
    if str(lesson).endswith(".py"):
        path = Path(str(lesson)).absolute()
        if not path.is_file():
            raise InputError(f"{lesson} is missing. Keep the lesson's folder beside its notebook.")
        watch_answer_cells()
        return Exercises(str(lesson), path)
    shipped = sorted(bundled("notebooks").glob("checks/lesson_*.py"))
    lessons = {path.stem.removeprefix("lesson_"): path for path in shipped}
    for number, path in lessons.items():
        if str(lesson).lower() in (number, number.removeprefix("0")):
            watch_answer_cells()
            return Exercises(number, path)
    raise InputError(f"There is no lesson {lesson!r}. Use {listing(lessons, most=len(lessons))}.")
