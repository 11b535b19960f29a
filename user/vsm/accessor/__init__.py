"""The programs as methods of ``xarray.DataArray``, under ``.vsm``."""

import xarray as xr

from vsm.accessor.conditioning import ConditioningMethods
from vsm.accessor.files import FileMethods
from vsm.accessor.imaging import ImagingMethods
from vsm.accessor.plotting import PlottingMethods
from vsm.accessor.redatuming import RedatumingMethods
from vsm.accessor.timelapse import TimeLapseMethods


@xr.register_dataarray_accessor("vsm")
class Accessor(
    ConditioningMethods,
    RedatumingMethods,
    TimeLapseMethods,
    ImagingMethods,
    PlottingMethods,
    FileMethods,
):
    """Each program as a method, with the program's own parameters, defaults and checks."""
