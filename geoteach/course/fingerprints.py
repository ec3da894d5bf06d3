"""Fingerprints, by which the course's own cells and files are told from a student's."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

#: An edition of a file is the fingerprints of its cells, or the one fingerprint of a data file.
Edition = list[str]


def of_bytes(content: bytes) -> str:
    """A fingerprint that does not depend on the line ends, which git changes on Windows."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:12]


def of_cell(cell: Any) -> str:
    """A fingerprint of what was typed in a cell. Running the cell does not change it."""
    return of_bytes(f"{cell.cell_type}\n{cell.source.rstrip()}".encode(errors="replace"))


def of_cells(cells: Iterable[Any]) -> Edition:
    """The fingerprints of all but the empty cells, as running the last cell adds one of those."""
    return [of_cell(cell) for cell in cells if cell.source.strip()]


def released() -> list[dict[str, Edition]]:
    """What versions 0.1.0 and 0.2.0 handed out, by file name, for a folder that has no record."""
    return [first_release()["editions"], _stored("second-release.json")["editions"]]


def first_release() -> dict[str, Any]:
    """The ``editions`` of version 0.1.0, and today's name for each of its ``exercises``."""
    return _stored("first-release.json")


@cache
def _stored(name: str) -> dict[str, Any]:
    path = Path(__file__).with_name(name)
    return dict(json.loads(path.read_text(encoding="utf-8")))
