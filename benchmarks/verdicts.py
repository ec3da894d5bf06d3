"""How often the verdict is right on imperfect surveys: ``python benchmarks/verdicts.py``.

The thresholds were set with ``--tuning``. The published rates are from the other seeds.
"""

import argparse
from collections import Counter
from statistics import median
from unittest.mock import patch

from imperfect import FAULTS, Truth, survey
from unlisted import MISTAKES, mistaken, railway

from geoteach import InputError, Network, analyse
from geoteach.analysis.diagnosis import candidates, causes
from geoteach.analysis.diagnosis.fault import Kind
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.finding import Finding

TUNING, PUBLISHED = 0, 3_000_000  # the first seeds
NO_MISTAKE = ("weights", "fixed point")
#: The kind of survey in which each cause is planted while it is switched off.
SWITCHED_OFF = {
    "centring": "30 points",
    "target": "free stations",
    "moved": "30 points",
    "prism": "free stations",
    "height": "GNSS",  # a wrong height on a free station leaves no residual
    "fixed point": "free stations",
    "constant": "30 points",
    "scale": "30 points",
}


def findings_of(network: Network) -> tuple[Finding, ...]:
    try:
        return analyse(network).findings
    except InputError:
        return ()


def outcome(findings: tuple[Finding, ...], truth: Truth) -> str:
    """Whether the first finding or its rivals hold the truth, blame something else, or nothing."""
    if not findings:
        return "silent"
    listed = (findings[0], *findings[0].rivals)
    if any(map(truth.is_told_by, listed)):
        return "held"
    return "silent" if [one.cause for one in listed] == ["weights"] else "left out"


def blames(findings: tuple[Finding, ...]) -> bool:
    """Whether a reading or a set-up is blamed, without control or weights as a rival."""
    return any(
        all(one.cause not in NO_MISTAKE for one in (found, *found.rivals)) for found in findings
    )


def by_kind(samples: int, first: int, misses: bool) -> None:
    print("| Survey | Faulty | Held | First | Left out | Rivals | Further | Clean | Blamed |")
    total: Counter[str] = Counter()
    every = []
    for number, (kind, faults) in enumerate(FAULTS.items()):
        counts: Counter[str] = Counter()
        rivals = []
        for k in range(samples):
            seed = first + 10_000 * number + k
            network, truth = survey(kind, faults[k % len(faults)], seed)
            assert truth
            findings = findings_of(network)
            counts.update(["faulty", result := outcome(findings, truth)])
            counts["first"] += bool(findings) and truth.is_told_by(findings[0])
            counts["further"] += any(one.cause not in NO_MISTAKE for one in findings[1:])
            rivals += [len(one.rivals) for one in findings[:1]]
            if misses and result != "held":
                print(f"{kind}, seed {seed}: {truth.cause} {truth.point}", *findings[:1])
        for k in range(samples // 2):
            findings = findings_of(survey(kind, None, first + 10_000 * number + 5000 + k)[0])
            counts.update(clean=1, blamed=blames(findings))
        _row(kind, counts, rivals)
        total += counts
        every += rivals
    _row("all", total, every)


def _row(name: str, counts: Counter[str], rivals: list[int]) -> None:
    cells: list[object] = [counts[key] for key in ("faulty", "held", "first", "left out")]
    cells += [f"{median(rivals):g}", *(counts[key] for key in ("further", "clean", "blamed"))]
    print(f"| {name} | {' | '.join(map(str, cells))} |", flush=True)


OUTCOMES = ("unexplained", "among the rivals", "in doubt", "another cause there", "elsewhere")


def unknown_outcome(findings: tuple[Finding, ...], truth: Truth) -> str:
    """What the first finding makes of a cause that it cannot name: one of ``OUTCOMES``.

    It is "there" if it is about the same point, or if it blames some of the same readings.
    """

    def is_there(one: Finding) -> bool:
        return truth.is_placed_by(one) or (truth.point is not None and one.point == truth.point)

    if not findings:
        return OUTCOMES[2]
    first = findings[0]
    for outcome, listed in zip(OUTCOMES, ([first], first.rivals), strict=False):
        if any(one.cause == "unexplained" and is_there(one) for one in listed):
            return outcome
    if first.cause == "weights" or first.rivals:
        return OUTCOMES[2]
    return OUTCOMES[3 if is_there(first) else 4]


def unknown_causes(samples: int, first: int) -> None:
    """Mistakes that are on no list, and each listed cause while the diagnosis does not know it."""
    print(f"\n| Cause | {' | '.join(OUTCOMES)} |")
    for number, cause in enumerate((*SWITCHED_OFF, *MISTAKES)):
        counts: Counter[str] = Counter()

        def others(geometry: Geometry, cause: str = cause) -> list[Kind]:
            unknown = "scale" if cause == "wrong weather" else cause
            return [one for one in causes.kinds(geometry) if one.cause != unknown]

        for k in range(samples):
            seed = first + 100_000 + 1000 * number + k
            kind = SWITCHED_OFF.get(cause)
            network, truth = survey(kind, cause, seed) if kind else mistaken(cause, seed)
            assert truth
            with patch.object(candidates, "kinds", others):
                counts[unknown_outcome(findings_of(network), truth)] += 1
        print(f"| {cause} | {' | '.join(str(counts[one]) for one in OUTCOMES)} |", flush=True)


def railways(samples: int, first: int) -> None:
    surveys = [railway(first + 200_000 + k) for k in range(samples)]
    found = [(findings_of(network)[0], truth) for network, truth in surveys]
    right = sum(truth.is_told_by(one) for one, truth in found)
    sure = sum(one.cause == "constant" and not one.rivals for one, _ in found)
    print(f"\nOf {samples} railway surveys, the prism comes first in {right}.")
    print(f"Every distance is blamed, with no rival, in {sure}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40, help="faulty surveys of each kind")
    parser.add_argument("--tuning", action="store_true", help="use those seeds, and list misses")
    options = parser.parse_args()
    seeds = TUNING if options.tuning else PUBLISHED
    by_kind(options.samples, seeds, options.tuning)
    unknown_causes(max(options.samples // 6, 1), seeds)
    railways(max(options.samples // 6, 1), seeds)
