"""One survey for a student to diagnose."""

import os
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from types import EllipsisType

from geoteach.analysis.explanations import Explanation
from geoteach.course.answers import UNANSWERED
from geoteach.course.casebook.marking import read_answer, read_causes, reply
from geoteach.course.casebook.solution import Solution, digest
from geoteach.errors import InputError
from geoteach.saving import make_folder, write_whole


class Case:
    """A simulated total-station survey with one fault or none, which it tells once you answer.

    It has 7 to 10 points. A fault is 2 to 3.5 times its minimal detectable bias.
    Some cases are built so that two explanations fit alike, and then either is right.

    Parameters
    ----------
    seed : str or int
        Any text or whole number, such as your name. The same seed gives the same survey.
    causes : str or list of str, optional
        Draw the fault from these causes, or from ``"all"``. They may then also be name, target,
        moved, prism and unexplained. The survey has 8 points, and a fault is 3 times its MDB.

    Examples
    --------
    >>> import tempfile
    >>> from geoteach import read_network
    >>> case = Case("first case")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     network = read_network(*case.save(folder))
    >>> network.labels[:3]  # doctest: +ELLIPSIS
    ('direction A-...', 'zenith A-...', 'slope A-...')
    """

    def __init__(self, seed: str | int, causes: str | Iterable[str] | None = None) -> None:
        if not isinstance(seed, str | Integral) or not str(seed).strip():
            raise InputError(f'The seed is {seed!r}. Give a text or a whole number: Case("Ada 1").')
        text = str(seed).strip()
        among = [] if causes is None else read_causes(causes, "causes")
        self._name = "case-" + digest(" ".join(["name of", text, *among]))[:8]
        self._solution = Solution(text, self._name, among)
        self._answer: Explanation | None = None

    def __repr__(self) -> str:
        return f"<{self._name}: {'committed' if self._answer else 'open'}>"

    def save(self, folder: str | os.PathLike[str]) -> tuple[Path, Path]:
        """Write the field files. One that is there already stays as it is, with your changes.

        Parameters
        ----------
        folder : str or pathlib.Path
            It is made if need be.

        Returns
        -------
        tuple of two pathlib.Path
            The table of pointings and the table of points, as ``read_network`` takes them.
        """
        make_folder(Path(folder))
        paths = []
        for name, text in self._solution.files.items():
            path = Path(folder, name)
            if not path.is_file():
                write_whole(path, text)
            elif path.read_bytes() != text.encode():
                print(f"{name} has been changed, and is kept. Delete it to get the original.")
            paths.append(path)
        return paths[0], paths[1]

    def commit(self, cause: str | EllipsisType, where: str = "") -> None:
        """Give your diagnosis. It prints your mark, the truth, and the program's findings.

        The first answer stands. Another explanation than the true one is right too if its p-value
        is at most 50 times as large, as the data then cannot tell the two apart.

        Parameters
        ----------
        cause : str
            nothing, blunder, swap, centring, height, fixed point, scale, constant, curvature or
            weights. It may include its place as printed, such as ``"centring at A"``.
            ``...`` stands for no answer yet.
        where : str
            For a blunder, the reading, such as ``"slope A-D"``. For a swap, centring or height,
            the station. For a fixed point, its id. For weights: direction, zenith or slope.
            For name and target, the sight as it is booked. For the other causes, the point.

        Examples
        --------
        >>> Case("first case").commit(...)
        Not answered yet. Replace the ... and run this cell again.
        """
        if cause is ...:
            print(UNANSWERED)
            return
        answer = read_answer(self._solution, cause, where)
        if self._answer is None:
            self._answer = answer
        elif answer != self._answer:
            print("You have seen the truth, so your first answer stands. Try another seed.\n")
        print(reply(self._solution, self._answer))
