"""Run chosen cells of a lesson, so that a test can try the code that a student reads."""

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "notebooks"


def run(lesson, *ids):
    """The names that these cells define. Of a solution, the code inside it is run."""
    (path,) = FOLDER.glob(f"{lesson}-*.ipynb")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    sources = {cell["id"]: "".join(cell["source"]) for cell in cells}
    names = {}
    for source in (sources[name] for name in ids):
        solution = re.search(r"```python\n(.*?)```", source, re.S)
        exec(solution[1] if solution else source.replace("plots.use_style()", ""), names)
    return names
