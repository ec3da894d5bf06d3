"""Comparing epochs: its speed, and how often its verdict is right in simulated surveys.

``python benchmarks/run.py epochs`` times it. ``python benchmarks/epochs.py [TRIALS]`` also runs
the simulations, which take some minutes, and ``python benchmarks/epochs.py TRIALS doubts`` only
those of wrong prisms and needless doubts.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from timeit import repeat

import numpy as np

from geoteach import Network, Observation, Point, adjust, analyse, compare
from geoteach.analysis.comparison.cautions import cautions
from geoteach.analysis.comparison.pair import Pair
from geoteach.datasets import grid
from geoteach.datasets.monitored import PILLARS, TARGETS, monitored_dam
from geoteach.design.planning import errorless
from geoteach.units import ARCSEC, MGON, MM

EVERY_POINT = [*PILLARS, *TARGETS]
#: A trial takes a seed, and returns its comparison and the points that truly moved.
Trial = Callable[[int], tuple[Pair, set[str]]]


def two_epochs(
    network: Network, moved: Iterable[int], size: float = 30 * MM, seed: int = 0
) -> list[Network]:
    """Simulate a network twice, with no point marked. Some rows of its points move east."""
    network = replace(network, points=[replace(point, fixed="") for point in network.points])
    later = np.array(network.coordinates)
    later[list(moved), 0] += size
    random = np.random.default_rng(seed)
    epochs = []
    for name, places in (("first", network.coordinates), ("later", later)):
        true = errorless(replace(network, name=name), places)
        epochs.append(true.with_values(random.normal(true.values, true.sigmas)))
    return epochs


def spatial_epochs(side: int, moved: Iterable[int]) -> list[Network]:
    """The same grid on a slope, with a slope distance and a zenith angle for each distance."""
    network = grid(side)
    points = [replace(point, z=0.05 * (point.x or 0)) for point in network.points]
    rows = [row for row in network.observations if row.type == "direction"]
    for row in network.observations:
        if row.type == "distance":
            rows.append(replace(row, type="slope"))
            rows.append(replace(row, type="zenith", value=np.pi / 2, sigma=0.5 * MGON))
    return two_epochs(Network(points, rows), moved)


def cpu_seconds(action: Callable[[], object]) -> float:
    return min(repeat(action, timer=time.process_time, number=1, repeat=3))


def speed(name: str, epochs: list[Network]) -> None:
    """The comparison with its verdict and JSON, against the same for an analysis of each epoch."""

    def compared() -> object:
        result = compare(*epochs)
        return result.verdict, result.to_dict()

    def analysed() -> object:
        return [(result.verdict, result.to_dict()) for result in map(analyse, epochs)]

    both, each = cpu_seconds(compared), cpu_seconds(analysed)
    print(f"{name:50}{both:8.2f} s{each:8.2f} s{both / each:8.1f}×", flush=True)


def main() -> None:
    print(f"{'529 points, CPU time':50}{'compare':>10}{'analyse':>10}")
    speed("nothing moved", two_epochs(grid(23), []))
    speed("10 scattered points moved", two_epochs(grid(23), range(30, 529, 50)))
    speed("a block of 161 points moved", two_epochs(grid(23), range(161)))
    speed("in 3-D, 10 scattered points moved", spatial_epochs(23, range(30, 529, 50)))


def moving(
    count: int = 0,
    size: float = 0.0,
    spoil: Callable[[Network, np.random.Generator], Network] = lambda network, _: network,
    **options: object,
) -> Trial:
    """Some points, picked at random, move together in a random direction."""

    def trial(seed: int) -> tuple[Pair, set[str]]:
        random = np.random.default_rng(seed)
        names = random.choice(EVERY_POINT, count, replace=False).tolist()
        angle = random.uniform(0, 2 * np.pi)
        moves = dict.fromkeys(names, (size * np.sin(angle), size * np.cos(angle)))
        later = spoil(monitored_dam(1, moves=moves, seed=seed), random)
        settings: dict = {"reference": EVERY_POINT, **options}
        return compare(monitored_dam(0, seed=seed), later, **settings).comparisons[0], set(names)

    return trial


def at_the_detectable_size(point: str, sigma_known: bool = True) -> Trial:
    """One point moves by its detectable movement, in the direction that is hardest to see."""
    still = compare(monitored_dam(0), monitored_dam(1), sigma_known=sigma_known)
    deformation = still.comparisons[0].deformation
    test = (deformation.movements | deformation.stable_tests)[point]
    size = test.detectable / np.sqrt(deformation.differences.factors[0])  # for the true σ
    move = tuple(size * np.linalg.eigh(test.covariance)[1][:, -1])

    def trial(seed: int) -> tuple[Pair, set[str]]:
        epochs = monitored_dam(0, seed=seed), monitored_dam(1, moves={point: move}, seed=seed)
        return compare(*epochs, sigma_known=sigma_known).comparisons[0], {point}

    return trial


def corner_of_a_grid(seed: int) -> tuple[Pair, set[str]]:
    """The 10 of 25 points nearest to a random place move 20 mm together."""
    network = grid(5)
    centre = np.random.default_rng(seed).uniform(0, 400, 2)
    rows = np.argsort(np.linalg.norm(network.coordinates[:, :2] - centre, axis=1))[:10]
    pair = compare(*two_epochs(network, rows, 20 * MM, seed), reference=network.ids).comparisons[0]
    return pair, {network.ids[row] for row in rows}


def scaled(ppm: float) -> Callable[[Network, np.random.Generator], Network]:
    return lambda network, _: network.with_values(
        network.values * np.where(network.of_type("distance"), 1 + ppm * 1e-6, 1)
    )


def directions_only(network: Network, _: np.random.Generator) -> Network:
    """With rough coordinates whose scale is off by 1 in 1,000."""
    points = [replace(p, x=1.001 * (p.x or 0), y=1.001 * (p.y or 0)) for p in network.points]
    return replace(network.without(*np.flatnonzero(network.of_type("distance"))), points=points)


def blunder(network: Network, random: np.random.Generator) -> Network:
    """Twice the detectable error, in any observation."""
    row = int(random.integers(len(network.observations)))
    size = 2 * adjust(network.freed()).reliability().mdb[row]
    return network.with_blunder(row, sigmas=size / network.sigmas[row])


def rates(name: str, trial: Trial, trials: int) -> None:
    counts: Counter[str] = Counter()
    for seed in range(trials):
        pair, truth = trial(seed)
        kinds = {caution.kind for caution in cautions(pair)}
        counts["set"] += set(pair.stable) == set(pair.deformation.reference) - truth
        counts["found"] += truth <= set(pair.moved)
        counts["false"] += bool(set(pair.moved) - truth)
        counts["rivals"] += "rivals" in kinds
        counts["scale"] += bool(pair.deformation.scale and pair.deformation.scale.allowed)
    print(f"{name:50}", *(f"{100 * count / trials:7.1f}" for count in counts.values()), flush=True)


def simulations(trials: int) -> None:
    headings = ("set", "found", "false", "rivals", "scale")
    print(f"\n{f'Per cent of {trials} trials':50}", *(f"{heading:>7}" for heading in headings))
    cases = {
        "nothing moved": moving(),
        "nothing moved, σ estimated": moving(sigma_known=False),
        "nothing moved, pillars as reference": moving(reference=None),
        "target C by its detectable movement": at_the_detectable_size("C"),
        "the same, σ estimated": at_the_detectable_size("C", sigma_known=False),
        "pillar P2 by its detectable movement": at_the_detectable_size("P2"),
        "4 of 10 together by 10 mm": moving(4, 10 * MM),
        "4 of 10 together by 4 mm": moving(4, 4 * MM),
        "4 of 10 together by 2 mm": moving(4, 2 * MM),
        "stepwise: 10 of 25 together by 20 mm": corner_of_a_grid,
        "7 of 10 together by 10 mm": moving(7, 10 * MM),
        "later epoch has directions alone": moving(spoil=directions_only),
        "scale error of 2 ppm": moving(spoil=scaled(2)),
        "scale error of 5 ppm": moving(spoil=scaled(5)),
        "scale error of 50 ppm, and 1 point by 10 mm": moving(1, 10 * MM, scaled(50)),
        "blunder of twice the detectable size": moving(spoil=blunder),
        "the same, all observations kept": moving(spoil=blunder, keep_all=True),
    }
    for name, trial in cases.items():
        rates(name, trial, trials)


def wall(random: np.random.Generator, stations: int) -> Network:
    """A plan: 5 reference prisms and 6 targets at random places, sighted in two rounds."""
    points = [Point(f"S{k}", 60.0 * k, random.uniform(-10, 10), 0) for k in range(stations)]
    middle = 30 * (stations - 1)
    for k, angle in enumerate(np.linspace(0, 2 * np.pi, 6)[1:] + random.uniform(0, 1, 5)):
        x, y = middle + 130 * np.sin(angle), 130 * np.cos(angle)
        points.append(Point(f"R{k}", x, y, random.uniform(0, 15), datum="xyz"))
    for k in range(6):
        x, y, z = random.uniform([middle - 50, 30, 0], [middle + 50, 70, 15])
        points.append(Point(f"M{k}", x, y, z))
    sigmas = {"direction": ARCSEC, "zenith": ARCSEC, "slope": 0.7 * MM}
    sights = [(start.id, end.id) for start in points[:stations] for end in points[stations:]]
    rows = [Observation(kind, *ends, 1.0, sigmas[kind]) for ends in sights * 2 for kind in sigmas]
    return Network(points, rows)


def imperfect(plan: Network, places: np.ndarray, random: np.random.Generator) -> Network:
    """A survey whose sigmas are off by up to 2, and whose errors have heavy tails."""
    true = errorless(plan, places)
    factors = {kind: 2 ** random.uniform(-1, 1) for kind in true.rows_by_type}
    errors = random.standard_t(8, len(true.values)) * np.sqrt(6 / 8)
    return true.with_values(true.values + errors * true.sigmas * [factors[k] for k in true.types])


def prism_or_movement(stations: int, seed: int, prism: bool) -> tuple[Pair, str]:
    """One target has a prism that is wrong by 10 to 40 mm in either epoch, or moves by as much."""
    random = np.random.default_rng([stations, seed, prism])
    plan = wall(random, stations) if stations else monitored_dam(0)
    target = str(random.choice(plan.ids[-4:]))
    size = random.uniform(10, 40) * MM * random.choice([-1, 1])
    places = np.array(plan.coordinates)
    if not prism:
        way = random.normal(size=3) * [1, 1, stations > 0]
        places[plan.ids.index(target)] += size * way / np.linalg.norm(way)
    epochs = [imperfect(plan, plan.coordinates, random), imperfect(plan, places, random)]
    if prism:
        number = random.integers(2)
        wrong = plan.of_type("slope", "distance") & (plan.ends[:, 1] == plan.ids.index(target))
        epochs[number] = epochs[number].with_values(epochs[number].values + size * wrong)
    return compare(*epochs).comparisons[0], target


def doubts(seeds: range) -> None:
    print(f"\n{f'Per cent of {len(seeds)} trials':30}{'a wrong prism':>24}{'a true movement':>24}")
    print(f"{'':30}{'moved':>12}{'unwarned':>12}{'found':>12}{'doubted':>12}")
    layouts = {f"a wall from {count} station(s)": count for count in (1, 2, 3)} | {"the dam": 0}
    for name, stations in layouts.items():
        counts = np.zeros(4)
        for seed in seeds:
            pair, target = prism_or_movement(stations, seed, prism=True)
            counts[:2] += target in pair.moved, target in {*pair.moved} - {*pair.doubtful}
            pair, target = prism_or_movement(stations, seed, prism=False)
            counts[2:] += target in pair.moved, target in pair.doubtful
        print(f"{name:30}", *(f"{100 * count / len(seeds):11.0f}" for count in counts), flush=True)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 200
    if "doubts" not in sys.argv:
        main()
        simulations(trials)
    doubts(range(1000, 1000 + trials))  # the seeds below 1000 served to choose the thresholds
