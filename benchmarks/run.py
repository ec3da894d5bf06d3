"""All benchmarks, or those named: ``python benchmarks/run.py [networks simulation …]``."""

import argparse
import os
from functools import partial
from importlib import import_module
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")  # before NumPy loads: both sides get one core

PARTS = ["networks", "misclosures", "epochs", "simulation", "updating", "widgets", "lessons"]


def lessons() -> None:
    """Run each lesson in a new kernel."""
    import nbformat
    from nbclient import execute
    from timing import best_of

    from geoteach.datasets.stored import bundled

    for path in sorted(bundled("notebooks").glob("[0-9]*.ipynb")):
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
    parser.add_argument(
        "--against",
        type=Path,
        metavar="CHECKOUT",
        help="only compare the whole process on the 50 × 50 grid with another checkout's",
    )
    options = parser.parse_args()
    for part in options.parts:
        if part not in PARTS:
            parser.error(f"There is no benchmark {part}. Choose from {', '.join(PARTS)}.")
    if options.against:
        import_module("networks").against_checkout(options.against)
        return
    for part in options.parts or PARTS:
        print(f"\n== {part} ==", flush=True)
        if part == "lessons":
            lessons()
        elif part == "networks":
            import_module(part).main(options.pair)
        else:
            import_module(part).main()


if __name__ == "__main__":
    main()
