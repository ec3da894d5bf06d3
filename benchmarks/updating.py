"""The cost of the four ways to Q_v, and where updating stops being cheaper than adjusting again.

All models are simulated spline terrains. Times are CPU times, the least of a few runs.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from geoteach import LinearModel, adjust, critical_w
from geoteach.datasets.terrains import terrain
from geoteach.sequential import SequentialAdjustment, qv_diagonal

SIDES = (8, 12, 17, 25, 36, 50)  # a terrain has side² unknowns
LARGE = 4000  # with this many heights a run is slow, and steady enough to need few repeats
PAPER = {0.01: 2500, 0.02: 600}  # share of weights changed: unknowns at which the two ways balance


def seconds(action: Callable[[], object]) -> float:
    """The processor time of one run."""
    start = time.process_time()
    action()
    return time.process_time() - start


def four_ways(model: LinearModel) -> None:
    """Print what each way to the diagonal of Q_v costs, and how wrong it is."""
    fit = adjust(model)
    exact = qv_diagonal(fit, "sparse")
    solving = min(seconds(partial(adjust, model)) for _ in range(3))
    flags = np.abs(fit.w) > critical_w()
    print(f"The diagonal of Q_v for {len(fit.v)} heights and {len(fit.x)} unknowns")
    print("method   time / adjustment   median error in σ_v    wrong verdicts")
    for method in ("full", "pope", "grün", "sparse"):
        cost = min(seconds(partial(qv_diagonal, adjust(model), method)) for _ in range(2))
        sigmas = np.sqrt(qv_diagonal(fit, method))
        error = np.median(np.abs(sigmas / np.sqrt(exact) - 1))
        wrong = np.sum((np.abs(fit.v) / sigmas > critical_w()) != flags)
        print(f"{method:8}{cost / solving:18.3f}{error:22.1%}{wrong:18}")


def ratios(model: LinearModel, wanted: str) -> list[float]:
    """For each share: the time of updating over that of adjusting again, up to ``wanted``."""
    state = SequentialAdjustment(model)
    random = np.random.default_rng(0)
    n = len(model.labels)
    getattr(state, wanted)  # the first one is computed in full, and is not timed

    def update(count: int) -> None:
        for row in random.choice(n, count, replace=False):
            state.reweight(row, random.uniform(0.1, 0.9))
        getattr(state, wanted)

    def again() -> None:
        getattr(adjust(model.reweighted(state.factors)), wanted)

    counts = [round(share * n) for share in PAPER]
    adjusting = []
    updating = []
    for _ in range(7 if n < LARGE else 2):
        adjusting.append(seconds(again))
        updating.append([seconds(partial(update, count)) for count in counts])
    return list(np.min(updating, axis=0) / min(adjusting))


def balance(unknowns: np.ndarray, ratio: np.ndarray) -> str:
    """Where the ratio passes 1 for the last time, interpolated on logarithmic scales."""
    if ratio[-1] < 1:
        return f"> {unknowns[-1]}"
    if ratio.min() >= 1:
        return f"< {unknowns[0]}"
    last_below = np.flatnonzero(ratio < 1)[-1]
    either_side = [last_below, last_below + 1]
    crossing = np.interp(0, np.log(ratio[either_side]), np.log(unknowns[either_side]))
    return f"{np.exp(crossing):.0f}"


def main() -> None:
    four_ways(terrain().model)
    print("\nTime of updating (banded) / time of adjusting again. Below 1, updating wins.")
    print(f"{'unknowns':12}{'x, 1 %':>10}{'x, 2 %':>10}{'w, 1 %':>10}{'w, 2 %':>10}")
    table = []
    for side in SIDES:
        model = terrain(side).model
        table.append(ratios(model, "x") + ratios(model, "w"))
        print(f"{side**2:<12}" + "".join(f"{ratio:10.2f}" for ratio in table[-1]), flush=True)
    found = [balance(np.square(SIDES), column) for column in np.transpose(table)]
    print(f"{'break-even':12}" + "".join(f"{value:>10}" for value in found))
    printed = "".join(f"{value:10}" for value in PAPER.values())
    print(f"{'the paper':12}{printed}{printed}")
    print("x: the solution alone. w: the inverse and all standardised residuals too.")
    print("The paper counts operations, for n = 2u and h = √u. Here n ≈ 5u and h ≈ 3√u.")


if __name__ == "__main__":
    main()
