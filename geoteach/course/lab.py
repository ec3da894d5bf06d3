"""Opening the lessons in JupyterLab."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

FIRST_LESSON = "00-start-here.ipynb"

#: Given on the command line, so that they hold for this run and no settings file is changed.
SETTINGS = {
    "LabApp.default_url": f"/lab/tree/{FIRST_LESSON}",
    "LabApp.extra_labextensions_path": str(Path(__file__).with_name("labextensions")),
    "ServerApp.contents_manager_class": "geoteach.course.contents.LessonFiles",
}


def lab_command(options: Sequence[str] = ()) -> list[str]:
    """The command that starts JupyterLab. The user's own options win over our settings."""
    command = [sys.executable, "-m", "jupyterlab", *options]
    for setting, value in SETTINGS.items():
        _, name = setting.split(".")
        if not any(name in option for option in options):
            command.append(f"--{setting}={value}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options:
        command.append("--allow-root")  # as in a container, where there is no other user
    return command


def open_lab(folder: Path, options: Sequence[str] = ()) -> int:
    """Run JupyterLab on the first lesson until it is shut down."""
    command = lab_command(options)
    if os.name == "posix":  # become JupyterLab, so that stopping this process stops it
        os.chdir(folder)
        os.execv(sys.executable, command)
    lab = subprocess.Popen(command, cwd=folder)
    while True:
        with suppress(KeyboardInterrupt):  # JupyterLab answers Ctrl-C itself
            return lab.wait()
