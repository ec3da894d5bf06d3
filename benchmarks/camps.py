"""Whether skill pays in the field camp: ``python benchmarks/camps.py``.

The rules of the camp and the strategies were set with ``--tuning``. The published rates are from
the other seeds. A strategy uses only a camp's public methods, and sees no truth before it signs.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy import stats

from geoteach import Camp, InputError, Network, adjust
from geoteach.camp.reply import Reply

RESERVE = 90  # minutes that are kept for a return: one set-up with four sights
LEVEL = 0.001

Finder = Callable[[Network], list[str]]


def cost(sights: list[str]) -> int:
    return 30 + 20 * len({sight[0] for sight in sights}) + 10 * len(sights)


def hiding(
    camp: Camp, sights: list[str], again: Sequence[str] = (), without: Sequence[str] = ()
) -> float:
    """What could hide in a plan, in metres. A plan that cannot be signed counts as the worst."""
    with suppress(InputError):
        forecast = camp.plan(sights, again, without)
        return min(forecast.hiding, 1.0) + len(forecast.unchecked)
    return np.inf


def whole_stations(camp: Camp, count: int) -> Iterator[list[str]]:
    for stations in combinations("ABCDEFG", count):
        yield [sight for sight in camp.sights if sight[0] in stations]


def cheapest_plan(camp: Camp) -> list[str]:
    """The fewest stations that determine the points, less every sight that can be spared."""
    plans = (plan for count in range(1, 8) for plan in whole_stations(camp, count))
    sights = next(plan for plan in plans if hiding(camp, plan) < np.inf)
    for sight in list(sights):
        fewer = [other for other in sights if other != sight]
        if hiding(camp, fewer) < np.inf:
            sights = fewer
    return sights


def reliable_plan(camp: Camp, minutes: int) -> list[str]:
    """The best choice of whole stations in this time, and then single sights while they fit."""
    plans = [plan for count in (4, 5, 6) for plan in whole_stations(camp, count)]
    plans = [plan for plan in plans if cost(plan) <= minutes]
    plans = [plan for plan in plans if not any({*plan} < {*other} for other in plans)]
    sights = min(plans, key=lambda plan: hiding(camp, plan))
    while True:
        spare = [sight for sight in camp.sights if sight not in sights]
        larger = [[*sights, sight] for sight in spare if cost([*sights, sight]) <= minutes]
        if not larger:
            return sights
        sights = min(larger, key=lambda plan: hiding(camp, plan))


def snooped(book: Network) -> list[str]:
    return list(adjust(book).snoop().labels)


def diagnosed(book: Network) -> list[str]:
    """The readings of the best hypothesis, again and again until none is significant.

    A hypothesis is one reading, the distances of one set-up, or one whole set-up.
    """
    rows = list(range(len(book.labels)))
    gone: list[int] = []
    with suppress(InputError):
        while True:
            fit = adjust(book.without(*gone))
            groups: dict[object, list[int]] = defaultdict(list)
            for k, reading in enumerate(fit.network.observations):
                groups[k].append(k)
                groups[reading.start, reading.setup].append(k)
                if reading.type == "distance":
                    groups[reading.start, reading.setup, "distances"].append(k)
            tests = [(fit.test(np.eye(len(rows))[:, group]), group) for group in groups.values()]
            p, best = min((test.p_value, group) for test, group in tests if test.dof)
            if p > LEVEL:
                break
            gone += [rows[k] for k in best]
            rows = [row for row in rows if row not in gone]
    return [book.labels[row] for row in gone]


def best_return(camp: Camp, sights: list[str], suspects: list[str]) -> list[str]:
    """The one set-up that fits the time left, and leaves least hiding without the suspects."""
    most = (camp.time_left - cost(["A-B"])) // 10 + 1
    plans = []
    for station in "ABCDEFG":
        own = [sight for sight in camp.sights if sight[0] == station]
        plans += [list(plan) for plan in combinations(own, min(most, len(own)))]
    return min(plans, key=lambda plan: hiding(camp, sights, plan, suspects))


def play(
    seed: str, sights: list[str], suspects_of: Finder = snooped, returns: bool = False
) -> Reply:
    """Measure, perhaps return, leave out the suspects as far as that can be done, and sign."""
    camp, again = Camp(seed), []
    suspects = suspects_of(camp.measure(sights))
    if returns and suspects:
        again = best_return(camp, sights, suspects)
        suspects = suspects_of(camp.measure_again(again))
    while hiding(camp, sights, again, suspects) == np.inf:
        suspects.pop()
    return camp.sign(1000 * camp.plan(sights, again, suspects).hiding, suspects)


def replies(seed: str) -> dict[str, Reply]:
    camp = Camp(seed)
    good, whole = reliable_plan(camp, camp.budget - RESERVE), reliable_plan(camp, camp.budget)
    return {
        "Cheapest plan": play(seed, cheapest_plan(camp)),
        "Reliable plan, keeps every reading": play(seed, good, lambda book: []),
        "Reliable plan, deletes what snooping flags": play(seed, good),
        "Reliable plan, diagnoses and deletes": play(seed, good, diagnosed),
        "Reliable plan, diagnoses and returns": play(seed, good, diagnosed, returns=True),
        "Whole budget at once, deletes what snooping flags": play(seed, whole),
        "Whole budget at once, diagnoses and deletes": play(seed, whole, diagnosed),
    }


def share(outcomes: np.ndarray) -> str:
    """A percentage, with Wilson's 95 % interval."""
    low, high = stats.binomtest(int(outcomes.sum()), len(outcomes)).proportion_ci(method="wilson")
    return f"{100 * outcomes.mean():.0f} ({100 * low:.0f}–{100 * high:.0f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--camps", type=int, default=150)
    parser.add_argument("--tuning", action="store_true", help="use the seeds of the tuning")
    options = parser.parse_args()
    prefix = "tuning" if options.tuning else "fresh"
    camps = [replies(f"{prefix} {number}") for number in range(options.camps)]
    faulty = np.array([bool(camp["Cheapest plan"].faulty) for camp in camps])
    print(f"{len(camps)} camps, {faulty.sum()} with a fault in the first visit\n")
    print("| Strategy | Tolerance met | With a fault | With none | Good decision |")
    print("|---|---|---|---|---|")
    for name in camps[0]:
        met = np.array([camp[name].met for camp in camps])
        good = np.array([all(camp[name].checks.values()) for camp in camps])
        print("|", " | ".join([name, *map(share, (met, met[faulty], met[~faulty], good))]), "|")
    print("\nGood decisions that missed the tolerance:")
    for name in camps[0]:
        results = [camp[name].met for camp in camps if all(camp[name].checks.values())]
        print(f"{name}: {results.count(False)} of {len(results)}")


if __name__ == "__main__":
    main()
