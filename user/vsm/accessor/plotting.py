"""The method that draws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from xarray import DataArray

from vsm.accessor.method import Data, File, Methods, Values, face_of


class PlottingMethods(Methods):
    @face_of("sfvsplot")
    def plot(
        self,
        *,
        panels: Data | Sequence[Data | None] | None = None,
        at3: float | Sequence[float | None] | None = None,
        pclip: float | Sequence[float | None] | None = None,
        style: Literal["image", "wiggle", "graph", "fk", "map"]
        | Sequence[Literal["image", "wiggle", "graph", "fk", "map"] | None]
        | None = None,
        color: str | Sequence[str | None] | None = None,
        title: str | Sequence[str | None] | None = None,
        over: Data | Sequence[Data | None] | None = None,
        at1: float | Sequence[float | None] | None = None,
        at2: float | Sequence[float | None] | None = None,
        at4: float | Sequence[float | None] | None = None,
        i1: int | Sequence[int | None] | None = None,
        i2: int | Sequence[int | None] | None = None,
        i3: int | Sequence[int | None] | None = None,
        i4: int | Sequence[int | None] | None = None,
        attribute: Literal["rms", "peak", "mean"]
        | Sequence[Literal["rms", "peak", "mean"] | None]
        | None = None,
        top: float | Sequence[float | None] | None = None,
        bottom: float | Sequence[float | None] | None = None,
        min1: float | Sequence[float | None] | None = None,
        max1: float | Sequence[float | None] | None = None,
        min2: float | Sequence[float | None] | None = None,
        max2: float | Sequence[float | None] | None = None,
        transp: bool | Sequence[bool | None] = False,
        aspect: float | Sequence[float | None] | None = None,
        j2: int | Sequence[int | None] | None = None,
        clip: float | Sequence[float | None] | None = None,
        minval: float | Sequence[float | None] | None = None,
        maxval: float | Sequence[float | None] | None = None,
        gainpanel: Literal["all", "each"]
        | int
        | Sequence[Literal["all", "each"] | int | None] = "all",
        scale: float | Sequence[float | None] = 1.0,
        tpow: float | Sequence[float | None] = 0.0,
        norm: Literal["max", "rms"] | Sequence[Literal["max", "rms"] | None] | None = None,
        overscale: float | Literal["rms"] | Sequence[float | Literal["rms"] | None] = 1.0,
        picks: Values | None = None,
        lines: Values | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        scalebar: bool | Sequence[bool | None] | None = None,
        symbol: bool | Sequence[bool | None] = False,
        label1: str | Sequence[str | None] | None = None,
        label2: str | Sequence[str | None] | None = None,
        barlabel: str | Sequence[str | None] | None = None,
        legend: str | Sequence[str] | None = None,
        note: str | None = None,
        band: Sequence[float] | None = None,
        cols: int | None = None,
        width: float = 16.0,
        height: float | None = None,
        dpi: float = 200.0,
        format: Literal["pdf", "png"] | None = None,
        plot: File | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
        ax: Any = None,
    ) -> Any:
        """Draw this array, and return the Matplotlib axes; a list of them for several panels.

        A list gives a value for each panel. The figure is pyplot's, unless it is written to the
        file `plot`; or one panel goes on the axes `ax`.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> p.sel(shot=0).vsm.plot(tpow=1, title="Pressure").get_ylabel()
        'Time (s)'
        """
        return _drawn(self._array, locals())


def _drawn(array: DataArray, arguments: Mapping[str, Any]) -> Any:
    from matplotlib import figure, pyplot

    from vsm.accessor.session import run

    shown = arguments["ax"] is None and arguments["plot"] is None
    canvas = pyplot.figure() if shown else arguments["ax"] or figure.Figure()
    try:
        run("sfvsplot", array, arguments, canvas)
    except BaseException:
        if shown:
            pyplot.close(canvas)
        raise
    panels = canvas.axes if isinstance(canvas, figure.Figure) else [canvas]
    return panels if len(panels) > 1 else panels[0]
