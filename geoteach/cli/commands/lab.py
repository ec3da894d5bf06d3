"""``geoteach lab``: hand out the lessons and open them."""

import argparse
from pathlib import Path
from typing import Any

from geoteach.cli.terminal import say
from geoteach.display import counted
from geoteach.errors import listing

INTERRUPTED = 130  # the exit code of a program that was stopped with Ctrl-C
MOST = 4  # files named in one notice
CARRIED = (
    "A lesson's new edition holds the work that you had saved until now. "
    "What you type into the old file later is not carried over until the next start."
)
BEING_DONE = (
    "To be done with an old file, see that the new one has all that you need. "
    "Then give the new one the old one's name, which replaces it."
)


def add_to(commands: Any) -> None:
    lab = commands.add_parser("lab", help="copy the lessons to a folder and open them")
    lab.epilog = (
        "A file that you have not changed is brought up to date. One that you have changed is "
        "kept, and its new edition is put beside it. Further options pass on to JupyterLab."
    )
    lab.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-lessons"))


def run(options: argparse.Namespace) -> int:
    try:
        say(f"Getting the lessons ready in {options.folder} …")
        _hand_out(options.folder)
    except KeyboardInterrupt:
        return INTERRUPTED
    from geoteach.course.lab import open_lab

    say("Starting JupyterLab. It opens in your browser. To stop it, press Ctrl-C here.")
    return open_lab(options.folder, options.rest)


def _hand_out(folder: Path) -> None:
    from geoteach.course.editions import hand_out

    changes = hand_out(folder)
    if changes.copied:
        say(f"Copied {counted(len(changes.copied), 'new file')} to {folder}.")
    if changes.updated:
        say(f"Updated {listing(changes.updated, MOST)}, which you had not changed.")
    if changes.kept:
        say(f"Kept your {listing(changes.kept, MOST)}.")
    if changes.offered:
        names = listing((f'"{name}"' for name in changes.offered.values()), MOST)
        say(f"Continue in {names}.")
        if any(name.endswith(".ipynb") for name in changes.offered):
            say(CARRIED)
        say(BEING_DONE)
    _say_some([_withdrawal(name, heir) for name, heir in changes.withdrawn.items()], "lesson")
    _say_some(list(dict.fromkeys(changes.problems)), "problem")


def _withdrawal(name: str, heir: str | None) -> str:
    fate = f"is now {heir}, without your work" if heir else "is no longer in the course"
    return f"{name} {fate}. Your file is kept. To be done with it, move it to another folder."


def _say_some(notices: list[str], noun: str) -> None:
    for notice in notices[:MOST]:
        say(notice)
    if len(notices) > MOST:
        say(f"… and {counted(len(notices) - MOST, f'more such {noun}')}.")
