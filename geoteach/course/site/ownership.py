"""Telling the files that export wrote, which it may replace, from all other files."""

import os
import re
from collections.abc import Collection
from hashlib import sha256
from pathlib import Path

from geoteach.data_files import read_toml
from geoteach.errors import InputError, listing
from geoteach.saving import check_outputs, is_signed, make_folder, signed, write_whole

WRITER = "geoteach export"
#: Holds the checksum and name of each file. It is signed, as each page of version 0.2.0 was.
RECORD = "geoteach-export.txt"

#: Version 0.1.0 signed nothing. Its pages are known by the end of their style, and their frame.
FIRST_RELEASE = re.compile("".join(read_toml("course/site/ownership.toml")["page"]), re.DOTALL)


def refuse_to_replace_others(target: Path, names: Collection[str]) -> None:
    """Raise an error if one of these files cannot be written, or is there and is not export's."""
    paths = [target / name for name in [RECORD, *names]]
    for folder in dict.fromkeys(path.parent for path in paths):
        check_outputs([path for path in paths if path.parent == folder], folder=folder)
    written = _written(target)
    others = [name for name in [RECORD, *names] if not _is_free(target, name, written)]
    if others:
        raise InputError(
            f"{target} holds {listing(others)}, which geoteach export did not write, or which was "
            "changed since. Nothing was written. Name another folder, or move that away."
        )


def write_all(target: Path, files: dict[str, bytes]) -> None:
    """The record comes first and keeps its old entries, in case the export is interrupted."""
    refuse_to_replace_others(target, files)
    entries = _written(target) | {_entry(name, content) for name, content in files.items()}
    record = signed("\n".join(sorted(entries)), WRITER)
    for name, content in {RECORD: record.encode(), **files}.items():
        make_folder((target / name).parent)
        write_whole(target / name, content)


def _is_free(target: Path, name: str, written: set[str]) -> bool:
    path = target / name
    if os.access(path, os.R_OK) and _entry(name, path.read_bytes()) in written:
        return True
    return not os.path.lexists(path) or _is_signed(path)


def _entry(name: str, content: bytes) -> str:
    return sha256(content.replace(b"\r\n", b"\n")).hexdigest() + " " + name


def _written(target: Path) -> set[str]:
    record = target / RECORD
    return set(record.read_text(encoding="utf-8").splitlines()[:-1] if _is_signed(record) else [])


def _is_signed(path: Path) -> bool:
    try:
        text = path.read_bytes().decode().replace("\r\n", "\n")  # git may change the line ends
    except (OSError, UnicodeError):
        return False
    return is_signed(text, WRITER) or FIRST_RELEASE.fullmatch(text) is not None
