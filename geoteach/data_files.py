"""Reading the tables of words and numbers that lie beside the code."""

import tomllib
from pathlib import Path
from typing import Any


def read_toml(name: str) -> dict[str, Any]:
    """The contents of a file of the package, such as ``"datasets/networks.toml"``."""
    return tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))
