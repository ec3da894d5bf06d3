from pathlib import Path

import pytest

from geoteach import read_network


@pytest.fixture
def examples():
    return Path(__file__).parents[2] / "data" / "examples"


@pytest.fixture
def read(tmp_path):
    """Read a network from texts or bytes, saved as obs.csv and points.csv."""

    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def read(observations, points=None, name="obs.csv", **options):
        points = None if points is None else save("points.csv", points)
        return read_network(save(name, observations), points, **options)

    return read
