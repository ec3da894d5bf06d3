from release.running import lessons_test

test_runs_and_accepts_its_solutions = lessons_test(2)
