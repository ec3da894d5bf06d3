"""The glossary is in order, and each lesson that it names really uses the term."""

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "notebooks"


def prose(name):
    cells = json.loads((FOLDER / name).read_text(encoding="utf-8"))["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def entries():
    rows = [line for line in prose("glossary.ipynb").splitlines() if line.startswith("| **")]
    return [[part.strip(" *") for part in row.split("|")[1:-1]] for row in rows]


def stems(text):
    """The beginnings of the words, so that "masking" finds "masked"."""
    return {word[:4] for word in re.findall(r"\w+", text.lower().replace("τ", "tau"))}


def test_terms_stand_once_in_alphabetical_order_with_a_meaning():
    terms = [term.lower() for term, *_ in entries()]
    assert terms == sorted(set(terms))
    assert all(meaning.endswith((".", "?")) for _, _, meaning, _, _ in entries())


def test_each_lesson_uses_the_terms_that_link_to_it():
    lessons = {path.name: stems(prose(path.name)) for path in FOLDER.glob("[0-9]*.ipynb")}
    links = [(term, name) for term, *_, to in entries() for name in re.findall(r"\((.+?)\)", to)]
    assert [(term, name) for term, name in links if not stems(term) <= lessons[name]] == []


def test_every_lesson_links_to_the_glossary():
    lessons = sorted(path.name for path in FOLDER.glob("[0-9]*.ipynb"))
    assert [name for name in lessons if "](glossary.ipynb)" not in prose(name)] == []
