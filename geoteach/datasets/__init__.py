"""The networks of the course. Each says whether it is reconstructed or simulated."""

import lazy_loader

# The public names are listed in __init__.pyi, where editors can read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
