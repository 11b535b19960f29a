"""The figures that are not plain sections."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

import vsm
from timelapse import mars, scores
from vsm.plot.style import BLACK, BLUE, GREY, RED

NOTE = "Synthetic stand-in"
_WATER = "#dcecf7"


def setting(*, target: Path, size: mars.Size) -> None:
    axes, earth = size.axes(), mars.layers()
    with vsm.figure(target, cols=2, height=6, titles=["Survey", "Layers"], note=NOTE) as (
        line,
        log,
    ):
        line.get_gridspec().set_width_ratios([2.6, 1])
        line.axhspan(0, 1, color=_WATER)
        for top in earth.tops[1:]:
            line.axhline(top / 1e3, color=GREY, linewidth=0.3)
        line.axhspan(*(1 + np.array(mars.RESERVOIR) / 1e3), color=RED, alpha=0.4, label="Reservoir")
        shots = axes.shot.values[size.fired] / 1e3
        line.plot(shots, 0 * shots, ".", color=RED, markersize=2, label="Shots")
        receivers = axes.receiver.values / 1e3
        line.plot(receivers, 0 * receivers + 1, "v", color=BLACK, markersize=1.5, label="Receivers")
        line.set(xlabel="Distance (km)", ylabel="Depth (km)", ylim=(3.7, -0.15))
        line.legend(loc="center left", markerscale=2)
        edges = np.append(earth.tops, 3700) / 1e3
        for values, label in ((earth.velocity, "P"), (earth.shear, "S")):
            log.stairs(values / 1e3, edges, orientation="horizontal", baseline=None, label=label)
        log.set(xlabel="Velocity (km/s)", ylim=(3.7, -0.15))
        log.legend(loc="upper right")


def rays(*, target: Path) -> None:
    """Paths from a virtual source at A to a receiver at B. The seabed is at 1."""
    primary = ([1, 2.5, 4], [1, 2.3, 1], BLACK, "-")
    surface = ([1, 2.5, 4], [1, 0, 1], BLUE, "--")
    pegleg = ([1, 1.6, 2.6, 3.5, 4], [1, 2.3, 0, 2.3, 1], BLUE, "--")
    titles = ["Total with total", "Down with up", "What separation leaves"]
    with vsm.figure(target, cols=3, height=4, titles=titles) as panels:
        for panel, paths in zip(panels, ([primary, surface], [primary], [pegleg]), strict=True):
            panel.axhspan(0, 1, color=_WATER)
            panel.axhline(2.3, color=GREY)
            for x, z, color, style in paths:
                panel.plot(x, z, style, color=color)
            panel.plot([1, 4], [1, 1], "v", color=RED)
            panel.text(0.6, 0.95, "A")
            panel.text(4.2, 0.95, "B")
            panel.set(xlim=(0.3, 4.7), ylim=(2.5, 0), xticks=[], yticks=[])


def sources(*files: Path, target: Path, position: float) -> None:
    """The base and repeat autocorrelations, their difference, and that of the self-decons."""
    gathers = [scores.receiver_gather(file, position) for file in files]
    axes = gathers[0][1]
    a, b, c, d = (gather for gather, _ in gathers)
    titles = ["Base", "Repeat", "Repeat − base", "Self-decons, repeat − base"]
    extent = (axes.shot.origin / 1e3, axes.shot.last / 1e3, axes.time.last, axes.time.origin)
    with vsm.figure(target, rows=2, cols=2, height=10, titles=titles, note=NOTE) as panels:
        for panel, data in zip(panels, (a, b, b - a, d - c), strict=True):
            panel.imshow(data.T, "gray", vmin=-0.15, vmax=0.15, extent=extent, aspect="auto")
            panel.set(xlabel="Shot (km)", ylabel="Lag (s)", ylim=(0.5, -0.5))


def lapse(*files: Path, target: Path) -> None:
    """A base and a repeat image, and their difference, each in units of the base's rms."""
    (base, (time, x)), (repeat, _) = (vsm.read_rsf(file) for file in files)
    titles = ["Base", "Repeat", "Repeat − base, × 3"]
    with vsm.figure(target, cols=3, height=6.5, titles=titles, note=NOTE) as panels:
        for panel, data in zip(panels, (base, repeat, 3 * (repeat - base)), strict=True):
            _image(panel, data / base[:, time.values > scores.TIMES[0]].std(), time, x)
        panels[0].set_ylabel("Time below the seabed (s)")


def change(*files: Path, target: Path, titles: list[str]) -> None:
    """Monitor minus base about the reservoir, in units of the base's rms there."""
    top, bottom = scores.reservoir_window()
    with vsm.figure(target, rows=2, cols=4, height=9, titles=titles, note=NOTE) as panels:
        for i, panel in enumerate(panels[: len(titles)]):
            (base, (time, x)), (monitor, _) = (vsm.read_rsf(f) for f in files[2 * i : 2 * i + 2])
            level = base[:, (time.values >= top) & (time.values <= bottom)].std()
            _image(panel, 6 * (monitor - base) / level, time, x)
            panel.set(ylim=(bottom + 0.3, top - 0.7), ylabel="" if i % 4 else "Time (s)")
        panels[-1].set_visible(False)


def _image(panel: Axes, data: np.ndarray, time: vsm.Axis, x: vsm.Axis) -> None:
    extent = (x.origin / 1e3, x.last / 1e3, time.last, time.origin)
    # Flat layers lose nothing if every second trace is drawn, and the PDF is half the size.
    panel.imshow(data[::2].T, "gray", vmin=-3, vmax=3, extent=extent, aspect="auto")
    panel.plot(extent[0], np.mean(mars.reservoir_times()), ">", color=RED, clip_on=False)
    panel.set_xlabel("Distance (km)")
