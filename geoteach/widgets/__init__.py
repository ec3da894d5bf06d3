"""The widgets of the lessons. Each wires controls to a computation and a picture."""

import lazy_loader

# The public names are listed in __init__.pyi, where editors can read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
