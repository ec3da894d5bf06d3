"""Which names a notebook's code needs, and which earlier statements give them their values."""

import ast
import symtable
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from IPython.core.inputtransformer2 import TransformerManager

#: The methods by which lists, sets and dictionaries change themselves.
CHANGING_METHODS = frozenset(
    {"add", "append", "clear", "extend", "insert", "pop", "remove", "setdefault", "sort", "update"}
)


@dataclass(frozen=True)
class Statement:
    """One statement at the top level of a cell, and what it does with the notebook's names."""

    text: str
    reads: frozenset[str]
    binds: frozenset[str]
    changes: frozenset[str]  # in place, as ``A[0] = 1`` does
    is_import: bool


def statements(cells: Iterable[str]) -> list[Statement]:
    """The statements of some code cells. A cell that is not valid Python has none.

    >>> [(each.text, set(each.reads)) for each in statements(["y = x+1"])]
    [('y = x + 1', {'x'})]
    """
    return [statement for source in cells for statement in _parsed(source)]


def needs(code: list[Statement]) -> set[str]:
    """The names that the code reads before it has given them a value."""
    needed: set[str] = set()
    for statement in reversed(code):
        needed = (needed - statement.binds) | statement.reads
    return needed


def support(names: set[str], earlier: list[Statement]) -> list[Statement]:
    """Those of the earlier statements on which the values of the names depend, in their order.

    >>> code = statements(["a = 1", "b = 2", "c = [a]", "c.append(3)", "print(c)"])
    >>> [each.text for each in support({"c"}, code)]
    ['a = 1', 'c = [a]', 'c.append(3)']
    """
    found = []
    for statement in reversed(earlier):
        if names & (statement.binds | statement.changes):
            found.append(statement)
            names = (names - statement.binds) | statement.reads
    return found[::-1]


@cache
def _parsed(source: str) -> list[Statement]:
    try:
        tree = ast.parse(TransformerManager().transform_cell(source))  # which knows %magics
        return [_statement(part) for node in tree.body for part in _one_import_each(node)]
    except (SyntaxError, ValueError, RecursionError):
        return []


def _one_import_each(node: ast.stmt) -> list[ast.stmt]:
    if isinstance(node, ast.Import):
        return [ast.Import([name]) for name in node.names]
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [name], node.level) for name in node.names]
    return [node]


def _statement(node: ast.stmt) -> Statement:
    text = ast.unparse(node)
    table = symtable.symtable(text, "cell", "exec")
    binds = {
        symbol.get_name()
        for symbol in table.get_symbols()
        if symbol.is_assigned() or symbol.is_imported()
    }
    reads = _globals_read(table)
    changes: set[str] = set()
    if not isinstance(node, ast.FunctionDef | ast.ClassDef):
        changes = {name for part in ast.walk(node) for name in _changed_by(part)}

    # A comprehension's variable is its own. So, nearly always, are those that a loop sets first.
    for part in ast.walk(node):
        if isinstance(part, ast.comprehension):
            binds -= _names_in(part.target)
    if isinstance(node, ast.For):
        set_first = binds - needs([_statement(part) for part in node.body])
        reads -= (_names_in(node.target) | set_first) - _names_in(node.iter)
        changes -= set_first
    is_import = isinstance(node, ast.Import | ast.ImportFrom)
    reads |= changes
    return Statement(text, frozenset(reads), frozenset(binds), frozenset(changes), is_import)


def _globals_read(table: symtable.SymbolTable) -> set[str]:
    """The notebook's names that are read in a scope, or in any function inside it."""
    names = {
        symbol.get_name()
        for symbol in table.get_symbols()
        if symbol.is_referenced() and symbol.is_global()
    }
    return names.union(*map(_globals_read, table.get_children()))


def _changed_by(node: ast.AST) -> set[str]:
    """The name that ``x += 1``, ``x[0] = 1``, ``x.a = 1`` or ``x.append(1)`` changes."""
    changed: ast.expr
    if isinstance(node, ast.AugAssign):
        changed = node.target
    elif isinstance(node, ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store):
        changed = node
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        changed = node.value.func
        if getattr(changed, "attr", "") not in CHANGING_METHODS:
            return set()
    else:
        return set()
    while isinstance(changed, ast.Subscript | ast.Attribute):
        changed = changed.value
    return {changed.id} if isinstance(changed, ast.Name) else set()


def _names_in(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
