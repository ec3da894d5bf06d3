"""start.py shows progress and stops cleanly. Windows is imitated: no test here runs on it alone."""

import importlib.util
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def start(tmp_path, monkeypatch):
    """start.py in an empty checkout, in which making .venv is only making its folder."""
    spec = importlib.util.spec_from_file_location("start", Path(__file__).parents[1] / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT = tmp_path
    module.PYTHON = Path(sys.executable)
    module.venv = SimpleNamespace(create=lambda path, **options: path.mkdir(exist_ok=True))
    (tmp_path / "pyproject.toml").write_text("")
    monkeypatch.chdir(tmp_path)
    return module


def test_the_first_start_shows_progress_and_the_second_installs_nothing(start, capfd):
    slow_pip = "import sys, time; print('pip', *sys.argv[1:]); time.sleep(0.3)"
    (start.ROOT / "pip.py").write_text(slow_pip)
    start.HEARTBEAT = 0.05
    start.set_up("")
    said = capfd.readouterr().out
    assert "Step 2 of 2" in said and "install -e ." in said and "Still installing" in said
    assert "--quiet" not in said
    start.set_up("")
    assert capfd.readouterr().out == ""


def test_ctrl_c_while_installing_leaves_no_traceback_and_no_stamp(start, capsys):
    def interrupted(command):
        raise KeyboardInterrupt

    start.run_with_heartbeat = interrupted
    assert start.main([]) == 130
    assert "Run this again" in capsys.readouterr().out and not start.stamp("").exists()


def test_on_windows_ctrl_c_is_left_to_jupyterlab(start, monkeypatch):
    class Lab:
        """Takes two presses of Ctrl-C to shut down."""

        presses = 2

        def __init__(self, command):
            assert command[1:] == ["-m", "geoteach", "lab"]

        def wait(self):
            self.presses -= 1
            if self.presses >= 0:
                raise KeyboardInterrupt
            return 0

    start.set_up = lambda extras: None
    start.os = SimpleNamespace(name="nt", chdir=lambda path: None)
    monkeypatch.setattr(subprocess, "Popen", Lab)
    assert start.main([]) == 0
