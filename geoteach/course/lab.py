"""Handing out the lessons, and opening them in JupyterLab."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from geoteach.datasets.stored import bundled
from geoteach.saving import make_folder, write_whole

FIRST_LESSON = "00-start-here.ipynb"


def hand_out(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the lessons and the data that a folder lacks. A file that is there is never touched.

    Returns the names of the files that were copied, and of those kept although they differ.
    """
    data = bundled("data")
    sources = {Path(path.name): path for path in bundled("notebooks").glob("*.ipynb")}
    sources |= {path.relative_to(data.parent): path for path in data.glob("*/*") if path.is_file()}
    copied, kept = [], []
    for name, source in sorted(sources.items()):
        target = folder / name
        if not os.path.lexists(target):
            make_folder(target.parent)
            write_whole(target, source.read_bytes())
            copied.append(name.as_posix())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            kept.append(name.as_posix())
    return copied, kept


def open_lab(folder: Path, options: Sequence[str] = ()) -> int:
    """Run JupyterLab on the first lesson until it is shut down."""
    command = [sys.executable, "-m", "jupyterlab", *options]
    if not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options:
        command.append("--allow-root")  # as in a container, where there is no other user
    if os.name == "posix":  # become JupyterLab, so that stopping this process stops it
        os.chdir(folder)
        os.execv(sys.executable, command)
    lab = subprocess.Popen(command, cwd=folder)
    while True:
        with suppress(KeyboardInterrupt):  # JupyterLab answers Ctrl-C itself, and asks first
            return lab.wait()
