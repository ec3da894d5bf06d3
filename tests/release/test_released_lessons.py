from pathlib import Path

from release.running import lessons_test

test_runs_and_accepts_its_solutions = lessons_test(
    sorted((Path(__file__).parent / "lessons").glob("*.ipynb"))
)
