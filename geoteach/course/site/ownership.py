"""Telling the pages that export wrote, which it may replace, from all other files."""

import os
import re
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

from geoteach.errors import InputError, listing

#: Version 0.1.0 signed nothing. Its pages are known by the end of their style, and their frame.
FIRST_RELEASE = re.compile(
    r'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n.*?'
    r"\.note \{ color: #666; font-size: 14px; margin-top: 0; \}\n</style>\n</head>\n<body>\s*"
    r"(<nav>.*</main>\s*<nav>.*</nav>"
    r"|<h1>geoteach</h1>\n<p>How to find blunders[^<]*</p>\n"
    r'<ul>(<li><a href="[^":]*">[^<]*</a></li>)*</ul>)'
    r"\s*</body>\n</html>\s*",
    re.DOTALL,
)


def signed(page: str) -> str:
    """The page, with a last line that holds its checksum."""
    page = page.replace("\r\n", "\n")
    checksum = sha256(page.encode(errors="backslashreplace")).hexdigest()
    return f"{page}\n<!-- written by geoteach export: {checksum} -->"


def refuse_to_replace_others(paths: Iterable[Path]) -> None:
    """Raise an error if any of these is there, and is not a page just as export wrote it."""
    others = [path for path in paths if os.path.lexists(path) and not _is_ours(path)]
    if others:
        raise InputError(
            f"{others[0].parent} holds {listing(path.name for path in others)}, which geoteach "
            "export did not write, or which was changed since. Nothing was written. "
            "Name another folder, or move that away."
        )


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        text = path.read_bytes().decode().replace("\r\n", "\n")  # git may change the line ends
    except (OSError, UnicodeError):
        return False
    page = text.rpartition("\n")[0]
    return text == signed(page) or FIRST_RELEASE.fullmatch(text) is not None
