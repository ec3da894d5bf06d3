"""The checks of lesson 21."""

from geoteach.course.casebook.solution import Solution
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def _within(p_values: dict[str, float], level: float, factor: float) -> set[str]:
    best = min(p_values.values())
    if best > level:
        return set()
    return {name for name, p in p_values.items() if p <= factor * best}


def _shortlist(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _within(p_values, alpha_job / len(p_values), 50)


def _winner_alone(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _within(p_values, alpha_job / len(p_values), 1)


def _level_of_one_test(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _within(p_values, alpha_job, 50)


def _with_no_limit(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _within(p_values, 1, 50)


def _all_significant(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return {name for name, p in p_values.items() if p <= alpha_job / len(p_values)}


def _significant_rivals(p_values: dict[str, float], alpha_job: float) -> set[str]:
    return _shortlist(p_values, alpha_job) & _all_significant(p_values, alpha_job)


shortlist = FunctionExercise(
    _shortlist,
    cases=[
        ({"scale": 1e-9, "constant": 2e-8, "curvature": 1e-4}, 0.05),
        ({"scale": 0.4, "constant": 0.02, "curvature": 0.7, "height at A": 0.3}, 0.05),
        ({"scale": 0.4, "constant": 0.2}, 0.05),
        ({"scale": 0.04, "constant": 0.002, "curvature": 0.6}, 0.01),
    ],
    hint="Find the smallest p. Compare it with alpha_job / m, then the others with 50 times it.",
    mistakes=[
        (_winner_alone, "Keep the rivals too: each whose p is at most 50 times the smallest."),
        (_level_of_one_test, "Of m tests, each has only the level alpha_job / m."),
        (_with_no_limit, "If even the smallest p is above the level, return an empty set."),
        (_all_significant, "A significant story may be far behind. Compare it with the winner."),
        (_significant_rivals, "Only the winner must be significant. A close rival need not."),
    ],
)


def _allowed(seed: int) -> set[str]:
    """The truth of a case, and the rivals that its data cannot rule out."""
    solution = Solution(str(seed))
    return {str(answer) for answer in (solution.truth, *solution.rivals)}


case_12 = Exercise(
    _allowed(12),
    hint="Does the global test fail? Does any score exceed the limit?",
    mistakes=[
        ({"blunder in zenith A-C"}, "Some hypothesis always comes first. Is it significant?")
    ],
)

case_20 = Exercise(
    _allowed(20),
    hint="Does the winner leave a survey that passes? If not, look at the scatter of each type.",
    mistakes=[
        ({"blunder in zenith E-G"}, "It is significant, but look at how much misfit it leaves.")
    ],
)

case_19 = Exercise(
    _allowed(19),
    hint="List every hypothesis that is about as good as the winner.",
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
