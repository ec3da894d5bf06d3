"""Homework: a course for nbgrader, which does the marking, and one student's paper in it."""

import os
import secrets
from hashlib import sha256
from pathlib import Path
from types import FunctionType
from typing import Any
from unicodedata import normalize

import numpy as np

from geoteach.course.answers import NOT_YET
from geoteach.course.exercises import Exercise
from geoteach.datasets.stored import bundled
from geoteach.saving import write_new


def homework(folder: str | Path, *, seed: str | None = None) -> str:
    """Write the assignments, with their solutions, as a course for nbgrader. No file is replaced.

    Parameters
    ----------
    folder : str or Path
        Gets nbgrader_config.py and source/NAME/*.ipynb.
    seed : str, optional
        Any text. With a student's id it decides their data. If it is left out, one is made.

    Returns
    -------
    str
        The seed, which is also noted in nbgrader_config.py.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     homework(folder, seed="autumn term")
    'autumn term'
    """
    seed = seed or secrets.token_hex(4)
    digest = sha256(ascii(seed).encode()).hexdigest()[:12]  # which is safe inside a notebook's code
    config = Path(__file__).with_name("nbgrader_config.template").read_text("utf-8")
    files = {Path(folder, "nbgrader_config.py"): config.format(seed=seed)}
    for source in bundled("notebooks").glob("homework/[!.]*/[!.]*.ipynb"):
        text = source.read_text("utf-8").replace("seed-of-the-course", digest)
        files[Path(folder, "source", source.parent.name, source.name)] = text
    write_new(files)
    return seed


class Paper:
    """One student's copy of an assignment. Its ``random`` makes their data.

    Parameters
    ----------
    student, assignment, seed : str
        They decide the data. Case and spaces in the id do not matter. No id gives an example.

    Examples
    --------
    >>> Paper("Ann Lee", "week-02", seed="example").random.randint(1000)
    810
    """

    def __init__(self, student: str, assignment: str, *, seed: str) -> None:
        self._has_id = bool(_spelling(student))
        parts = (_spelling(student), assignment, seed) if self._has_id else assignment
        # Unlike default_rng, this gives the same numbers under every version of NumPy.
        self.random = np.random.RandomState(list(sha256(ascii(parts).encode()).digest()))
        self._refusal = ""
        owner = Path.cwd().parent.name  # nbgrader marks a paper in autograded/ID/ASSIGNMENT
        self._is_marking = os.environ.get("NBGRADER_EXECUTION") == "autograde"
        if self._is_marking and _spelling(student) != _spelling(owner):
            self._refusal = f"No marks: {owner!r} handed this in, but STUDENT is {student!r}."
            print(self._refusal)
        elif not self._has_id:
            print("These are example data, which earn no marks. Put your id into STUDENT above.")

    def read(self, answer: Any, like: Any, unit: str = "") -> None:
        """Raise AssertionError unless the answer has the form of ``like``, whatever its value."""
        if "NBGRADER_VALIDATING" in os.environ and not (self._has_id or hasattr(self, "_key")):
            raise AssertionError("Put your id into STUDENT, or this paper gets no marks.")
        try:
            Exercise(like, hint="", unit=unit).require(answer)
        except AssertionError as reply:
            if not str(reply).startswith(NOT_YET):
                raise
        if not self._is_marking:
            print("Your answer has the right form. Its value is marked after you hand in.")

    def key(self, make: Any) -> None:
        """Keep the exercises that ``make()`` returns by name. No later cell changes their names."""
        self._key = FunctionType(make.__code__, dict(make.__globals__))()

    def require(self, name: str, answer: Any) -> None:
        """Raise AssertionError unless the answer is right and the paper is the student's own."""
        if self._refusal:
            raise AssertionError(self._refusal)
        if self._is_marking and not callable(answer):
            print("Your answer:", answer)  # the argument is marked against these numbers
        try:
            self._key[name].require(answer)
        except AssertionError as reply:  # its traceback would put hidden tests into the feedback
            raise AssertionError(str(reply)) from None


def _spelling(student: object) -> str:
    return "".join(normalize("NFKC", str(student)).casefold().split())
