"""The Virtual Source Method: turn buried or seabed receivers into sources.

`read` gives a survey as an ``xarray.DataArray``, whose ``.vsm`` accessor has each program as a
method. The other public names, listed in ``__init__.pyi``, work on plain arrays. They load on first
use, because every stage of a pipe pays for what it imports. Submodules other than ``vsm.proj`` are
internal.

>>> import vsm
>>> p, vz = vsm.example_survey()
>>> up, down = p.vsm.updown(vz)
>>> up.vsm.correlate(down.vsm.gate(), maxlag=0.5).dims
('source', 'receiver', 'lag')
"""

import lazy_loader

from vsm import registration

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

registration.import_with("xarray", "vsm.accessor")
