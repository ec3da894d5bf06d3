"""The data sets that come with geoteach as files."""

from dataclasses import replace
from pathlib import Path

from geoteach.files.reading import read_network
from geoteach.survey.network import Network


def bundled(name: str) -> Path:
    """The folder ``data`` or ``notebooks``: inside an installed package, or in the checkout."""
    package = Path(__file__).resolve().parents[1]
    if (package / "bundle").is_dir():
        return package / "bundle" / name
    return package.parent / name


def folder(name: str) -> Path:
    """Find the folder of a data set that comes with geoteach.

    Parameters
    ----------
    name : str
        ``"lohmuehle"`` or ``"examples"``.

    Returns
    -------
    pathlib.Path
        The folder. Its README.md says where the data come from.

    Examples
    --------
    >>> (folder("lohmuehle") / "points.csv").is_file()
    True
    """
    return bundled("data") / name


def lohmuehle() -> Network:
    """Load the Lohmühle dam network of Kavouras (1982), chapter 7.

    It is reconstructed from the numbers that he prints, and is not the field book.

    Returns
    -------
    Network
        27 directions with σ = 0.71″ among six points, of which 5 and 6 are fixed.

    Examples
    --------
    >>> lohmuehle()
    <Lohmühle dam (reconstructed): 6 points, 27 observations>
    """
    files = folder("lohmuehle")
    network = read_network(files / "observations.csv", files / "points.csv")
    return replace(network, name="Lohmühle dam (reconstructed)")
