"""Students keep their copies, so the lessons of the first release must run on today's package.

Each lesson asserts that its own NumPy equals the package, so running it also checks the numbers.
"""

import json
import re
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

LESSONS = sorted((Path(__file__).parent / "lessons").glob("*.ipynb"))


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_runs_and_accepts_its_solutions(path, capsys, tmp_path, monkeypatch):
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
                check = re.search(r"\w+\.check\(answer\)", source)[0]
            if "solution" in tags:
                exec(re.search(r"```python\n(.*?)```", source, re.S)[1], names)
                capsys.readouterr()
                exec(check, names)
                assert capsys.readouterr().out.startswith("✓")
                solved += 1
    plt.close("all")
    assert solved >= 3
