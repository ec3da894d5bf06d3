"""Displacements between two epochs, checked round by round (Henriques and Casaca)."""

import lazy_loader

# The public names are listed in __init__.pyi, where editors can read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
