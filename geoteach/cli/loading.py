"""Loading NumPy for a command, less the parts that no command uses."""

import sys
from importlib import util

#: SciPy takes every name from NumPy, and so loads these, which costs a quarter of its own loading.
UNUSED = ("f2py", "polynomial", "testing")


def load_numpy_lazily() -> None:
    """Import NumPy, and put off its unused parts until something in them is asked for."""
    import numpy as np

    for part in UNUSED:
        name = f"numpy.{part}"
        spec = None if name in sys.modules else util.find_spec(name)
        if spec and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            module = util.module_from_spec(spec)
            sys.modules[name] = module
            spec.loader.exec_module(module)
            setattr(np, part, module)
