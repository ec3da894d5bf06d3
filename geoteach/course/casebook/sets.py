"""A set of cases for a class, and its key.

A handout bears only its number. Its seed is a digest of that number and the set's long, random
seed, so neither a file's name nor the seed of another case leads to it.
"""

import csv
import io
import re
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from geoteach.course.casebook.marking import ANSWERS, read_causes
from geoteach.course.casebook.solution import Solution, digest
from geoteach.errors import InputError, listing
from geoteach.saving import make_folder, refuse_to_replace, write_new

MOST_CASES = 999
SEED_LENGTH = 20  # hexadecimal digits, too many to try all seeds until one gives the handout
BYTE_ORDER_MARK = "\ufeff"  # tells a spreadsheet that the key is UTF-8
INSTRUCTIONS = Path(__file__).with_name("instructions.txt").read_text(encoding="utf-8")
FURTHER = f"\nThe answer to each case is one of these: {listing(ANSWERS, len(ANSWERS))}.\n"


def write_set(
    folder: Path, count: int, seed: str | None = None, mix: str | None = None
) -> tuple[Path, Path]:
    """Write the folder of handouts and the key beside it, and return both.

    With a ``mix`` of causes, each of the ``count`` students gets one case for each of them.
    """
    causes = [] if mix is None else read_causes(mix, "--mix")
    if not 1 <= count <= MOST_CASES:
        raise InputError(f"--count is {count}. Give a number from 1 to {MOST_CASES}.")
    if seed is None:
        seed = "set-" + secrets.token_hex(SEED_LENGTH // 2)
    if not re.fullmatch(f"set-[0-9a-f]{{{SEED_LENGTH}}}", seed):
        raise InputError(
            "--seed takes the seed of an earlier set, from its key. "
            "For a new set leave it out, as a seed that you think up could be guessed."
        )
    handouts = folder / "handouts"
    key = folder / "key.csv"
    make_folder(folder)
    refuse_to_replace(handouts, key)

    files: dict[str, str] = {}
    rows = []
    for name, own_seed, own_causes in _cases(count, seed, causes):
        solution = Solution(own_seed, name, own_causes)
        files |= solution.files
        row = {"case": name, **_answers(solution), "seed": own_seed, "seed of the set": seed}
        rows.append(row | {"mix": ",".join(causes)} if causes else row)
    files["README.txt"] = INSTRUCTIONS.format(name=rows[0]["case"]) + (FURTHER if causes else "")

    write_new({key: _as_table(rows)})  # first, so that there are never handouts without a key
    write_new({handouts / name: text for name, text in files.items()})
    return handouts, key


def _cases(count: int, seed: str, causes: Sequence[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Each case's name, seed and cause. Every student has the causes in another order."""
    for number in range(1, count + 1):
        if not causes:
            yield f"case-{number:02}", _own_seed(seed, number), []
        seeds = {_own_seed(seed, number, index): cause for index, cause in enumerate(causes)}
        for place, own_seed in enumerate(sorted(seeds), start=1):
            yield f"student-{number:02}-case-{place:02}", own_seed, [seeds[own_seed]]


def _own_seed(seed: str, *numbers: int) -> str:
    return "case-" + digest(" ".join([seed, *map(str, numbers)]))[:SEED_LENGTH]


def _answers(solution: Solution) -> dict[str, str]:
    return {
        "cause": solution.truth.cause,
        "where": solution.truth.where,
        "also right": "; ".join(map(str, solution.rivals)),
        "significant by chance": "; ".join(map(str, solution.false_alarms)),
        "truth": solution.story,
        "program": " ".join(solution.program.split()),
    }


def _as_table(rows: list[dict[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return BYTE_ORDER_MARK + text.getvalue()
