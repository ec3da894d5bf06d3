"""The flags that say how to read a survey."""

import argparse
import re
from typing import Any

from geoteach.errors import InputError

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*")
_PASSED_ON = (
    *("angle_unit", "axes", "encoding", "decimal", "centring", "height_sigma"),
    *("curvature", "reference_height", "scale"),
)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each keyword of ``read_network``."""
    add = parser.add_argument_group("reading the files").add_argument
    add(
        "--sigma",
        action="append",
        metavar="TYPE=SIGMA",
        help="for readings that have none, as in direction=1.5arcsec or slope=2mm+2ppm; repeatable",
    )
    add("--centring", metavar="MM", help="σ of the centring of each instrument and target")
    add("--height-sigma", metavar="MM", help="σ of each taped instrument and target height")
    add(
        "--angle-unit",
        choices=["gon", "deg", "dms"],
        help="for angles that name no unit; dms is packed as DDD.MMSS",
    )
    add("--axes", metavar="en|ne|…", help="where x and y point (default: en, east and north)")
    add("--encoding", help="the code page of a text file, such as cp1250")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where it is ambiguous")

    add = parser.add_argument_group("from the ground to the grid").add_argument
    add(
        "--curvature",
        nargs="?",
        const=True,
        type=lambda text: text or True,  # "--curvature=" is the bare flag
        metavar="K",
        help="work on a sphere, with the coefficient of refraction K (0.13); flat by default",
    )
    add(
        "--reference-height",
        metavar="H",
        help="with --curvature, x and y are lengths at this height in metres (default: 0)",
    )
    add("--scale", metavar="F", help="grid length ÷ length at that height (default: 1)")
    add(
        "--estimate",
        action="append",
        metavar="scale,constant",
        help="further unknowns of the distances",
    )


def with_curvature_settled(words: list[str]) -> list[str]:
    """Keep a bare ``--curvature`` from taking the file after it for its number.

    >>> with_curvature_settled(["--curvature", "a.csv", "--curvature", "0.1"])
    ['--curvature=', 'a.csv', '--curvature', '0.1']
    """
    settled = list(words)
    for place, word in enumerate(words[:-1]):
        if word == "--curvature" and not _NUMBER.fullmatch(words[place + 1]):
            settled[place] = "--curvature="
    return settled


def reading_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords for ``read_network`` that these flags give, with None for those not given."""
    keywords = {name: getattr(options, name) for name in _PASSED_ON}
    keywords["sigma"] = _sigmas(options.sigma) if options.sigma else None
    keywords["estimate"] = ",".join(options.estimate) if options.estimate else None
    return keywords


def _sigmas(flags: list[str]) -> dict[str, str]:
    sigmas = {}
    for flag in flags:
        if flag.count("=") != 1:
            raise InputError(
                f"--sigma {flag} must name one type and its sigma. "
                "Write it as in --sigma direction=1.5arcsec --sigma slope=2mm+2ppm"
            )
        kind, sigma = map(str.strip, flag.split("="))
        if kind in sigmas:
            raise InputError(f"--sigma gives {kind} twice. Keep one.")
        sigmas[kind] = sigma
    return sigmas
