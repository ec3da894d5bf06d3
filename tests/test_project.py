"""The project's own rules: dependencies, docstrings, and the documented names."""

import inspect
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import geoteach

ROOT = Path(__file__).parents[1]


def test_conda_gets_what_pip_gets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    wanted = project["dependencies"] + project["optional-dependencies"]["test"]
    listed = [name.replace("matplotlib-base", "matplotlib") for name in conda + pip["pip"]]
    assert sorted(listed) == sorted([*wanted, f"python{project['requires-python']}", "pip", "-e ."])


def public_objects():
    for name in geoteach.__all__:
        found = getattr(geoteach, name)
        if inspect.ismodule(found):
            yield from ((f"{name}.{inner}", getattr(found, inner)) for inner in found.__all__)
        else:
            yield name, found


def test_help_teaches_every_public_function_and_class():
    lacking = []
    for name, found in public_objects():
        if not (inspect.isfunction(found) or inspect.isclass(found)):
            continue
        wanted = ["Examples"]
        if inspect.isfunction(found) and found.__annotations__["return"] not in (None, "None"):
            wanted.append("Returns")
        if not (inspect.isclass(found) and issubclass(found, Exception)):
            parameters = inspect.signature(found).parameters.values()
            if parameters:
                wanted.append("Parameters|Attributes")
            if any(len(str(parameter)) > 90 for parameter in parameters):
                lacking.append(f"{name}: a short signature")
        lacking += [f"{name}: {part}" for part in wanted if not re.search(part, found.__doc__)]
    assert lacking == []


def test_importing_geoteach_loads_no_library():
    code = "import sys, geoteach; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"numpy", b"matplotlib", b"sympy", b"ipywidgets"} & set(loaded.split())


def test_every_public_name_exists_and_is_in_the_reference():
    documented = set(re.findall(r"\w+", (ROOT / "docs/reference.md").read_text(encoding="utf-8")))
    for name in geoteach.__all__:
        room = getattr(geoteach, name)
        inner = getattr(room, "__all__", [])
        assert all(hasattr(room, member) for member in inner)
        assert {name, *inner} - documented == set()


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("data/*/*.md")],
    ids=lambda path: path.relative_to(ROOT).as_posix(),
)
def test_links_in_the_docs_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    links = re.findall(r"\]\(([^)#:]+)[)#]", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
