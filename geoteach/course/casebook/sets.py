"""A set of cases for a class, and its key.

A handout bears only its number. Its seed is a digest of that number and the set's long, random
seed, so neither a file's name nor the seed of another case leads to it.
"""

import csv
import io
import os
import re
import secrets
from pathlib import Path

from geoteach.course.casebook.field_files import write_new
from geoteach.course.casebook.solution import Solution, digest
from geoteach.errors import InputError
from geoteach.saving import make_folder

MOST_CASES = 999
SEED_LENGTH = 20  # hexadecimal digits, too many to try all seeds until one gives the handout
BYTE_ORDER_MARK = "\ufeff"  # tells a spreadsheet that the key is UTF-8
INSTRUCTIONS = """\
Each case is a simulated total-station survey, in two files. It has one fault, or none.

Open yours in lesson 21 of geoteach, with your number in place of 01:

    network = geoteach.read_network("case-01-pointings.csv", "case-01-points.csv")

Report the cause, its place and its size, any rival that the data cannot rule out, and what
you would measure next.
"""


def write_set(folder: Path, count: int, seed: str | None = None) -> tuple[Path, Path]:
    """Write the folder of handouts and the key beside it, and return both."""
    if not 1 <= count <= MOST_CASES:
        raise InputError(f"--count is {count}. Give a number from 1 to {MOST_CASES}.")
    if seed is None:
        seed = "set-" + secrets.token_hex(SEED_LENGTH // 2)
    if not re.fullmatch(f"set-[0-9a-f]{{{SEED_LENGTH}}}", seed):
        raise InputError(
            "--seed takes the seed of an earlier set, from the last column of its key. "
            "For a new set leave it out, as a seed that you think up could be guessed."
        )
    handouts = folder / "handouts"
    key = folder / "key.csv"
    make_folder(folder)
    for path in (handouts, key):
        if os.path.lexists(path):
            raise InputError(f"{path} is there already, and is kept. Name another folder.")

    files = {"README.txt": INSTRUCTIONS}
    rows = []
    for number in range(1, count + 1):
        name = f"case-{number:02}"
        own_seed = "case-" + digest(f"{seed} {number}")[:SEED_LENGTH]
        solution = Solution(own_seed, name)
        files |= solution.files
        rows.append({"case": name, **_answers(solution), "seed": own_seed, "seed of the set": seed})

    write_new(key, _as_table(rows))  # first, so that there are never handouts without a key
    make_folder(handouts)
    for name, text in files.items():
        write_new(handouts / name, text)
    return handouts, key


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
