"""Running lessons side by side, each in a process and a scratch folder of its own."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geoteach

MOST_AT_ONCE = 4  # each takes about 300 MB
PATIENCE = 900  # seconds for one lesson, after which it is taken to hang
GLANCE = 0.1  # seconds between looks at the running lessons


def nothing_recorded(*problems: str) -> dict[str, Any]:
    return {"widgets": {}, "exercises": {}, "problems": list(problems)}


def run_lessons(
    paths: Sequence[Path], seconds: float, with_files: bool = False
) -> Generator[tuple[Path, dict[str, Any]], None, None]:
    """Yield each lesson, as it finishes, with what ``worker`` recorded.

    With ``with_files``, a lesson runs among copies of the files in its folder.
    """
    waiting = list(paths)
    running: list[_Run] = []
    at_once = min(os.cpu_count() or 1, MOST_AT_ONCE)
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                running.append(_Run(waiting.pop(0), seconds, with_files))
            time.sleep(GLANCE)
            for run in [run for run in running if run.is_over()]:
                result = run.result()
                run.close()
                running.remove(run)
                yield run.path, result
    finally:
        for run in running:
            run.close()


class _Run:
    def __init__(self, path: Path, seconds: float, with_files: bool) -> None:
        self.path = path
        self._scratch = TemporaryDirectory(prefix="geoteach-", ignore_cleanup_errors=True)
        scratch = Path(self._scratch.name)
        self._result = scratch / "result.json"
        self._log = scratch / "log.txt"
        folder = scratch / "lesson"
        folder.mkdir()
        if with_files:
            skipped = shutil.ignore_patterns(".*", "*.ipynb", "*.html", "geoteach-*")
            with suppress(shutil.Error):  # a lesson that misses a file will say so
                shutil.copytree(path.parent, folder, ignore=skipped, dirs_exist_ok=True)

        search_path = [str(Path(geoteach.__file__).parents[1]), os.environ.get("PYTHONPATH")]
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
            "PYTHONUTF8": "1",
            "IPYTHONDIR": str(scratch),
            "MPLBACKEND": "agg",
            "OMP_NUM_THREADS": "1",  # the lessons themselves fill the cores
            "OPENBLAS_NUM_THREADS": "1",
        }
        worker = [sys.executable, "-m", "geoteach.course.site.worker"]
        self._deadline = time.monotonic() + PATIENCE
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*worker, str(path.resolve()), str(self._result), str(seconds)],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )

    def is_over(self) -> bool:
        return self._process.poll() is not None or time.monotonic() > self._deadline

    def result(self) -> dict[str, Any]:
        if self._process.poll() is None:
            return nothing_recorded(f"It was stopped after {PATIENCE // 60} minutes.")
        if self._process.returncode != 0 or not self._result.exists():
            lines = self._log.read_text(encoding="utf-8", errors="replace").splitlines()
            return nothing_recorded(f"Its Python stopped early. {''.join(lines[-1:])}".strip())
        return dict(json.loads(self._result.read_text(encoding="utf-8")))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._scratch.cleanup()
