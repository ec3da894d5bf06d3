import os

import matplotlib
import matplotlib.font_manager  # builds the font cache now, so that no lesson reports doing it
import pytest
from hypothesis import settings

collect_ignore = ["release/lessons", "release/0.2.0"]  # run by tests of their own, not by nbval

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where .ci/run has installed everything, nothing may skip."""
    report = yield
    if report.skipped and os.environ.get("GEOTEACH_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report
