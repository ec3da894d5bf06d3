"""The flags that say how to read a survey."""

import argparse
from typing import Any


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each keyword of ``read_network``."""
    add = parser.add_argument
    add("--angle-unit", choices=["gon", "deg"], help="for decimal angles that name no unit")
    add("--axes", metavar="en|ne|…", help="where x and y point (default: en, east and north)")
    add("--encoding", help="the code page of a text file, such as cp1250")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where it is ambiguous")


def reading_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords for ``read_network`` that these flags give."""
    return {name: getattr(options, name) for name in ("angle_unit", "axes", "encoding", "decimal")}
