"""The project's own rules: dependencies, the direction of imports, and the documented names."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import geoteach

ROOT = Path(__file__).parents[1]
LAYERS = [
    "estimation",
    "network",
    "files quality",
    "adjusting report",
    "robust",
    "sequential simulation design monitoring",
    "datasets",
    "plots",
    "widgets course",
]


def test_conda_gets_what_pip_gets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    wanted = project["dependencies"] + project["optional-dependencies"]["test"]
    listed = [name.replace("matplotlib-base", "matplotlib") for name in conda + pip["pip"]]
    assert sorted(listed) == sorted([*wanted, f"python{project['requires-python']}", "pip", "-e ."])


def test_imports_point_back_along_the_flow_of_data():
    rank = {room: number for number, layer in enumerate(LAYERS) for room in layer.split()}
    forward = set()
    for path in (ROOT / "geoteach").glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("geoteach."):
                room = node.module.split(".")[1]
                if rank.get(room, -1) > rank[path.parent.name]:
                    forward.add(f"{path.parent.name}/{path.name} → {room}")
    assert forward == {"report/page.py → plots"}  # loaded only when a page is written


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
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
