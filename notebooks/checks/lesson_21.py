"""The checks of lesson 21."""

import math
from functools import partial

from scipy import stats

from geoteach import Network, adjust, datasets
from geoteach.analysis.diagnosis.allowance import surprise
from geoteach.analysis.explanations import Hypotheses
from geoteach.arrays import Array
from geoteach.course.casebook.solution import Solution
from geoteach.course.exercises import Exercise
from geoteach.course.functions import Function, FunctionExercise

Tests = dict[str, tuple[float, int]]


def _hypotheses(network: Network) -> dict[str, Array]:
    columns = Hypotheses(adjust(network)).columns
    found = {str(name): c.reshape(len(c), -1) for name, c in columns.items()}
    return found | {"scale": found["constant"] * network.values[:, None]}


def _only_as_stations(network: Network) -> dict[str, Array]:
    found = _hypotheses(network)
    return found | {f"fixed point {point}": found[f"centring at {point}"] for point in "ABC"}


_QUARRY = datasets.quarry(sound=True)
_AT_F = [label for label in _QUARRY.labels if " F-" in label]

all_hypotheses = FunctionExercise(
    _hypotheses,
    cases=[(_QUARRY,), (_QUARRY.without(*_AT_F),), (_QUARRY.without("slope A-D"),)],
    hint="Each c needs the shape (n, q). A scale or a constant changes only the slope distances.",
    tolerance=1e-4,
    mistakes=[(_only_as_stations, "A wrong fixed point also changes the sights that aim at it.")],
)


def _within(
    p_values: dict[str, float], alpha_job: float, factor: float = 50, level: float | None = None
) -> set[str]:
    best = min(p_values.values())
    if best > (level or alpha_job / len(p_values)):
        return set()
    return {name for name, p in p_values.items() if p <= factor * best}


def _shortlist(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _within(p_values, alpha_job)


def _significant(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return {name for name, p in p_values.items() if p <= alpha_job / len(p_values)}


_P_VALUES = [
    ({"scale": 1e-9, "constant": 2e-8, "curvature": 1e-4}, 0.05),
    ({"scale": 0.4, "constant": 0.02, "curvature": 0.7, "height at A": 0.3}, 0.05),
    ({"scale": 0.4, "constant": 0.2}, 0.05),
    ({"scale": 0.04, "constant": 0.002, "curvature": 0.6}, 0.01),
]
_WRONG_RULES: list[tuple[Function, str]] = [
    (partial(_within, factor=1), "Keep each hypothesis whose p is at most 50 times the smallest."),
    (lambda p, alpha: _within(p, alpha, level=alpha), "Of m tests, each has only alpha_job / m."),
    (partial(_within, level=1), "If even the smallest p is above the level, return an empty set."),
    (_significant, "A significant hypothesis may be far behind. Compare it with the best."),
    (lambda *given: _within(*given) & _significant(*given), "Only the best must be significant."),
]
_HINT = "Find the smallest p. Compare it with alpha_job / m, then the others with 50 times it."

shortlist = FunctionExercise(_shortlist, cases=_P_VALUES, hint=_HINT, mistakes=_WRONG_RULES)


def _to_report(tests: Tests, alpha_job: float) -> set[str]:
    logs = {name: -surprise(*test) / 2 for name, test in tests.items()}
    best = min(logs.values())
    if best > math.log(alpha_job / len(logs)):
        return set()
    return {name for name, log in logs.items() if log <= best + math.log(50)}


def _by_p_values(tests: Tests, alpha_job: float) -> set[str]:
    return _within({name: stats.chi2.sf(*test) for name, test in tests.items()}, alpha_job)


names_to_report = FunctionExercise(
    _to_report,
    cases=[
        ({"scale": (37, 1), "constant": (31, 1), "centring at A": (32, 2)}, 0.05),
        ({"scale": (0.7, 1), "constant": (5.4, 1), "centring at A": (6.5, 2)}, 0.05),
        ({"scale": (4.2, 1), "constant": (9.5, 1), "curvature": (0.3, 1)}, 0.01),
        ({"scale": (9e4, 1), "constant": (150_000, 1), "centring at A": (150_002, 2)}, 0.05),
    ],
    hint=_HINT,
    mistakes=[(_by_p_values, "For a large T, p underflows to 0. Compare the logarithms.")],
)


def _allowed(seed: int) -> set[str]:
    """The truth of a case, and the other hypotheses that its data cannot rule out."""
    solution = Solution(str(seed))
    return {str(answer) for answer in (solution.truth, *solution.rivals)}


case_12 = Exercise(
    _allowed(12),
    hint="Does the global test fail? Is any hypothesis significant?",
    mistakes=[
        ({"blunder in zenith A-C"}, "Some hypothesis always comes first. Is it significant?")
    ],
)

case_20 = Exercise(
    _allowed(20),
    hint="Does the best hypothesis leave a survey that passes? Look at each type's scatter.",
    mistakes=[
        ({"blunder in zenith E-G"}, "It is significant, but look at how much misfit it leaves.")
    ],
)

case_19 = Exercise(
    _allowed(19),
    hint="List every hypothesis that is about as good as the best.",
    mistakes=[
        ({"centring at A"}, "That fits. So does another one, just as well."),
        ({"fixed point A"}, "That fits. So does another one, just as well."),
    ],
)

case_6 = Exercise(
    _allowed(6),
    hint="What do all the suspects have in common? One mistake made them all.",
    mistakes=[
        ({"blunder in direction B-C"}, "That is one suspect of six. One mistake made them all."),
        ({"centring at B"}, "No plummet is that wrong, and only two of its targets misfit."),
    ],
)
