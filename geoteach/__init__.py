"""Finding blunders in survey networks, and knowing how far to trust the result.

Every public name is loaded when it is first used, so that ``import geoteach`` is quick.
"""

import lazy_loader

__version__ = "0.3.0"

# The public names are listed in __init__.pyi, where editors can read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
