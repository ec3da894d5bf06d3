"""How the package is put together: its layers, its imports, and what stays private."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
#: A room imports from its own layer and those before it. The loose modules come before all.
LAYERS = [
    "theory",
    "survey",
    "files robust",
    "design monitoring simulation sequential",
    "plots",
    "datasets analysis",
    "camp",
    "widgets",
    "course",
    "cli __main__",
]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@cache
def syntax_trees():
    paths = sorted(ROOT.glob("geoteach/**/*.py"))
    return {module_name(path): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def imports(trees):
    """For each module those it imports: at the top, inside a function, or only for types."""
    graph = {}
    for module, tree in trees.items():
        targets = set()
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                targets |= {alias.name for alias in node.names}
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                names = {f"{node.module}.{alias.name}" for alias in node.names}
                targets |= {name if name in trees else node.module for name in names}
        graph[module] = targets & trees.keys()
    return graph


def room(module):
    return f"{module}.".split(".")[1]


def test_imports_point_down_the_layers():
    rank = {name: number for number, layer in enumerate(LAYERS, 1) for name in layer.split()}
    assert {path.parent.name for path in ROOT.glob("geoteach/*/__init__.py")} <= rank.keys()
    upward = [
        f"{module} → {target}"
        for module, targets in imports(syntax_trees()).items()
        for target in targets
        if rank.get(room(target), 0) > rank.get(room(module), 0)
    ]
    assert upward == []


def test_no_import_circle():
    TopologicalSorter(imports(syntax_trees())).prepare()  # raises CycleError, with the circle


def test_a_circle_is_seen_even_if_one_import_is_only_for_types():
    trees = {
        "p.a": ast.parse("from p import b"),
        "p.b": ast.parse("if TYPE_CHECKING:\n    from p.a import A"),
    }
    with pytest.raises(CycleError):
        TopologicalSorter(imports(trees)).prepare()


def test_no_module_reaches_for_the_private_names_of_another():
    reached = []
    for module, tree in syntax_trees().items():
        own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
        own |= {node.attr for node in attributes if ast.unparse(node.value) in ("self", "super()")}
        names = {node.attr for node in attributes} - own - {"_replace", "_asdict"}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                names |= {alias.name for alias in node.names}
        reached += [f"{module}: {name}" for name in names if re.match("_[^_]", name)]
        reached += re.findall(r"object\.__new__|vars\(\w+\)\.update", ast.unparse(tree))
    assert reached == []
