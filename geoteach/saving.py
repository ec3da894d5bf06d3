"""Writing files so that nothing is lost: no input, no earlier result, and no device."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from geoteach.errors import InputError


def check_outputs(
    outputs: Iterable[Path], inputs: Iterable[Path] = (), folder: Path | None = None
) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or one another.

    ``folder`` is one that will be made first. Nothing is changed, so call this before the work.
    """
    sources = [_resolved(path) for path in inputs]
    new_folders = _folders_to_make(folder) if folder else []
    taken = {_spelling(path) for path in new_folders}
    for path in outputs:
        target = _regular_target(path)
        if any(_same_file(target, source) for source in sources):
            raise InputError(f"{path} is an input file. Choose another place for the output.")
        if _spelling(target) in taken:
            raise InputError(f"{path} is named for two outputs. Give each a name of its own.")
        taken.add(_spelling(target))
        if target.parent not in new_folders:
            _check_writable(path, target)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the target, then swap the new file in. Text is written as UTF-8.

    Links are followed, and only a regular file is ever replaced.
    """
    target = _regular_target(path)
    draft = target.parent / f".geoteach-{secrets.token_hex(8)}.part"
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")  # a file's name need not be Unicode
    try:
        draft.write_bytes(content)
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def refuse_to_replace(*paths: Path) -> None:
    """Raise an error if anything has one of these names, be it only a broken link."""
    for path in paths:
        if os.path.lexists(path):
            raise InputError(f"{path} is there already, and is kept. Name another folder.")


def write_new(files: dict[Path, str]) -> None:
    """Write texts in their order, and make their folders. If any is there already, write none."""
    refuse_to_replace(*files)
    for path, text in files.items():
        make_folder(path.parent)
        write_whole(path, text)


def make_folder(path: Path) -> None:
    """Create a folder, and its parents, unless it is there."""
    try:
        _resolved(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _no_folder(path, error.strerror) from None


def _resolved(path: Path) -> Path:
    """The path with its links and ``..`` worked out. Unlike ``Path.resolve``, it bears a loop."""
    return Path(os.path.realpath(path))


def _spelling(target: Path) -> str:
    """Windows and macOS take names that differ only in case for one file."""
    return str(target).casefold()


def _same_file(one: Path, two: Path) -> bool:
    return os.path.exists(one) and os.path.exists(two) and one.samefile(two)


def _regular_target(path: Path) -> Path:
    """The file that writing to a path would make or replace."""
    target = _resolved(path)
    for name in (path, target):  # a link to a pipe shows only under its own name
        try:
            mode = name.stat().st_mode
        except FileNotFoundError:
            continue
        except OSError as error:
            raise _unwritable(path, error.strerror) from None
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise InputError(f"{path} cannot be written: it is {kind}. Name a file.")
    return target


def _check_writable(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise _unwritable(path, "its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise _unwritable(path, "its folder is write-protected")
    if target.exists() and not os.access(target, os.W_OK):
        raise _unwritable(path, "it is write-protected")


def _folders_to_make(folder: Path) -> list[Path]:
    """The folder and those of its parents that are not there yet."""
    missing = []
    nearest = _resolved(folder)
    while not os.path.lexists(nearest) and nearest != nearest.parent:
        missing.append(nearest)
        nearest = nearest.parent
    if not nearest.is_dir():
        raise _no_folder(folder, f"{nearest} is in the way")
    if missing and not os.access(nearest, os.W_OK):
        raise _no_folder(folder, f"{nearest} is write-protected")
    return missing


def _unwritable(path: Path, cause: str | None) -> InputError:
    return InputError(
        f"{path} cannot be written: {cause}. Name a file in a folder that exists "
        "and that you may write to, and close the file if another program has it open."
    )


def _no_folder(path: Path, cause: str | None) -> InputError:
    return InputError(f"The folder {path} cannot be made: {cause}. Name another one.")


def signed(text: str, writer: str) -> str:
    """The text, with a last line that names its writer and holds its checksum."""
    checksum = sha256(text.encode(errors="backslashreplace")).hexdigest()
    return f"{text}\n<!-- written by {writer}: {checksum} -->"


def is_signed(text: str, writer: str) -> bool:
    """Whether the text is just as that writer signed it.

    >>> page = signed("A page", "geoteach")
    >>> is_signed(page, "geoteach"), is_signed(page.replace("A", "My"), "geoteach")
    (True, False)
    """
    return text == signed(text.rpartition("\n")[0], writer)
