"""The methods that compare a monitor with its base."""

from __future__ import annotations

from typing import Literal

from xarray import DataArray

from vsm.accessor.method import Data, Methods, Output, Values, face_of


class TimeLapseMethods(Methods):
    @face_of("sfnrms")
    def nrms(
        self,
        base: Data,
        *,
        measure: Literal[
            "nrms", "predictability", "difference", "noise", "significance", "match"
        ] = "nrms",
        mode: Literal["trace", "gather", "window", "total"] = "trace",
        tmin: float | None = None,
        tmax: float | None = None,
        maxoffset: float | None = None,
        window: float | None = None,
        maxlag: float = 0.0,
        noise: Data | None = None,
        basenoise: Data | None = None,
        minoffset: float | None = None,
        min2: float | None = None,
        max2: float | None = None,
        min3: float | None = None,
        max3: float | None = None,
        mask: Values | None = None,
        live: bool = False,
        sou: Values | None = None,
        rec: Values | None = None,
        pairs: Data | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """How far this monitor is from `base`: NaN for what is left out. Totals are in ``attrs``.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> round(float((3 * p).vsm.nrms(p, mode="total")))
        100
        """
        return self._run("sfnrms", locals())

    @face_of("sfvsalign")
    def align(
        self,
        base: Data | None = None,
        *,
        mode: Literal["local", "static", "match"] = "local",
        tmin: float | None = None,
        tmax: float | None = None,
        maxshift: float | None = None,
        apply: Data | None = None,
        window: float | None = None,
        traces: int = 1,
        per: Literal["trace", "gather", "survey"] = "gather",
        length: float | None = None,
        shifts: Output | None = None,
        filters: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Align this monitor in time with `base`.

        >>> import vsm
        >>> base = vsm.example_survey()[0].sel(shot=0)
        >>> aligned = base.shift(time=1, fill_value=0).vsm.align(base, mode="static", shifts=True)
        >>> round(float(aligned.vsm.outputs["shifts"].median()), 4)
        0.004
        """
        return self._run("sfvsalign", locals())

    @face_of("sfvscommon")
    def common(
        self,
        base: Data,
        *,
        soutol: float | None = None,
        rectol: float | None = None,
        sou: Values | None = None,
        basesou: Values | None = None,
        rec: Values | None = None,
        baserec: Values | None = None,
        souout: Output | None = None,
        recout: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> tuple[DataArray, DataArray]:
        """This monitor and `base`, cut to the traces that both have.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> monitor, base = p.sel(shot=slice(0, None)).vsm.common(p.sel(shot=slice(None, 50)))
        >>> base.shot.values.tolist()
        [0.0, 10.0, 20.0, 30.0, 40.0, 50.0]
        """
        return self._run_for("sfvscommon", locals(), "baseout")
