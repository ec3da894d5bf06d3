"""``python -m geoteach`` is the ``geoteach`` command."""

import sys

from geoteach.cli import main

if __name__ == "__main__":
    sys.exit(main())
