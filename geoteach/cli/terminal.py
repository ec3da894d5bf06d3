"""Text for a terminal."""

import shutil
import sys
import textwrap

WIDEST = 100  # characters; longer lines are hard to read


def printable(text: str) -> str:
    """Show control characters in names as escapes, so that they cannot steer the terminal."""
    return "".join(map(_visible, text))


def say(text: str) -> None:
    """Print a message that may hold names."""
    print(printable(text), flush=True)


def _visible(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    return character.encode("unicode_escape").decode()


def wrapped(text: str) -> str:
    """The text folded to the terminal's width. Into a pipe or a file, lines stay whole."""
    text = printable(text)
    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, WIDEST)
    folding = textwrap.TextWrapper(width, subsequent_indent="   ", break_on_hyphens=False)
    return "\n".join(folding.fill(line) for line in text.split("\n"))
