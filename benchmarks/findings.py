"""How often the findings are right, on simulated surveys: ``python benchmarks/findings.py``.

A finding is right if it has the planted cause, and also the planted point or rows.
"""

import argparse
from collections import Counter
from itertools import combinations

from faulty import faulty_survey

from geoteach import analyse
from geoteach.analysis.finding import Finding
from geoteach.datasets.faulty import CAUSES, Planted

FIRST_SEED = 2_000_000  # no threshold was set with these


def is_right(finding: Finding, fault: Planted) -> bool:
    if finding.cause != fault.cause or fault.point not in (None, finding.point):
        return False
    return set(fault.rows) <= set(finding.observations)


def is_named(findings: tuple[Finding, ...], fault: Planted) -> bool:
    """Whether the fault is a finding, or the rival of one."""
    return any(is_right(one, fault) for found in findings for one in (found, *found.rivals))


def sample(
    seed: int, causes: tuple[str, ...], strength: float
) -> tuple[tuple[Finding, ...], tuple[Planted, ...]]:
    """Every other survey is plane, if the causes allow it."""
    plane = seed % 2 == 1 and not {"height", "curvature"} & set(causes)
    network, faults = faulty_survey(FIRST_SEED + seed, causes, strength, plane)
    return analyse(network).findings, faults


def confusion(samples: int, strength: float) -> None:
    print(
        f"\nOne fault of {strength:g} times the detectable size: the first finding, of {samples}\n"
    )
    columns = ["right", "elsewhere", *CAUSES, "none", "named"]
    print(f"| Truth | {' | '.join(columns)} |")
    for number, cause in enumerate(CAUSES):
        counts: Counter[str] = Counter()
        for seed in range(number * samples, (number + 1) * samples):
            findings, (fault,) = sample(seed, (cause,), strength)
            counts["named"] += is_named(findings, fault)
            if not findings:
                counts["none"] += 1
            elif is_right(findings[0], fault):
                counts["right"] += 1
            else:
                counts["elsewhere" if findings[0].cause == cause else findings[0].cause] += 1
        print(
            f"| {cause} | {' | '.join(str(counts[name] or '') for name in columns)} |", flush=True
        )


def two_at_once(samples: int) -> None:
    pairs = [("blunder", "blunder"), *combinations(CAUSES, 2)]
    each = max(samples // 10, 1)
    print(f"\nTwo clear faults: {each} surveys for each of {len(pairs)} pairs of causes\n")
    print("| One of the two is | Surveys | Both are findings | And nothing else | Both named |")
    rows: dict[str, Counter[str]] = {name: Counter() for name in (*CAUSES, "any")}
    for number, pair in enumerate(pairs):
        for seed in range(number * each, (number + 1) * each):
            findings, faults = sample(seed, pair, 3)
            both = all(any(is_right(found, fault) for found in findings) for fault in faults)
            named = all(is_named(findings, fault) for fault in faults)
            for name in {*pair, "any"}:
                rows[name].update(all=1, both=both, only=both and len(findings) == 2, named=named)
    for name, counts in rows.items():
        shares = [f"{counts[key] / counts['all']:.0%}" for key in ("both", "only", "named")]
        print(f"| {name} | {counts['all']} | {' | '.join(shares)} |")


def clean(samples: int) -> None:
    alarms = sum(bool(sample(seed, (), 0)[0]) for seed in range(samples))
    print(f"\nClean surveys with a finding: {alarms} of {samples}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100, help="for each cause")
    count = parser.parse_args().samples
    clean(4 * count)
    confusion(count, 3)
    confusion(count, 1)
    two_at_once(count)
