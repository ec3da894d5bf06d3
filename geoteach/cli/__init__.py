"""The ``geoteach`` command. Each subcommand imports what it needs, so that it starts quickly."""

import argparse
import gc
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

from geoteach import __version__
from geoteach.cli import commands
from geoteach.cli.reading import with_curvature_settled
from geoteach.cli.terminal import printable
from geoteach.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130  # 128 + SIGINT, as shells report it
#: Once it has freed a block of this size, glibc keeps the memory of smaller arrays for reuse,
#: and does not ask the system for it again each time.
LARGE_BLOCK = 30_000_000


def program() -> int:
    """``main`` as a process of its own. Searching for garbage would cost a fifth of its life."""
    gc.disable()
    bytes(LARGE_BLOCK)  # made, and freed at once
    code = main()
    if code == INTERRUPTED:
        # After a Ctrl-C within exec, as in many imports, Python would still end by the signal
        # and not with this code. The next exec makes it forget.
        exec("pass")
    gc.freeze()  # or Python searches once more as it exits
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 when the command ran, whatever it found; 2 on bad input; 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        options = _parse(words)
        return int(options.run(options))
    except InputError as error:
        print(f"geoteach: {printable(str(error))}", file=sys.stderr)
        for note in getattr(error, "__notes__", ()):
            print(f"Note: {printable(note)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("geoteach: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("geoteach", description="Find blunders in survey networks.")
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{module.name}")
        command.add_to(subparsers)
        subparsers.choices[module.name].set_defaults(run=command.run)

    if words[:1] in (["analyse"], ["compare"]):
        words = with_curvature_settled(words)
    asks_for_help = "-h" in words or "--help" in words
    if words[:1] != ["lab"] or asks_for_help:
        return parser.parse_args(words)
    names_folder = len(words) > 1 and not words[1].startswith("-")
    own = 2 if names_folder else 1  # the rest is JupyterLab's
    return parser.parse_args(words[:own], argparse.Namespace(rest=words[own:]))
