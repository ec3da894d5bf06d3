"""Opening the lessons, from the checkout and from an installation outside it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jupyterlab
import pytest
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.config import ConfigManager
from jupyterlab.commands import get_app_dir

from geoteach.course.contents import LessonFiles
from geoteach.course.lab import FIRST_LESSON, lab_command

ROOT = Path(__file__).parents[2]


def test_the_user_s_options_win_over_our_settings():
    command = lab_command(["--LabApp.default_url=/lab"])
    assert [word for word in command if "default_url" in word] == ["--LabApp.default_url=/lab"]
    assert any("contents_manager_class" in word for word in command)


def test_the_lines_for_a_hub_give_its_servers_the_saved_pictures(tmp_path):
    page = (ROOT / "docs/install.md").read_text(encoding="utf-8")
    (lines,) = re.findall(r"```python\n(.*?)```", page, re.S)
    (tmp_path / "jupyter_server_config.py").write_text(lines, encoding="utf-8")
    server = ServerApp(config_file=str(tmp_path / "jupyter_server_config.py"))
    server.load_config_file()
    assert server.contents_manager_class is LessonFiles


def assert_widgets_wait_for_a_running_cell(prefix):
    """JupyterLab finds our default under this prefix, and its own schema knows the value."""
    config = ConfigManager(read_config_path=[str(prefix / "etc/jupyter/labconfig")])
    ((plugin, defaults),) = config.get("default_setting_overrides").items()
    assert defaults == {"commsOverSubshells": "disabled"}
    if not jupyterlab.__version__.startswith(("4.2.", "4.3.")):  # these have no subshells
        schema = Path(get_app_dir(), "schemas", plugin.replace(":", "/") + ".json")
        setting = json.loads(schema.read_bytes())["properties"]["commsOverSubshells"]
        assert "disabled" in [choice["const"] for choice in setting["oneOf"]]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_geoteach_brings_its_lessons_and_runs_them(route, tmp_path):
    source, site, lessons = tmp_path / "source", tmp_path / "site", tmp_path / "my lessons"
    for name in ("geoteach", "notebooks", "data"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-index", "--no-build-isolation"),
    )
    if route == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, package)

    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = "import geoteach; print(geoteach.datasets.folder('lohmuehle'))"
    assert Path(run(sys.executable, "-c", where, **away).strip()).is_relative_to(site)
    out = run(sys.executable, "-m", "geoteach", "lab", lessons, "--version", **away)
    assert out.splitlines()[-1].startswith("4.")  # JupyterLab was started, and gave its version
    assert len(list(lessons.glob("*.ipynb"))) == len(list(ROOT.glob("notebooks/*.ipynb")))
    assert (lessons / "data/lohmuehle/points.csv").is_file()
    assert (site / "geoteach/course/labextensions/geoteach/page/lessons.js").is_file()
    assert_widgets_wait_for_a_running_cell(site)
    assert not list(lessons.rglob("*.pyc"))
    run(
        sys.executable,
        "-m",
        "pytest",
        "--nbval",
        "--nbval-current-env",
        lessons / FIRST_LESSON,
        **away,
    )
