import subprocess
import sys

PROGRAM = """
import sys
from geoteach.cli.loading import load_numpy_lazily
load_numpy_lazily()
import numpy, scipy.linalg
print("numpy.f2py.crackfortran" in sys.modules)
from numpy.polynomial import Polynomial
numpy.testing.assert_allclose(Polynomial([1, 2])(3), 7)
"""


def test_the_parts_of_numpy_that_are_put_off_load_when_asked_for():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True) == "False\n"
