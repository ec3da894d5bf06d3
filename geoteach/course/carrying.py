"""Carrying a student's answers and cells into a new edition of a lesson.

An answer goes to its exercise, and any other cell to the place most like its old one. Code that
would not work there as it did, or that would upset the lesson, goes to a section at the end.
Either way it brings along those statements of the old edition that it needs.
"""

import re
from copy import deepcopy
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from geoteach.course import fingerprints
from geoteach.course.names import Statement, needs, statements, support

Cell = Any

#: A check as it is written today, or as version 0.1.0 wrote it.
CHECK = re.compile(r"\b(?:exercises\.(?P<name>\w+)|(?P<old>\w+_exercise))\.check\b")

#: Two cells that share this much of their words are taken for versions of one cell.
ALIKE = 0.6

OPENING = (
    "> This is the new edition of the lesson, with the answers and cells that you had saved when "
    "it was made. Run them to check them again. Your earlier file is as you left it."
)
CLOSING = (
    "## From your earlier edition\n\n"
    "These cells of yours have no place in the lesson above. Their exercise has gone, or they "
    "give a name another meaning than it has there. They run here, after the lesson."
)
EDITED = "*Your version of the cell above:*"
MOVED = "*Your answer needs the earlier edition's variables, so it is at the end of this lesson.*"
SUPPORT = "# What your next cell needs from the earlier edition."


@dataclass(frozen=True)
class Work:
    """All the cells of a student's file, and the fingerprints of those that are to be carried."""

    cells: list[Cell]
    own: set[str]


def carry_over(lesson: Any, works: list[Work], renamed: dict[str, str]) -> Any:
    """A copy of the lesson with the student's work in it. The first work gets the first places.

    ``renamed`` gives today's name for each exercise of version 0.1.0.
    """
    result = deepcopy(lesson)
    edition = _NewEdition(result.cells, renamed)
    for work in works:
        edition.take(work)
    result.cells = edition.finished()
    return result


def is_ours(cell: Cell) -> bool:
    """Whether this is a note that was added in carrying over, and has not been edited."""
    return bool(cell.metadata.get("geoteach_added") == fingerprints.of_cell(cell))


class _NewEdition:
    """The cells of a lesson, while a student's cells are put among them."""

    def __init__(self, cells: list[Cell], renamed: dict[str, str]) -> None:
        self.lesson = list(cells)
        self.cells = list(cells)
        self.at_the_end: list[Cell] = []
        self.renamed = renamed
        self.exercises = {
            name: cell for cell in cells if is_exercise(cell) and (name := self._checked(cell))
        }
        self.answered: set[str] = set()
        self.carried: set[str] = set()

    def take(self, work: Work) -> None:
        """Carry over the student's own cells from one file."""
        from_other_files = set(self.carried)
        previous = self.cells[0]  # the cell here that stands for the one before, in their file
        for index, old in enumerate(work.cells):
            if is_ours(old) or not old.source.strip():
                continue
            counterpart = self._counterpart(old)
            cell = deepcopy(old)
            cell.pop("id", None)
            if cell.cell_type == "code":
                cell.source = CHECK.sub(self._as_written_today, cell.source)
                cell.update(outputs=[], execution_count=None)  # it has not been run here
            fingerprint = fingerprints.of_cell(cell)
            if fingerprints.of_cell(old) in work.own and fingerprint not in from_other_files:
                self.carried.add(fingerprint)
                previous = self._place(cell, work.cells[:index], counterpart, previous)
            elif counterpart is not None:
                previous = counterpart
            elif _holds(self.at_the_end, previous):
                previous = self.cells[-1]

    def finished(self) -> list[Cell]:
        """All the cells, each with an id of its own."""
        cells = [self.cells[0], _note(OPENING), *self.cells[1:]]
        if self.at_the_end:
            cells += [_note(CLOSING), *self.at_the_end]
        for number, cell in enumerate(cells):
            if not _holds(self.lesson, cell):
                cell.id = f"carried-{number}"
        return cells

    def _place(self, cell: Cell, earlier: list[Cell], counterpart: Cell, previous: Cell) -> Cell:
        """Put one cell in, given those before it in the student's file. Return where it is."""
        name = self._checked(cell) if is_exercise(cell) else None
        if name and name not in self.exercises:
            return self._append(cell, earlier)
        if counterpart is None and _holds(self.at_the_end, previous):
            return self._append(cell, earlier)

        is_answer = name is not None and name not in self.answered
        position = _index(self.cells, previous if counterpart is None else counterpart)
        before = self.cells[:position] if is_answer else self.cells[: position + 1]
        after = self.cells[position + 1 :]
        missing = _missing_support(cell, earlier, before)
        if missing is None or _upsets(missing + _code([cell]), before, after):
            if is_answer:
                self.cells.insert(position + 1, _note(MOVED))
            return self._append(cell, earlier)

        if name and is_answer:
            self.answered.add(name)
            counterpart.update(source=cell.source, outputs=[], execution_count=None)
            self.cells = [*before, *_support_cell(missing), counterpart, *after]
            return counterpart
        label = [] if counterpart is None else [_note(EDITED)]
        self.cells = [*before, *label, *_support_cell(missing), cell, *after]
        return cell

    def _append(self, cell: Cell, earlier: list[Cell]) -> Cell:
        """Put a cell at the end, after its question and all that it needs."""
        if is_exercise(cell):
            questions = [each.source for each in earlier if each.source.startswith("### ")]
            self.at_the_end += [_note(question) for question in questions[-1:]]
        missing = _missing_support(cell, earlier, self.cells + self.at_the_end)
        if missing is None:
            missing = _support_in(cell, earlier)
        self.at_the_end += [*_support_cell(missing), cell]
        return cell

    def _counterpart(self, old: Cell) -> Cell:
        """The cell of the new edition of which this one is a version, or None."""
        if is_exercise(old):
            return self.exercises.get(self._checked(old) or "")
        best, best_likeness = None, ALIKE
        matcher = SequenceMatcher(b=old.source.split(), autojunk=False)
        for cell in self.lesson:
            if cell.cell_type == old.cell_type and not is_exercise(cell):
                matcher.set_seq1(cell.source.split())
                if matcher.quick_ratio() > best_likeness and matcher.ratio() > best_likeness:
                    best = cell
                    best_likeness = matcher.ratio()
        return best

    def _checked(self, cell: Cell) -> str | None:
        """Today's name of the exercise that a cell checks."""
        check = CHECK.search(cell.source)
        return self._name_in(check) if check else None

    def _name_in(self, check: re.Match[str]) -> str:
        return check["name"] or self.renamed.get(check["old"], check["old"])

    def _as_written_today(self, check: re.Match[str]) -> str:
        name = self._name_in(check)
        return f"exercises.{name}.check" if name in self.exercises else check[0]


def _support_in(cell: Cell, earlier: list[Cell]) -> list[Statement]:
    """The statements of the earlier cells that give the cell its variables."""
    return support(needs(_code([cell])), _code(earlier))


def _missing_support(cell: Cell, earlier: list[Cell], before: list[Cell]) -> list[Statement] | None:
    """What the cell needs that the new cells before it lack. None if they mean otherwise by it."""
    old = _support_in(cell, earlier)
    names = {name for statement in old for name in statement.binds}
    if old == support(names & needs(_code([cell])), _code(before)):
        return []
    present = support(names, _code(before))
    if any(statement not in old and not statement.is_import for statement in present):
        return None
    return [statement for statement in old if statement not in present]


def _upsets(code: list[Statement], before: list[Cell], after: list[Cell]) -> bool:
    """Whether the code changes a variable that the cells after it go on to use."""
    known = _code(before)
    rebound = {name for each in code if each not in known for name in each.binds}
    changed = {name for each in code for name in each.changes}
    return bool((rebound | changed) & needs(_code(after)))


def _code(cells: list[Cell]) -> list[Statement]:
    return statements(cell.source for cell in cells if cell.cell_type == "code")


def _support_cell(missing: list[Statement]) -> list[Cell]:
    """A folded cell of these statements, if there are any."""
    if not missing:
        return []
    cell = new_code_cell("\n".join([SUPPORT, *(statement.text for statement in missing)]))
    cell.metadata["jupyter"] = {"source_hidden": True}
    return [_marked(cell)]


def _note(text: str) -> Cell:
    return _marked(new_markdown_cell(text))


def _marked(cell: Cell) -> Cell:
    cell.metadata["geoteach_added"] = fingerprints.of_cell(cell)
    return cell


def is_exercise(cell: Cell) -> bool:
    return cell.cell_type == "code" and "exercise" in cell.metadata.get("tags", [])


def _holds(cells: list[Cell], cell: Cell) -> bool:
    return any(each is cell for each in cells)


def _index(cells: list[Cell], cell: Cell) -> int:
    return next(index for index, each in enumerate(cells) if each is cell)
