from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from geoteach.course.outputs import VIEW, WAKE_UP, put_to_sleep
from geoteach.course.refresh import refresh

PICTURE = {"image/png": "AAAA", "text/plain": "Caught: 5-6 has the highest score."}


def notebook_showing(data, source="explorer"):
    output = new_output("display_data", data=data)
    return new_notebook(cells=[new_code_cell(source, outputs=[output])])


@pytest.mark.parametrize(
    ("data", "source"),
    [
        ({**PICTURE, VIEW: {"model_id": "1", "geoteach": {"alt": "A map"}}}, "explorer"),
        ({**PICTURE, VIEW: {"model_id": "1"}}, "explorer"),  # saved under version 0.1.0
        (PICTURE, "geoteach.widgets.BlunderExplorer()"),  # as that version shipped it
    ],
)
def test_our_widget_becomes_its_picture_and_a_note_once(data, source):
    notebook = notebook_showing(data, source)
    put_to_sleep(notebook)
    put_to_sleep(notebook)
    shown = [output["data"] for output in notebook.cells[0].outputs]
    assert shown == [PICTURE, {"text/plain": PICTURE["text/plain"]}, {"text/markdown": WAKE_UP}]
    nbformat.validate(nbformat.from_dict(notebook))


@pytest.mark.parametrize(
    "data",
    [
        {VIEW: {"model_id": "1"}, "text/plain": "IntSlider(value=0)"},
        {VIEW: {"model_id": "1"}, "image/png": "AAAA", "text/plain": "Canvas(toolbar=None)"},
        {"image/png": "AAAA", "text/plain": "<Figure size 800x380 with 1 Axes>"},
    ],
)
def test_other_outputs_are_left_alone(data):
    notebook = notebook_showing(data, "geoteach.widgets.BlunderExplorer()")
    before = deepcopy(notebook)
    put_to_sleep(notebook)
    assert notebook == before


def test_refresh_keeps_ids_and_metadata_and_gives_figures_their_alt_texts(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    source = "import matplotlib.pyplot as plt\nfor _ in 1, 2:\n    plt.plot([0, 1])\n    plt.show()"
    metadata = {"tags": ["mine"], "geoteach": {"alt": ["One line", "Another"]}}
    cell = new_code_cell(source, id="lines", metadata=metadata)
    path = tmp_path / "lesson.ipynb"
    nbformat.write(new_notebook(cells=[cell], metadata={"title": "Lines"}), path)
    refresh(path)
    saved = nbformat.read(path, 4)
    (cell,) = saved.cells
    assert (cell.id, cell.metadata, saved.metadata.title) == ("lines", metadata, "Lines")
    assert [each.metadata["image/png"].alt for each in cell.outputs] == ["One line", "Another"]
