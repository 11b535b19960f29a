"""The methods that turn receivers into sources."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from xarray import DataArray

from vsm.accessor.alignment import with_whole_incident
from vsm.accessor.method import Data, File, Methods, Output, Values, face_of
from vsm.dsp.wavelet import Wavelet


class RedatumingMethods(Methods):
    @face_of("sfvscorr")
    def correlate(
        self,
        incident: Data | None = None,
        *,
        maxlag: float | None = None,
        norm: Literal["rms", "fold", "rms,fold"] | None = None,
        maxoffset: float | None = None,
        taper: int = 0,
        band: Sequence[float] | None = None,
        freq: float | None = None,
        lags: Literal["causal", "acausal", "both", "sum"] = "causal",
        stack: bool = True,
        sou: Values | None = None,
        rec: Values | None = None,
        depth: float | None = None,
        scheduler: Any = None,
        workers: int | None = None,
        checkpoint: File | None = None,
        every: float = 5.0,
        sources: Sequence[int] | str | None = None,
        at: float | Sequence[float] | None = None,
        layout: Literal["offset", "list", "receiver"] | None = None,
        weights: Values | None = None,
        mask: Values | None = None,
        half: Literal["even", "odd", "noise"] | None = None,
        aperture: float | None = None,
        aptaper: float = 0.0,
        reflector: float | None = None,
        vel: float | Data | None = None,
        grad: float = 0.0,
        endfire: float | None = None,
        method: Literal["correlation", "deconvolution", "coherence"] | None = None,
        eps: float | None = None,
        damping: Literal["fixed", "noise"] = "fixed",
        wavelet: Data | Wavelet | None = None,
        debias: bool | None = None,
        pairs: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Virtual sources by correlation: ``(source, receiver, lag)``.

        ``D[a, b, τ] = Σ_k Σ_t incident[k, a, t] · data[k, b, t + τ]``, over the shots ``k``.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> dict(p.vsm.correlate(maxlag=0.4, maxoffset=50, taper=10).sizes)
        {'source': 41, 'offset': 11, 'lag': 101}
        """
        return self._run("sfvscorr", with_whole_incident(self._array, locals()))

    @face_of("sfvsmdd")
    def mdd(
        self,
        down: Data,
        *,
        maxlag: float | None = None,
        freq: float | None = None,
        maxoffset: float | None = None,
        taper: int = 0,
        vel: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        scheduler: Any = None,
        workers: int | None = None,
        checkpoint: File | None = None,
        every: float = 5.0,
        band: Sequence[float] | None = None,
        wavelet: Data | Wavelet | None = None,
        layout: Literal["offset", "list", "receiver"] | None = None,
        weights: Values | None = None,
        mask: Values | None = None,
        half: Literal["even", "odd", "noise"] | None = None,
        angle: float = 45.0,
        eps: float | None = None,
        decay: float = 1.0,
        reciprocal: bool = False,
        causal: bool = False,
        psf: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Virtual sources by multidimensional deconvolution of this upgoing field by `down`.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> up, down = p.vsm.updown(vz)
        >>> trace = up.vsm.mdd(down, vel=1500, freq=25).sel(source=0, receiver=0)
        >>> round(float(trace.sel(lag=slice(0.2, 0.36)).idxmax()), 2)  # the reservoir
        0.33
        """
        return self._run("sfvsmdd", locals())

    @face_of("sfvsradiation")
    def radiation(
        self,
        down: Data | None = None,
        *,
        psf: Data | None = None,
        freq: float | None = None,
        vel: float | None = None,
        incident: Data | None = None,
        taper: int = 0,
        phase: Data | None = None,
        eps: float = 0.03,
        wavelet: Data | Wavelet | None = None,
        obliquity: float = 0.0,
        method: Literal["amplitude", "complex"] = "amplitude",
        pattern: Output | None = None,
        corrected: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Correct these virtual sources for their radiation pattern.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> up, down = p.vsm.updown(vz)
        >>> virtual = up.vsm.correlate(down, lags="both", maxlag=0.5)
        >>> corrected = virtual.vsm.radiation(down, vel=1500, freq=25, pattern=True)
        >>> corrected.vsm.outputs["pattern"].dims
        ('wavenumber', 'frequency')
        """
        return self._run("sfvsradiation", locals())

    @face_of("sfvsudd")
    def udd(
        self,
        down: Data | None = None,
        *,
        vz: Data | None = None,
        sources: Literal["receivers", "grid"] = "receivers",
        maxoffset: float | None = None,
        maxlag: float | None = None,
        freq: float | None = None,
        rho: float = 1000.0,
        jump: int = 1,
        aperture: float | None = None,
        vel: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        scheduler: Any = None,
        workers: int | None = None,
        band: Sequence[float] | None = None,
        wavelet: Data | Wavelet | None = None,
        angle: float = 30.0,
        eps: float | None = None,
        half: Literal["even", "odd", "noise"] | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Virtual sources by up-down deconvolution, one receiver gather at a time.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> trace = p.sel(receiver=[0]).vsm.udd(vz=vz.sel(receiver=[0]), freq=25).squeeze()
        >>> round(float(trace.sel(lag=slice(0.2, 0.36)).idxmax()), 2)  # the reservoir
        0.33
        """
        return self._run("sfvsudd", locals())

    @face_of("sfvscheckshot")
    def checkshot(
        self,
        *,
        arrival: Literal["first", "strongest"] = "first",
        span: float | None = None,
        rec: Values | None = None,
        uncertainty: Output | None = None,
        timedepth: Output | None = None,
        table: Output | None = None,
        picks: Values | None = None,
        mask: Values | None = None,
        sou: Values | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """The interval velocity at each level of this well, by the virtual checkshot.

        >>> import numpy as np, xarray as xr, vsm
        >>> depth = xr.DataArray(np.arange(200, 400, 10.0), dims="depth")
        >>> time = xr.DataArray(np.arange(300) * 0.001, dims="time")
        >>> phase = (np.pi * 40 * (time - depth / 2500)) ** 2
        >>> vsp = ((1 - 2 * phase) * np.exp(-phase)).assign_coords(depth=depth, time=time)
        >>> round(float(vsp.vsm.checkshot().median()), -1)
        2500.0
        """
        return self._run("sfvscheckshot", locals())
