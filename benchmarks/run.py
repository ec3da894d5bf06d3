"""All benchmarks, or those named: ``python benchmarks/run.py [networks simulation …]``."""

import argparse
import os
from functools import partial
from importlib import import_module

os.environ.setdefault("OMP_NUM_THREADS", "1")  # before NumPy loads: both sides get one core

PARTS = ["networks", "simulation", "updating", "widgets", "lessons"]


def lessons() -> None:
    """Run each lesson in a new kernel."""
    import nbformat
    from nbclient import execute
    from timing import best_of

    from geoteach.datasets.stored import bundled

    for path in sorted(bundled("notebooks").glob("*.ipynb")):
        seconds = best_of(partial(execute, nbformat.read(path, 4)), 1)
        print(f"{path.stem:30}{seconds:6.1f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument(
        "--pair",
        nargs=2,
        default=[],
        metavar=("WITHOUT", "WITH"),
        help="one survey as Gama files without and with approximate coordinates",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"There is no benchmark {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    for part in options.parts or PARTS:
        print(f"\n== {part} ==", flush=True)
        if part == "lessons":
            lessons()
        else:
            import_module(part).main(*[options.pair] * (part == "networks"))


if __name__ == "__main__":
    main()
