from release.running import SECOND, lessons_test

test_runs_and_accepts_its_solutions = lessons_test(SECOND[2::3])
