"""The methods that image and model, and the planning of a walkaway survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from xarray import DataArray

from vsm.accessor.method import Data, Methods, Output, Values, call, face_of
from vsm.dsp.wavelet import Wavelet


class ImagingMethods(Methods):
    @face_of("sfvskirch")
    def kirchhoff(
        self,
        vel: float | Data,
        *,
        nz: int | None = None,
        oz: float | None = None,
        dz: float | None = None,
        aperture: float | None = None,
        incidence: float | None = None,
        grad: float = 0.0,
        recvel: float | Data | None = None,
        recgrad: float = 0.0,
        depth: float | None = None,
        soudepth: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        nx: int | None = None,
        ox: float | None = None,
        dx: float | None = None,
        ny: int | None = None,
        oy: float | None = None,
        dy: float | None = None,
        angle: float | None = None,
        flip: bool = False,
        antialias: float = 1.0,
        derivative: float = 0.5,
        phase: float = 0.0,
        time: bool = False,
        datum: float | None = None,
        nt: int | None = None,
        dt: float | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """The Kirchhoff image of this survey or virtual-source data: ``(x, depth)``.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> up, down = p.vsm.updown(vz)
        >>> virtual = up.vsm.mdd(down, vel=1500, freq=25)
        >>> image = virtual.vsm.kirchhoff(1800, oz=300, dz=10, nz=18)
        >>> float(image.sel(x=0).idxmax())  # the top of the reservoir
        450.0
        """
        return self._run("sfvskirch", locals())

    @face_of("sfvsrtm")
    def rtm(
        self,
        vel: float | Data,
        *,
        grad: float = 0.0,
        zerooffset: bool = False,
        nz: int | None = None,
        dz: float | None = None,
        nx: int | None = None,
        dx: float | None = None,
        depth: float | None = None,
        soudepth: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        oz: float | None = None,
        ox: float | None = None,
        refine: int = 1,
        band: Sequence[float] | None = None,
        phase: float = 0.0,
        scheduler: Any = None,
        workers: int | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """The reverse-time image of this survey or virtual-source data: ``(x, depth)``.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> p.sel(shot=[0]).vsm.rtm(1500, oz=0, dz=10, nz=30, refine=2).dims
        ('x', 'depth')
        """
        return self._run("sfvsrtm", locals())

    @face_of("sfvsmodel")
    def model(
        self,
        *,
        vs: Data | None = None,
        den: Data | None = None,
        nt: int | None = None,
        dt: float | None = None,
        freq: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        rho: float = 1000.0,
        free: bool = True,
        t0: float = 0.0,
        wavelet: Data | Wavelet | None = None,
        ns: int = 1,
        s0: float | None = None,
        ds: float | None = None,
        sz: float | None = None,
        nr: int = 1,
        r0: float | None = None,
        dr: float | None = None,
        rz: float | None = None,
        source: Literal["explosion", "fz", "fx"] = "explosion",
        record: Literal["p", "vz", "vx"] = "p",
        refine: int = 1,
        nb: int = 16,
        step: float | None = None,
        reciprocity: bool | None = None,
        scheduler: Any = None,
        workers: int | None = None,
        p: Output | None = None,
        vz: Output | None = None,
        vx: Output | None = None,
        fz_p: Output | None = None,
        fz_vz: Output | None = None,
        fz_vx: Output | None = None,
        fx_p: Output | None = None,
        fx_vz: Output | None = None,
        fx_vx: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Model a survey in this P velocity, ``(x, depth)``: ``(shot, receiver, time)``.

        >>> import numpy as np, xarray as xr, vsm
        >>> grid = {"x": np.arange(0, 200, 10.0), "depth": np.arange(0, 200, 10.0)}
        >>> vp = xr.DataArray(np.full((20, 20), 2000.0), grid)
        >>> vp.vsm.model(freq=20, nt=50, dt=0.004, sou=[[100, 20]], rec=[[100, 150]]).shape
        (1, 1, 50)
        """
        return self._run("sfvsmodel", locals())


@face_of("sfvsaperture")
def aperture(
    vel: float,
    grad: float,
    *,
    distance: float = 0.0,
    depth: float | None = None,
    dip: float | None = None,
    ndepth: int = 1,
    ddepth: float | None = None,
    ndip: int = 1,
    ddip: float = 1.0,
    r0: float | None = None,
    nr: int = 1,
    dr: float | None = None,
    maxoffset: float | None = None,
    unit: str = "m",
    time: Output | None = None,
    crossing: Output | None = None,
    rays: Output | None = None,
    verb: bool | None = None,
    nthreads: int | None = None,
    memsize: float | None = None,
    nan: Literal["error", "zero"] = "error",
) -> DataArray:
    """How far from a well the shots must go to light a reflector: ``(dip, depth)``.

    With receivers there is a third dimension. Where no shot will do, it is NaN.

    >>> import vsm
    >>> offset = vsm.aperture(2200, 0.4, depth=2500, dip=110, distance=1000)
    >>> round(offset.item(), -2)
    8400.0
    """
    return call("sfvsaperture", None, locals())
