"""Public names that are imported on first use."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_exports(
    package: str, exports: Mapping[str, str], modules: str = ""
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """The ``__all__``, ``__getattr__`` and ``__dir__`` of a package.

    ``exports`` maps each module to the names it offers; ``modules`` are offered whole.
    """
    homes = {name: module for module, names in exports.items() for name in names.split()}
    names = sorted([*homes, *modules.split()])

    def find(name: str) -> Any:
        if name in homes:
            return getattr(import_module(f"{package}.{homes[name]}"), name)
        if name in names:
            return import_module(f"{package}.{name}")
        raise AttributeError(f"{package} has no {name!r}. It offers {', '.join(names)}.")

    return names, find, lambda: names
