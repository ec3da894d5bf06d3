"""Which settings of an explorer to record, as most have far too many to record them all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from typing import Any

from geoteach.course.site.settings import Control, Panel, Setting
from geoteach.errors import InputError

COARSE, FINE, EVERY = 11, 41, 1_000_000  # the most positions that are taken along a slider
STRIDES = [factor * 10**power for power in range(7) for factor in (1, 2, 5)]
LARGEST_GRID = 1500  # settings; a larger grid would not be finished in a widget's share of time
MOST_MOVES = 5  # up to this many, the moves of one step are recorded in every order
MOST_OBSERVATIONS = 40  # each takes about a hundred frames in what_if
STEP_KEYS = {"step", "set", "sweep", "afresh"}


@dataclass(frozen=True)
class Step:
    """One entry of a lesson's declared steps: where the reader starts, ends, and then explores."""

    number: str
    start: Setting
    end: Setting
    sweep: list[str]


def follow(panel: Panel, entries: Any) -> list[Step]:
    """Work through a cell's declared steps as a reader would, from the present setting."""
    if not isinstance(entries, list):
        raise InputError('The "steps" in the metadata of a widget\'s cell must be a list.')
    opening = panel.setting
    steps = []
    for place, entry in enumerate(entries, start=1):
        try:
            _check_form(entry)
            if entry.get("afresh"):
                panel.go_to(opening)
            start = panel.setting
            panel.set(entry.get("set", {}))
            for name in entry.get("sweep", []):
                panel.require(name)
        except InputError as error:
            raise InputError(f"Entry {place} of the declared steps: {error}") from None
        number = str(entry.get("step", place))
        steps.append(Step(number, start, panel.setting, entry.get("sweep", [])))
    return steps


def _check_form(entry: Any) -> None:
    if not (
        isinstance(entry, dict)
        and entry.keys() <= STEP_KEYS
        and isinstance(entry.get("set", {}), dict)
        and isinstance(entry.get("sweep", []), list)
    ):
        example = '{"step": 1, "afresh": true, "set": {"error": 2}, "sweep": ["error"]}'
        raise InputError(f"Write it as {example}, or with fewer of these keys.")


def required(panel: Panel, opening: Setting, steps: Sequence[Step]) -> Iterator[Setting]:
    """The settings that the steps ask for, and those that a reader passes on the way."""
    yield opening
    for step in steps:
        yield from _between(step.start, step.end)
        for name in step.sweep:
            yield from _slice(panel, step.end, name, EVERY)


def what_if(
    panel: Panel, opening: Setting, steps: Sequence[Step], blamed: Callable[[Setting], str]
) -> Iterator[Setting]:
    """For a widget with these three controls: each observation over the range of its error.

    That is repeated without the observation, and without any that the w-test flags first.
    """
    if not {"observation", "error", "removed"} <= panel.controls.keys():
        return
    chosen, size, removed = (panel.place(n, opening) for n in ("observation", "error", "removed"))
    sizes = {*_thinned(panel.controls["error"], FINE), *(step.end[size] for step in steps)}
    ticks = panel.controls["removed"]
    for start in list(_slice(panel, opening, "observation", EVERY))[:MOST_OBSERVATIONS]:
        kept = [_moved(start, size, code) for code in sorted({*sizes, opening[size]})]
        yield from kept
        suspects = set(map(blamed, kept))
        suspects.discard("")  # which would pick the entry "nothing"
        suspects.add(panel.controls["observation"].value(start[chosen]))
        for index in ticks.codes():
            if ticks.value([index])[0] in suspects:
                yield from ((*each[:removed], (index,), *each[removed + 1 :]) for each in kept)


def optional(panel: Panel, opening: Setting, steps: Sequence[Step]) -> Iterator[Setting]:
    """Further settings, the most useful first. Recording may stop anywhere among them."""
    names = sorted(panel.controls, key=lambda name: not panel.controls[name].is_ordered)
    sliders = [name for name in names if panel.controls[name].is_ordered]
    for name in names:
        yield from _slice(panel, opening, name, COARSE)
    for step in steps:
        for name in sliders:
            yield from _slice(panel, step.end, name, COARSE)
    for name in sliders:
        yield from _slice(panel, opening, name, FINE)
    for step in steps:
        for name in names:
            place = panel.place(name, step.end)
            if step.start[place] != step.end[place]:
                yield from _slice(panel, step.end, name, FINE)

    if panel.picker:  # let each thing be edited, and not only the one that is picked at first
        for picked in _slice(panel, opening, panel.picker, EVERY):
            for name in sliders:
                yield from _slice(panel, picked, name, COARSE)
    yield from _grid(panel, opening, names, COARSE)
    for name in sliders:
        yield from _slice(panel, opening, name, EVERY)
    for most in (FINE, EVERY):
        yield from _grid(panel, opening, names, most)
    for pair in combinations(names, 2):
        yield from _grid(panel, opening, pair, COARSE)


def _between(start: Setting, end: Setting) -> Iterator[Setting]:
    """The settings from one to another, for a reader who makes one move at a time."""
    moves = []
    for place, (old, new) in enumerate(zip(start, end, strict=True)):
        if isinstance(old, tuple):  # each tick is a move of its own
            moves += [(place, index) for index in sorted(set(old) ^ set(new))]
        elif old != new:
            moves.append((place, new))
    for count in range(len(moves) + 1):
        in_any_order = len(moves) <= MOST_MOVES
        for made in combinations(moves, count) if in_any_order else [moves[:count]]:
            setting = start
            for place, code in made:
                setting = _moved(setting, place, code)
            yield setting


def _slice(panel: Panel, setting: Setting, name: str, most: int) -> Iterator[Setting]:
    """One control is moved, and the others stay."""
    for code in _thinned(panel.controls[name], most):
        yield _moved(setting, panel.place(name, setting), code)


def _grid(panel: Panel, setting: Setting, names: Sequence[str], most: int) -> Iterator[Setting]:
    """Every combination of some controls, unless there are too many."""
    axes = [_thinned(panel.controls[name], most) for name in names]
    if prod(map(len, axes)) > LARGEST_GRID:
        return
    for codes in product(*axes):
        moved = setting
        for name, code in zip(names, codes, strict=True):
            moved = _moved(moved, panel.place(name, moved), code)
        yield moved


def _thinned(control: Control, most: int) -> list[Any]:
    """A slider's ends and about ``most`` round values between them, or all options of a list."""
    codes = control.codes()
    if not control.is_ordered:
        return codes
    stride = next(stride for stride in STRIDES if (len(codes) - 1) / stride < most)
    step = control.widget.step if control.kind == "slider" else 1
    ends = (codes[0], codes[-1])
    return [code for code in codes if round(code / step) % stride == 0 or code in ends]


def _moved(setting: Setting, place: int, code: Any) -> Setting:
    """The setting with one code replaced. Where several can be ticked, that tick is toggled."""
    if isinstance(setting[place], tuple):
        code = tuple(sorted(set(setting[place]) ^ {code}))
    return (*setting[:place], code, *setting[place + 1 :])
