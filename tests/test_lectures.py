"""Every deck keeps to the standard of a lecture, as far as that shows without a browser."""

import json
import re

import pytest
from slides import DECKS

pytestmark = pytest.mark.parametrize("path", DECKS, ids=lambda path: path.stem)

FORMULA = re.compile(r"\$\$.*?\$\$|\$.*?\$", re.S)
IMAGE = re.compile(r"!\[(.*?)\]\((.*?)\)")
OPTION = re.compile(r"^- \*\*([A-F])\*\* ", re.M)
MINUTES = re.compile(r"\*\*Notes \((\d+(?:\.5)?) min\)\.\*\* ")
PRIVATE_WORDS = (
    r"\b(?:the helper|stor(?:y|ies)|look-alikes?|twins?|mix-ups?|bowls?|spoilt|honest|dear"
    r"|all but|vouch\w*|opening sight|wrong weights|slip of the pen|a hair)\b"
)


def cells(path):
    return [
        {
            **cell,
            "source": "".join(cell["source"]),
            "type": cell["metadata"]["slideshow"]["slide_type"],
        }
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
    ]


def outputs(cell, kind):
    found = [output.get("data", {}).get(kind) for output in cell.get("outputs", [])]
    return ["".join(each) for each in found if each]


class Slide:
    def __init__(self, cells):
        self.shown = [cell for cell in cells if cell["type"] not in ("notes", "skip")]
        self.notes = "\n".join(cell["source"] for cell in cells if cell["type"] == "notes")
        self.text = "\n".join(
            "\n".join(outputs(cell, "text/markdown")) if "outputs" in cell else cell["source"]
            for cell in self.shown
        )
        self.heading = self.text.splitlines()[0]
        self.is_vote = self.heading.startswith("## Vote: ")
        self.widgets = [c for c in self.shown if "outputs" in c and "widgets." in c["source"]]

    def words(self):
        """Those below the heading, apart from formulas, tables and the letters of options."""
        lines = [line for line in self.text.splitlines()[1:] if not line.startswith("|")]
        text = OPTION.sub("", IMAGE.sub("", FORMULA.sub("", "\n".join(lines))))
        return [word for word in text.split() if re.search("[A-Za-z]", word)]


def slides(path):
    deck = cells(path)
    starts = [place for place, cell in enumerate(deck) if cell["type"] == "slide"]
    return [Slide(deck[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]


def test_is_saved_ready_to_present(path):
    text = path.read_text(encoding="utf-8")
    deck = cells(path)
    code = [cell for cell in deck if "outputs" in cell]
    results = [output for cell in code for output in cell["outputs"]]
    assert {cell["type"] for cell in deck} <= {"slide", "fragment", "-", "notes", "skip"}
    assert len({cell["id"] for cell in deck}) == len(deck)
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not [o for o in results if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert "vnd.jupyter.widget" not in text and "nbval" not in text.lower()
    assert len(text.encode()) < 900_000
    assert [c["id"] for c in code if c["type"] != "skip" and not c["outputs"]] == []


def test_has_the_parts_of_a_lecture(path):
    title, *rest = slides(path)
    week = int(re.fullmatch(r"week-(\d\d)(-[a-z]+)+", path.stem)[1])
    assert title.heading.startswith(f"# Week {week} · ")
    assert [slide.heading for slide in rest if not slide.heading.startswith("## ")] == []
    assert 18 <= len(rest) + 1 <= 28
    assert "## Summary" in [slide.heading for slide in rest[-3:]]
    assert re.search(r"\]\(\.\./\d\d.*?\.ipynb\)", rest[-1].text), "It ends with what to read"
    assert any("](../drawings/" in slide.text for slide in rest)
    steps = [sum(c["type"] == "fragment" for c in s.shown) for s in rest if "$" in s.text]
    assert max(steps) >= 2, "One derivation is revealed step by step"


def test_a_slide_has_few_words(path):
    def most(slide):
        return 55 if slide.is_vote or slide.heading == "## Summary" else 40

    assert {s.heading: len(s.words()) for s in slides(path) if len(s.words()) > most(s)} == {}


def test_every_slide_has_notes_and_they_fill_the_hour(path):
    deck = slides(path)
    assert [slide.heading for slide in deck if not MINUTES.match(slide.notes)] == []
    assert 45 <= sum(float(MINUTES.match(slide.notes)[1]) for slide in deck) <= 55


def test_votes_have_lettered_options_and_the_notes_have_the_answer(path):
    votes = [slide for slide in slides(path) if slide.is_vote]
    assert len(votes) >= 2
    for vote in votes:
        assert "".join(OPTION.findall(vote.text)) in ("ABC", "ABCD"), vote.heading
        assert re.search(r"\b[A-D]\b", vote.notes) and not vote.widgets, vote.heading


def test_a_widget_is_alone_on_its_slide_and_declares_its_moves(path):
    live = [slide for slide in slides(path) if slide.widgets]
    assert 1 <= len(live) <= 4
    for slide in live:
        assert len(slide.shown) == 2 and slide.words() == [], slide.heading
        assert slide.widgets[0]["metadata"]["geoteach"]["steps"], slide.heading


def test_links_lead_to_files_and_pictures_have_alt_texts(path):
    text = "\n".join(cell["source"] for cell in cells(path) if "outputs" not in cell)
    links = re.findall(r"\]\(([^)#:]+)[)#]", FORMULA.sub("", text))
    assert [link for link in links if not (path.parent / link).is_file()] == []
    alts = [alt for alt, _ in IMAGE.findall(text)]
    for cell in cells(path):
        pictures = [o for o in cell.get("outputs", []) if "image/png" in o.get("data", {})]
        alts += [picture["metadata"].get("image/png", {}).get("alt", "") for picture in pictures]
    assert [alt for alt in alts if len(alt.split()) < 5] == []


def test_uses_the_words_of_the_field(path):
    text = "\n".join(slide.text + slide.notes for slide in slides(path))
    assert re.findall(PRIVATE_WORDS, re.sub(r"`.*?`|\]\(.*?\)", "", text), re.I) == []


def test_typed_numbers_come_from_the_cells_or_the_drawings(path):
    deck = cells(path)
    typed = "\n".join(MINUTES.sub("", cell["source"]) for cell in deck if "outputs" not in cell)
    shown = [(path.parent / link).read_text(encoding="utf-8") for _, link in IMAGE.findall(typed)]
    shown = re.findall(r">([^<]+)<", "\n".join(shown))
    for cell in [cell for cell in deck if "outputs" in cell]:
        shown += [cell["source"], json.dumps(cell["metadata"])]
        shown += outputs(cell, "text/markdown") + outputs(cell, "text/plain")
        shown += ["".join(output.get("text", [])) for output in cell["outputs"]]
    known = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", "\n".join(shown))}
    known |= {round(100 * number, 6) for number in known if number <= 1}
    quoted = re.findall(r"\d+\.\d+|\d+(?=\s?%)", re.sub(r"(§|[Ee]q\. )[\d.]+", "", typed))
    assert [number for number in quoted if float(number) not in known] == []
