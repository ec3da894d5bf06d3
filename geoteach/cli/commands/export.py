"""``geoteach export``: write the course as HTML pages."""

import argparse
import gc
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    export = commands.add_parser("export", help="write the course as a book and slides, in HTML")
    export.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-html"))
    export.add_argument("--solutions", action="store_true", help="include the solutions")
    export.add_argument("--lessons", type=Path, metavar="FOLDER", help="export your own copies")
    export.add_argument(
        "--run",
        action="store_true",
        dest="run_code",
        help="run the code in your copies, so that their widgets move",
    )


def run(options: argparse.Namespace) -> int:
    from geoteach.course.export import export
    from geoteach.datasets.stored import bundled

    gc.enable()  # the command line turns it off, which suits only short runs
    lessons = options.lessons or bundled("notebooks")
    index = export(lessons, options.folder, options.solutions, options.run_code)
    print(f"Open {index} in a browser.")
    return 0
