"""The kernel's cost of one widget update, against ``interact`` with a new figure each time.

python benchmarks/widgets.py [NAME ...]
python benchmarks/widgets.py --against FOLDER    # lesson 10, against another checkout
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import ipywidgets
import matplotlib
from IPython.core.pylabtools import print_figure
from matplotlib.figure import Figure

from geoteach import widgets
from geoteach.plots.style import STYLE

ROUNDS = 5
#: Run in a checkout, this prints the median processor time of a frame of lesson 10.
FRAME_TIMER = """
import statistics, time, timeit
from geoteach.widgets import OutlierExplorer
explorer, errors = OutlierExplorer(), iter(range(-20, 20))
move = lambda: explorer.set(error=next(errors) / 2)
print(statistics.median(timeit.repeat(move, timer=time.process_time, number=1, repeat=40)))
"""


def seconds(action: Callable[[], object]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def moves(control: Any) -> list[Any]:
    """A few values along a control, each different from the one before."""
    if isinstance(control, ipywidgets.SelectMultiple):
        return [control._options_values[:1], control._options_values[-1:]] * 2
    if hasattr(control, "options"):
        values = control._options_values
        if len(values) <= 4:
            return [values[0], values[-1]] * 2
        return [values[quarter * (len(values) - 1) // 4] for quarter in (0, 3, 1, 4)]
    if hasattr(control, "min"):
        return [
            type(control.min)(control.min + share * (control.max - control.min))
            for share in (0.2, 0.8, 0.4, 1)
        ]
    return [not control.value, control.value] * 2 if isinstance(control.value, bool) else []


def new_figure(explorer: Any) -> None:
    """What ``interact`` does: the same computation and picture, on a new figure, shown inline."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=explorer._size)
        explorer._compose(figure)
        explorer._update(**{name: control.value for name, control in explorer.controls.items()})
        for artist in explorer._moving:
            artist.set_animated(False)
        print_figure(figure, "png", base64=True)


def compare(name: str) -> tuple[float, float, str]:
    """Median seconds of both ways, for the control on which the widget does worst."""
    ours = getattr(widgets, name)()
    theirs = getattr(widgets, name)()
    theirs._paused = True
    results = []
    for key, control in ours.controls.items():
        start = control.value
        updates = []
        new_figures = []
        for value in moves(control):
            theirs.controls[key].value = value
            updates.append(seconds(partial(ours.set, **{key: value})))
            new_figures.append(seconds(partial(new_figure, theirs)))
        control.value = theirs.controls[key].value = start
        if updates:
            results.append((median(updates), median(new_figures), key))
    return max(results, key=lambda result: result[0] / result[1])


def frame_seconds(checkout: Path) -> float:
    command = [sys.executable, "-c", FRAME_TIMER]  # imports from the folder that it runs in
    return float(subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout)


def against(other: Path) -> None:
    """Time a frame of lesson 10 here and in another checkout, by turns."""
    ratios = []
    for _ in range(ROUNDS):
        ours = frame_seconds(Path(__file__).parents[1])
        theirs = frame_seconds(other)
        ratios.append(ours / theirs)
        print(f"{1000 * ours:.1f} ms here, {1000 * theirs:.1f} ms there: {ours / theirs:.2f}")
    frame = "".join(widgets.OutlierExplorer().drawing.frame)
    print(f"The median ratio is {median(ratios):.2f}.")
    print(f"A frame takes {len(frame.encode()) / 1000:.1f} kB.")


def main(names: Sequence[str] = ()) -> None:
    print(f"{'widget':22}{'slowest control':18}{'update':>9}{'interact':>10}{'ratio':>7}")
    for name in names or dir(widgets):
        ours, theirs, control = compare(name)
        times = f"{1000 * ours:6.0f} ms{1000 * theirs:7.0f} ms"
        print(f"{name:22}{control:18}{times}{ours / theirs:7.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    if options.against:
        against(options.against)
    else:
        main(options.names)
