"""A camp on disk: its decisions as JSON, and its field book as tables."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from geoteach.errors import InputError
from geoteach.saving import make_folder, write_whole
from geoteach.survey.network import Network
from geoteach.units import ARCSEC, DEGREE, MM

FORMAT = {"format": "geoteach camp", "version": 1}


def read_camp(path: Path) -> tuple[Any, dict[str, Any]]:
    """The seed and the decisions in a file."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        saved = json.loads(path.read_bytes()) if path.is_file() else {}
        if all(saved[key] == FORMAT[key] for key in FORMAT):
            return saved["seed"], {**saved["decisions"]}
    cause = "it is damaged, or of another kind or version" if path.exists() else "it does not exist"
    raise InputError(f"{path} cannot be read as a camp: {cause}. Name another file.")


def write_camp(path: Path, seed: str, decisions: dict[str, Any]) -> None:
    """Write a new file, or bring an earlier stage of this camp up to date."""
    if path.exists():
        old_seed, old = read_camp(path)
        steps = zip(old.items(), decisions.items(), strict=False)
        if old_seed != seed or any(one != other for one, other in steps):
            raise InputError(f"{path} holds another camp, or other decisions. Name another file.")
        decisions = old | decisions  # a later stage is kept
    write_whole(path, json.dumps(FORMAT | {"seed": seed, "decisions": decisions}, indent=1) + "\n")


def write_tables(book: Network, folder: Path, name: str) -> tuple[Path, Path]:
    """Write the readings and the points. No file with other content is replaced."""
    readings = ["type,from,to,value,sigma,setup"]
    for one in book.observations:
        cells = f"{one.value:.5f},{one.sigma / MM:g} mm"
        if one.type == "direction":
            cells = f"{one.value / DEGREE:.7f} deg,{one.sigma / ARCSEC:g} arcsec"
        readings.append(f"{one.type},{one.start},{one.end},{cells},{one.setup}")
    points = ["id,east,north,fixed"]
    points += [f"{one.id},{one.x},{one.y},{'yes' if one.fixed else 'no'}" for one in book.points]
    paths = folder / f"{name}-readings.csv", folder / f"{name}-points.csv"
    make_folder(folder)
    for path, lines in zip(paths, (readings, points), strict=True):
        text = "\n".join([*lines, ""])
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise InputError(f"{path} holds something else, and is kept. Name another folder.")
        write_whole(path, text)
    return paths
