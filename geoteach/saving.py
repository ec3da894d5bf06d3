"""Writing files so that a failure leaves the earlier file whole."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from geoteach.errors import InputError


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the target, then swap the new file in. Text is written as UTF-8."""
    target = path.resolve()
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Name a file in a folder that exists "
            "and that you may write to, and close the file if another program has it open."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> None:
    """Create a folder, and its parents, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {path} cannot be made: {error.strerror}. Name another one."
        ) from None
