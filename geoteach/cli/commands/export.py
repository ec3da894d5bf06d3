"""``geoteach export``: write the course as HTML pages."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    export = commands.add_parser("export", help="write the course as HTML pages")
    export.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-html"))
    export.add_argument("--solutions", action="store_true", help="include the solutions")
    export.add_argument("--lessons", type=Path, metavar="FOLDER", help="export your own copies")
    export.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from geoteach.course.export import export
    from geoteach.datasets.stored import bundled

    index = export(options.lessons or bundled("notebooks"), options.folder, options.solutions)
    print(f"Open {index} in a browser.")
    return 0
