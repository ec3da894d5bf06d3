"""Handing out the lessons and the data, and later their new editions.

A file that is as it was handed out is brought up to date. One that the student has changed is
never touched: the new edition is put beside it.
"""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from glob import escape
from pathlib import Path
from typing import Any

import nbformat

from geoteach.course import fingerprints
from geoteach.course.carrying import Work, carry_over, is_exercise, is_ours
from geoteach.course.fingerprints import Edition
from geoteach.course.record import Offer, Record
from geoteach.datasets.stored import bundled
from geoteach.errors import InputError
from geoteach.saving import make_folder, write_whole

OFFERED = re.compile(r"(?P<stem>.+) \(new edition(?: (?P<number>[0-9]+))?\)(?P<suffix>\.\w+)", re.I)


@dataclass
class Changes:
    """What handing out did, by the names of the files."""

    copied: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    #: Each edited file that has a new edition, and the file which holds that.
    offered: dict[str, str] = field(default_factory=dict)
    #: The student's files that those new editions were made from.
    kept: list[str] = field(default_factory=list)
    #: Each notebook that the course no longer has, and its new name if it was renamed.
    withdrawn: dict[str, str | None] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Copy:
    """A student's file of a lesson: their first, or a new edition that they were offered."""

    name: str
    cells: list[Any]
    own: list[str]  # the fingerprints of the cells that are in no edition
    is_outdated: bool


def course_files() -> dict[str, Path]:
    """The lessons, lectures, drawings and data, by their names in a student's folder."""
    notebooks, data = bundled("notebooks"), bundled("data")
    files = {}
    beside_lessons = [f"{escape(path.stem)}/[!._]*.*" for path in notebooks.glob("*.ipynb")]
    for pattern in ("[!.]*.ipynb", "lectures/[!.]*.ipynb", "drawings/*.svg", *beside_lessons):
        for path in notebooks.glob(pattern):
            files[path.relative_to(notebooks).as_posix()] = path
    for path in data.glob("*/*"):
        if path.is_file():
            files[path.relative_to(data.parent).as_posix()] = path
    return files


def hand_out(folder: Path, files: dict[str, Path] | None = None) -> Changes:
    """Bring a folder up to date with the course's files, and lose none of the student's work."""
    make_folder(folder)
    handing = _Handing(folder)
    files = files or course_files()
    for name, source in sorted(files.items()):
        try:
            content = _course_s_own(name, source)
            if os.path.lexists(folder / name):
                handing.renew(name, content)
            else:
                handing.copy(name, content)
        except InputError as error:  # the other lessons can be opened all the same
            handing.changes.problems.append(str(error))
    handing.find_withdrawn(set(files))
    if handing.record != Record.read(folder):
        try:
            handing.record.write(folder)
        except InputError as error:
            handing.changes.problems.append(str(error))
    return handing.changes


class _Handing:
    """One handing out to one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record = Record.read(folder)
        self.changes = Changes()

    def copy(self, name: str, content: bytes) -> None:
        """Hand out a file that the folder lacks."""
        make_folder((self.folder / name).parent)
        write_whole(self.folder / name, content)
        self._note(name, content)
        self.changes.copied.append(name)

    def renew(self, name: str, content: bytes) -> None:
        """Update a file that the folder has, or offer its new edition."""
        current = _edition(name, content)
        known = self.record.known(name, current)
        edition = _edition(name, self._read(name))
        if edition in known:
            self._update(name, content, is_current=edition == current)
        elif not _is_lesson(name) and known[0] != current:
            self._offer_data(name, content)
        if _is_lesson(name):
            self._offer_lesson(name, _notebook(content), known)

    def find_withdrawn(self, current: set[str]) -> None:
        """Name the notebooks in the folder that were once handed out, and are not today."""
        once = set(self.record.editions).union(*fingerprints.released())
        for name in sorted(filter(_is_lesson, once - current)):
            if (self.folder / name).exists():
                heirs = (other for other in sorted(current) if self._is_renamed(name, other))
                self.changes.withdrawn[name] = next(heirs, None)

    def _is_renamed(self, old: str, new: str) -> bool:
        """Whether two names have the same number, or their lessons most of their cells."""
        before = set(self.record.earlier(old)[0])
        shared = before.intersection(self.record.handed_out.get(new, []))
        return old.split("-")[0] == new.split("-")[0] or len(shared) > len(before) / 2

    def _update(self, name: str, content: bytes, is_current: bool) -> None:
        """Replace a file in which the student has changed nothing."""
        fingerprint = fingerprints.of_bytes(content)
        # The same sources may come with other outputs. If not, the student keeps their own.
        if not is_current or self.record.contents.get(name, fingerprint) != fingerprint:
            if (self.folder / name).is_symlink():
                raise InputError(f"{name} is a link, and is kept. Remove it to get a new edition.")
            write_whole(self.folder / name, content)
            self.changes.updated.append(name)
        self._note(name, content)

    def _offer_data(self, name: str, content: bytes) -> None:
        offered = _offer_name(name, max(self._offer_numbers(name), default=0) + 1)
        write_whole(self.folder / offered, content)
        self._note(name, content)
        self.changes.offered[name] = offered
        self.changes.kept.append(name)

    def _offer_lesson(self, name: str, lesson: Any, known: list[Edition]) -> None:
        """Put the lesson beside the student's outdated copies, with their work in it."""
        numbers = self._offer_numbers(name)
        names = [name, *(_offer_name(name, number) for number in numbers)]
        copies = [copy for each in names if (copy := self._copy(each, known, lesson))]
        spare = copies.pop() if len(copies) > 1 and self._is_unedited(copies[-1]) else None
        target = spare.name if spare else _offer_name(name, max(numbers, default=0) + 1)

        # What an earlier offer took from a file lives on in that offer, perhaps improved.
        works = {copy.name: Work(copy.cells, set(copy.own)) for copy in reversed(copies)}
        superseded = set()
        for copy in copies[1:]:
            offer = self.record.offers.get(copy.name, Offer([], {}))
            for source in offer.made_from.keys() & works.keys():
                works[source].own.difference_update(offer.made_from[source])
                if not works[source].own:
                    superseded.add(source)
        kept = [copy.name for copy in copies if copy.is_outdated and copy.name not in superseded]
        is_outdated = spare is not None and spare.is_outdated
        if not kept and not is_outdated:
            return

        made_from = {copy.name: copy.own for copy in copies}
        if not spare or is_outdated or self.record.offers[target].made_from != made_from:
            if spare:  # it may hold the last copy of an answer, so its own cells go on as well
                works[target] = Work(spare.cells, set(spare.own))
            renamed = fingerprints.first_release()["exercises"].get(name.split("-")[0], {})
            merged = carry_over(lesson, list(works.values()), renamed)
            merged.metadata["geoteach"] = {"edition": fingerprints.of_cells(lesson.cells)}
            written = fingerprints.of_cells(merged.cells)
            if any(fingerprints.of_cells(copy.cells) == written for copy in copies):
                return
            write_whole(self.folder / target, nbformat.writes(merged) + "\n")
            self.record.offers[target] = Offer(written, made_from)
        self.changes.offered[name] = target
        self.changes.kept += kept

    def _is_unedited(self, copy: _Copy) -> bool:
        """Whether this is an offer that the student has not worked in, and may be made afresh."""
        offer = self.record.offers.get(copy.name)
        return offer is not None and offer.written == fingerprints.of_cells(copy.cells)

    def _copy(self, name: str, known: list[Edition], lesson: Any) -> _Copy | None:
        notebook = _notebook(self._read(name))
        if notebook is None:
            return None
        sources = _sources(notebook)
        # An offer says which edition it is. Any other file is of the one that it is most like.
        likest = min(known, key=lambda edition: len(set(edition) ^ set(sources)))
        edition = notebook.metadata.get("geoteach", {}).get("edition", likest)
        the_course_s = set(edition).union(*known)
        own = [fingerprint for fingerprint in sources if fingerprint not in the_course_s]
        is_outdated = edition != fingerprints.of_cells(lesson.cells)
        if "geoteach" not in notebook.metadata and name not in self.record.handed_out:
            # With the record lost, it may be of an edition that we do not know.
            text = fingerprints.of_cells(cell for cell in lesson.cells if not is_exercise(cell))
            is_outdated |= not set(text) <= set(sources)
        return _Copy(name, notebook.cells, own, is_outdated)

    def _offer_numbers(self, name: str) -> list[int]:
        """The numbers of the offers beside a file. The student may have deleted some."""
        numbers = []
        for path in (self.folder / name).parent.iterdir():
            match = OFFERED.fullmatch(path.name)
            if match and match["stem"] + match["suffix"] == Path(name).name:
                numbers.append(int(match["number"] or 1))
        return sorted(numbers)

    def _note(self, name: str, content: bytes) -> None:
        edition = _edition(name, content)
        self.record.known(name, edition)
        self.record.handed_out[name] = edition
        self.record.contents[name] = fingerprints.of_bytes(content)

    def _read(self, name: str) -> bytes:
        """The content of a file, or nothing if it cannot be read."""
        try:
            return (self.folder / name).read_bytes()
        except OSError:
            return b""


def _course_s_own(name: str, source: Path) -> bytes:
    """The content of a file that is to be handed out. A fault in it is not the student's."""
    with suppress(OSError):
        content = source.read_bytes()
        if not _is_lesson(name) or getattr(_notebook(content), "cells", None):
            return content
    raise InputError(
        f"The course's own {source} cannot be read, so {name} was not handed out. "
        "Your files are not at fault. Tell your lecturer, or install geoteach again."
    )


def _offer_name(name: str, number: int) -> str:
    stem, suffix = os.path.splitext(name)
    if number == 1:
        return f"{stem} (new edition){suffix}"
    return f"{stem} (new edition {number}){suffix}"


def _is_lesson(name: str) -> bool:
    return name.endswith(".ipynb")


def _edition(name: str, content: bytes) -> Edition:
    if not _is_lesson(name):
        return [fingerprints.of_bytes(content)]
    notebook = _notebook(content)
    if notebook is None:
        raise InputError(f"{name} cannot be read as a notebook. Rename it to get a fresh copy.")
    return _sources(notebook)


def _sources(notebook: Any) -> Edition:
    return fingerprints.of_cells(cell for cell in notebook.cells if not is_ours(cell))


def _notebook(content: bytes) -> Any:
    """The notebook in a file's content, or None if it holds none."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about ids, which other editors leave out
            notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
        _sources(notebook)
    except (ValueError, TypeError, KeyError, AttributeError, nbformat.ValidationError):
        return None
    return notebook
