import pytest

from geoteach.datasets import arch_dam
from geoteach.monitoring import compare
from geoteach.units import MM


@pytest.fixture(scope="session")
def dam():
    return compare(arch_dam(0), arch_dam(1), 0.1 * MM)
