"""The kernel's cost of one widget update, against ``interact`` with a new figure each time."""

import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

import ipywidgets
import matplotlib
from IPython.core.pylabtools import print_figure
from matplotlib.figure import Figure

from geoteach import widgets
from geoteach.plots.style import STYLE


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
        return (
            [values[k * (len(values) - 1) // 4] for k in (0, 3, 1, 4)]
            if len(values) > 4
            else [values[0], values[-1]] * 2
        )
    if hasattr(control, "min"):
        return [
            type(control.min)(control.min + share * (control.max - control.min))
            for share in (0.2, 0.8, 0.4, 1)
        ]
    return [not control.value, control.value] * 2 if isinstance(control.value, bool) else []


def new_figure(explorer: Any) -> None:
    """What ``interact`` does: the same computation and picture, on a new figure, shown inline."""
    with matplotlib.rc_context(STYLE):
        explorer._moving, figure = [], Figure(figsize=explorer._size)
        explorer._draw(figure)
        explorer._update(**{name: control.value for name, control in explorer.controls.items()})
        for artist in explorer._moving:
            artist.set_animated(False)
        print_figure(figure, "png", base64=True)


def compare(name: str) -> tuple[float, float, str]:
    """Median seconds of both ways, for the control on which the widget does worst."""
    ours, theirs = getattr(widgets, name)(), getattr(widgets, name)()
    theirs._paused, results = True, []
    for key, control in ours.controls.items():
        start, pairs = control.value, []
        for value in moves(control):
            theirs.controls[key].value = value
            update, afresh = partial(ours.set, **{key: value}), partial(new_figure, theirs)
            pairs.append((seconds(update), seconds(afresh)))
        control.value = theirs.controls[key].value = start
        if pairs:
            results.append((median(a for a, _ in pairs), median(b for _, b in pairs), key))
    return max(results, key=lambda result: result[0] / result[1])


def main(names: Sequence[str] = ()) -> None:
    print(f"{'widget':22}{'slowest control':18}{'update':>9}{'interact':>10}{'ratio':>7}")
    for name in names or dir(widgets):
        ours, theirs, control = compare(name)
        times = f"{1000 * ours:6.0f} ms{1000 * theirs:7.0f} ms"
        print(f"{name:22}{control:18}{times}{ours / theirs:7.2f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
