"""The widgets of the lessons. Each wires controls to a computation and a picture."""

from geoteach.lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "global_test": "GlobalTestExplorer",
    },
)
