"""The Virtual Source Method: turn buried or seabed receivers into sources.

The public names are those in ``__init__.pyi``. They load on first use, because every stage of a
pipe pays for what it imports. Submodules other than ``vsm.proj`` are internal.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
