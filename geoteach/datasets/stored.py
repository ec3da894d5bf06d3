"""The data sets that come with geoteach as files."""

from dataclasses import replace
from pathlib import Path

from geoteach.files.reading import read_network
from geoteach.survey.network import Network


def bundled(name: str) -> Path:
    """The folder ``data`` or ``notebooks``: inside an installed package, or in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundle" / name if (package / "bundle").is_dir() else package.parent / name


def folder(name: str) -> Path:
    """The folder of a data set, such as ``"lohmuehle"`` or ``"examples"``."""
    return bundled("data") / name


def lohmuehle() -> Network:
    """The Lohmühle dam network of thesis chapter 7: a reconstruction, not the field book."""
    files = folder("lohmuehle")
    network = read_network(files / "observations.csv", files / "points.csv")
    return replace(network, name="Lohmühle dam (reconstructed)")
