"""What a verdict says before its findings: the options that it depends on, and the closures."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from geoteach.data_files import read_toml
from geoteach.survey.closures import Closure
from geoteach.survey.conditions import chain
from geoteach.theory.levels import ALPHA0, POWER
from geoteach.units import SMALL_UNITS, amount

MOST_CLOSURES = 6  # the tables hold them all
#: These change no result.
UNSTATED = ("--encoding", f"--alpha0 {ALPHA0:g} ", f"--power {POWER:g} ")
OPTIONS = read_toml("analysis/options.toml")["in_a_verdict"]


def options_line(flags: Iterable[str]) -> str:
    """The options that were given, in words that suit the command line and the form alike.

    >>> options_line(["--centring 1", "--angle-unit gon", "--power 0.8"])
    'Options: centring σ 1 mm; angle unit gon.'
    """
    given = defaultdict(list)
    for flag in dict.fromkeys(flags):
        name, _, value = flag.removeprefix("--").partition(" ")
        words, unit = OPTIONS.get(name, (name.replace("-", " "), ""))
        if not f"{flag} ".startswith(UNSTATED):
            given[words].append(value.replace("=", " ") + unit * value[-1:].isdigit())
    parts = [f"{words} {', '.join(sorted(values))}".strip() for words, values in given.items()]
    return f"Options: {'; '.join(parts)}." if parts else ""


def closure_lines(closures: Sequence[Closure], most: int = MOST_CLOSURES) -> list[str]:
    """A heading, and a line for each of the first few closures. Those that fail come first."""
    if not closures:
        return []
    lines = ["Closures before the adjustment, observed minus required:"]
    failing_first = sorted(closures, key=lambda closure: not closure.fails)
    balanced = {closure.points for closure in closures if closure.kind == "angular"}
    lines += [_closure(one, one.points in balanced) for one in failing_first[:most]]
    if rest := failing_first[most:]:
        failures = sum(closure.fails for closure in rest)
        lines.append(
            f"… and {len(rest):,} more, with {failures or 'none'} beyond the critical value."
        )
    return lines


def _closure(closure: Closure, balanced: bool) -> str:
    size = SMALL_UNITS[closure.unit]
    is_linear = closure.kind == "linear"
    text = amount(closure.value * size, closure.unit, "" if is_linear else "+")
    if closure.length and closure.kind != "angular":
        text += f" in {closure.length:,.1f} m"
    if is_linear:
        if math.isfinite(closure.ratio) and abs(closure.value) > 0.005:
            text += f" (1:{float(f'{closure.ratio:.3g}'):,.0f})"
        text += " with the angles balanced" * balanced
    limit = f"the critical value {amount(closure.limit * size, closure.unit)}"
    text += f", beyond {limit}. It does not close." if closure.fails else f", within {limit}."
    if closure.kind == "levelling":
        return f"- Levelling {chain(closure.points)}: {text}"
    return f"- Traverse {chain(closure.points)}, {closure.kind}: {text}"
