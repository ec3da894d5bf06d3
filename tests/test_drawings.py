"""The drawings read in both themes and from the back of a hall, and each one is used."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

FOLDER = Path(__file__).parents[1] / "notebooks"
SVG = "{http://www.w3.org/2000/svg}"
pytestmark = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("drawings/*.svg")), ids=lambda path: path.stem
)


def test_brings_its_own_background_and_a_title(path):
    drawing = ElementTree.parse(path).getroot()
    *_, width, height = drawing.get("viewBox").split()
    card = drawing.find(f"{SVG}rect")
    assert (card.get("width"), card.get("height"), card.get("fill")) == (width, height, "#fff")
    assert drawing.find(f"{SVG}title").text
    assert not {f"{SVG}script", f"{SVG}image"} & {part.tag for part in drawing.iter()}


def test_labels_are_large_enough_for_a_slide(path):
    """On a slide a drawing gets at least half of the screen's height, or 90 % of its width."""
    *_, width, height = map(float, ElementTree.parse(path).getroot().get("viewBox").split())
    sizes = re.findall(r'font-size(?:="|: ?)([\d.]+)(%?)', path.read_text(encoding="utf-8"))
    labels = [float(size) for size, is_subscript in sizes if not is_subscript]
    assert min(labels) >= max(0.045 * height, 0.022 * width)


def test_is_shown_in_a_notebook(path):
    notebooks = [*FOLDER.glob("*.ipynb"), *FOLDER.glob("lectures/*.ipynb")]
    assert any(f"drawings/{path.name}" in each.read_text(encoding="utf-8") for each in notebooks)
