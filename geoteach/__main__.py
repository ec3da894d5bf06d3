"""``python -m geoteach`` is the ``geoteach`` command."""

import sys

from geoteach.cli import program

if __name__ == "__main__":
    sys.exit(program())
