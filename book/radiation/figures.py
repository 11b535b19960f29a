"""Panels in the f-k plane, with the wavenumbers at which P waves stop propagating."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from radiation import earth, scores
from radiation.earth import Size

import vsm
from vsm.plot.style import RED


def draw(
    panel: Axes, values: np.ndarray, grid: tuple[vsm.Axis, ...], size: Size, **colours: object
) -> AxesImage:
    frequency, wavenumber = grid
    top = 2.5 * size.frequency
    edge = 1e3 * top / earth.VP
    across = [1e3 * (k + side * wavenumber.step / 2) for k, side in ends(wavenumber)]
    down = [f + side * frequency.step / 2 for f, side in ends(frequency)]
    image = panel.imshow(
        values.T, extent=(*across, *down), origin="lower", aspect="auto", **colours
    )
    panel.plot([-edge, 0, edge], [top, 0, top], color="white", linewidth=0.6, linestyle="--")
    panel.set(
        xlim=(-edge, edge), ylim=(0, top), xlabel="Wavenumber (1/km)", ylabel="Frequency (Hz)"
    )
    return image


def ends(axis: vsm.Axis) -> list[tuple[float, int]]:
    return [(axis.origin, -1), (axis.last, 1)]


def spectra(*files: Path, target: Path, size: Size) -> None:
    """The original's seven spectra, each scaled to its own peak: one row for each kind."""
    titles = [
        "Real force",
        "Downgoing",
        "Downgoing, gated",
        "Virtual, ungated",
        "Virtual, gated",
        "Corrected, ungated",
        "Corrected, gated",
    ]
    places = 0, 1, 2, 4, 5, 7, 8
    with vsm.figure(target, rows=3, cols=3, height=16) as panels:
        for letter, title, place, path in zip("abcdefg", titles, places, files, strict=True):
            values, grid = vsm.read_rsf(path)
            level = 20 * np.log10(np.maximum(values / values.max(), 1e-3))
            image = draw(panels[place], level, grid, size, vmin=-36, vmax=0)
            panels[place].set_title(f"({letter}) {title}", loc="left")
        for place in (3, 6):
            panels[place].set_title("", loc="left")
            panels[place].set_axis_off()
        bar = panels[3].inset_axes((0.3, 0, 0.08, 1))
        panels[3].figure.colorbar(image, cax=bar, label="Amplitude below its peak (dB)")


def phases(truth: Path, gated: Path, ungated: Path, *, target: Path, size: Size) -> None:
    with vsm.figure(target, cols=2, height=7, titles=["Gated", "Ungated"]) as panels:
        for panel, path in zip(panels, (gated, ungated), strict=True):
            error, grid = scores.phase_error(path, truth)[0]
            image = draw(panel, error, grid, size, vmin=0, vmax=180, cmap="RdYlBu")
        label, ticks = "Phase error (°)", range(0, 181, 45)
        panels[0].figure.colorbar(image, ax=panels, label=label, ticks=ticks)


def earths(flat: Path, varying: Path, *, target: Path) -> None:
    """Both models of P velocity, with the lines of shots and receivers."""
    reach = earth.SHOT_REACH
    with vsm.figure(target, cols=2, height=5.2, titles=["Flat", "Varying"]) as panels:
        for panel, path in zip(panels, (flat, varying), strict=True):
            vp = np.atleast_2d(vsm.read_rsf(path)[0])
            extent = -earth.REACH, earth.REACH, earth.BOTTOM, 0
            image = panel.imshow(vp.T, extent=extent, vmin=1700, vmax=4400, aspect="auto")
            panel.hlines(earth.SHOT_DEPTH, -reach, reach, RED, linewidth=2, clip_on=False)
            panel.hlines(earth.WELL_DEPTH, -earth.WELL_REACH, earth.WELL_REACH, "black")
            panel.set(xlabel="Distance (m)", ylabel="Depth (m)")
            panel.label_outer()
        panels[0].figure.colorbar(image, ax=panels, label="P velocity (m/s)")
