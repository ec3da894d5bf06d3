"""Running lessons side by side, each in a process and a scratch folder of its own."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geoteach
from geoteach.course.site.lessons import read_cells

MOST_AT_ONCE = 4  # each takes about 300 MB
PATIENCE = 900  # seconds for one lesson, after which it is taken to hang


def nothing_recorded(*problems: str) -> dict[str, Any]:
    return {"widgets": {}, "exercises": {}, "problems": list(problems)}


def run_lessons(
    paths: Sequence[Path], seconds: float, files: Path | None = None
) -> Generator[tuple[Path, dict[str, Any]], None, None]:
    """Yield each lesson, as it finishes, with what ``worker`` recorded.

    A lesson runs in a copy of the folder ``files``, which holds it, or else in an empty one.
    """
    with TemporaryDirectory(prefix="geoteach-") as store:
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE))
        try:
            for folder in dict.fromkeys(path.parent for path in paths):  # lessons, and then decks
                runs = {
                    pool.submit(_run, path, seconds, store, files): path
                    for path in paths
                    if path.parent == folder
                }
                yield from ((runs[run], run.result()) for run in as_completed(runs))
        finally:
            pool.shutdown(cancel_futures=True)


def _run(path: Path, seconds: float, store: str, files: Path | None) -> dict[str, Any]:
    with TemporaryDirectory(prefix="geoteach-", ignore_cleanup_errors=True) as scratch:
        result, copy = Path(scratch, "result.json"), Path(scratch, "lessons")
        here = copy / path.parent.relative_to(files or path.parent)
        here.mkdir(parents=True)
        if files:
            skipped = shutil.ignore_patterns(".*", "*.ipynb", "*.html", "geoteach-*", "_static")
            with suppress(shutil.Error):  # a lesson that misses a file will say so
                shutil.copytree(files, copy, ignore=skipped, dirs_exist_ok=True)

        search_path = [str(Path(geoteach.__file__).parents[1]), os.environ.get("PYTHONPATH")]
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
            "PYTHONUTF8": "1",
            "IPYTHONDIR": scratch,
            "MPLBACKEND": "agg",
            "OMP_NUM_THREADS": "1",  # the lessons themselves fill the cores
            "OPENBLAS_NUM_THREADS": "1",
        }
        worker = [sys.executable, "-m", "geoteach.course.site.worker"]
        try:
            ended = subprocess.run(
                [*worker, str(result), str(seconds), store],
                cwd=here,
                env=environment,
                input=json.dumps(read_cells(path)).encode(),
                capture_output=True,
                timeout=PATIENCE,
            )
        except subprocess.TimeoutExpired:
            return nothing_recorded(f"It was stopped after {PATIENCE // 60} minutes.")
        if ended.returncode != 0 or not result.exists():
            lines = ended.stderr.decode(errors="replace").splitlines()
            return nothing_recorded(f"Its Python stopped early. {''.join(lines[-1:])}".strip())
        return dict(json.loads(result.read_text(encoding="utf-8")))
