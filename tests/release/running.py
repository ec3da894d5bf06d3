"""Running the lessons of the releases, as students keep their copies.

Each lesson asserts that its own NumPy equals the package, so running it also checks the numbers.
Several files share them, so that several processes can.
"""

import json
import re

import matplotlib
import matplotlib.pyplot as plt
import pytest
from release.second_surface import FOLDER

SECOND = sorted(FOLDER.glob("*.ipynb"))


def lessons_test(lessons):
    """The test that each of these lessons runs, and accepts its solutions."""

    @pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
    @pytest.mark.parametrize("path", lessons, ids=lambda path: path.stem)
    def test(path, capsys, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        names = {"display": lambda *shown: None}
        solved = 0
        with matplotlib.rc_context():
            for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
                source = "".join(cell["source"])
                tags = cell["metadata"].get("tags", [])
                if cell["cell_type"] == "code":
                    exec(source, names)
                if "exercise" in tags:
                    check = source.splitlines()[-1]
                if "solution" in tags:
                    exec(re.search(r"```python\n(.*?)```", source, re.S)[1], names)
                    capsys.readouterr()
                    exec(check, names)
                    assert capsys.readouterr().out.startswith("✓"), check
                    solved += 1
        plt.close("all")
        assert solved >= 3

    return test
