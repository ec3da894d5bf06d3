import io
import sys
import time

import pytest

from geoteach.cli import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "INTERVAL", 0.001)


def test_a_terminal_sees_each_stage_and_then_a_clean_line(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress.Progress("") as shown:
        for shown.stage in ("Reading a long file", "Adjusting"):
            deadline = time.monotonic() + 30
            while shown.stage not in sys.stderr.getvalue():
                assert time.monotonic() < deadline
                time.sleep(0.001)
    *lines, wipe, rest = sys.stderr.getvalue().split("\r")
    assert (wipe, rest) == (" " * max(map(len, lines)), "")


def test_a_pipe_sees_nothing(impatient, capsys):
    with progress.Progress("Reading"):
        time.sleep(0.05)
    assert capsys.readouterr() == ("", "")


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress.Progress("Reading"):
        pass
    assert sys.stderr.getvalue() == ""
