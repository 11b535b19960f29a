"""The figures that sfvsplot does not draw."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from shear import seabed

import vsm
from vsm.plot.style import BLACK, BLUE, GREY, RED

NOTE = "Synthetic stand-in, not field data"


def sketch(*, target: Path) -> None:
    """The rays of a virtual source, and the S and P lobes of a horizontal force."""
    titles = ["Two records share the path down to α", "The lobes of a horizontal force"]
    with vsm.figure(target, cols=2, height=5.6, titles=titles) as (rays, lobes):
        rays.axhspan(0, 2.4, color="#f1e6d2")
        rays.axhline(6, color=GREY)
        rays.plot(np.arange(0.5, 10, 0.75), np.zeros(13), "*", color=BLACK, markersize=5)
        rays.plot(np.arange(2, 9), np.full(7, 4), "v", color=BLUE)
        rays.plot([2, 3, 2.4, 3.2, 4], [0, 0.8, 1.5, 2.4, 4], color=BLACK)
        rays.plot([4, 5, 6], [4, 6, 4], color=RED)
        labels = {"Overburden": (6.5, 1.4), "α": (3.4, 4.7), "β": (6.2, 4.7), "SS": (5.4, 5.7)}
        for text, place in labels.items():
            rays.text(*place, text)
        rays.set(xlim=(0, 10), ylim=(6.8, -0.9), xticks=[], yticks=[], aspect=1)
        angle = np.linspace(0, 2 * np.pi, 361)
        way = np.array([np.sin(angle), -np.cos(angle)])
        lobes.plot(*(0.5 * np.abs(np.sin(angle)) * way), color=GREY, label="P: cut by the gate")
        lobes.plot(*(np.abs(np.cos(angle)) * way), "--", color=GREY, label="S up: no shots below")
        lobes.fill(*(np.maximum(np.cos(angle), 0) * way), color=RED, label="S down: kept")
        lobes.annotate(
            "", (0.35, 0), (-0.35, 0), arrowprops={"arrowstyle": "<|-|>", "color": BLACK}
        )
        lobes.set(xlim=(-0.65, 2.4), ylim=(-1.17, 1.17), xticks=[], yticks=[], aspect=1)
        lobes.legend(loc="center right")


def logs(vp: Path, vs: Path, log: Path, uncertainty: Path, *, target: Path) -> None:
    found, reach = (vsm.read_rsf(path)[0] for path in (log, uncertainty))
    titles = ["The model", "Interval S velocities"]
    with vsm.figure(target, cols=2, height=7, titles=titles, note=NOTE) as (whole, shear):
        for path, name, color in ((vp, "P", BLUE), (vs, "S", GREY)):
            values, (depth,) = vsm.read_rsf(path)
            whole.plot(values, depth.values, color=color, label=name, linewidth=0.8)
        whole.plot(
            np.full(seabed.WELL.n, 1300),
            seabed.WELL.values,
            ".",
            color=BLACK,
            ms=2,
            label="Geophones",
        )
        whole.set(xlabel="Velocity (m/s)", ylabel="Depth (m)", ylim=(seabed.BOTTOM, 0))
        shear.plot(values, depth.values, color=GREY, linewidth=0.6, label="Log")
        steps = {"orientation": "horizontal", "baseline": None, "linewidth": 1.4}
        true = seabed.true_velocities(vs)
        shear.stairs(true, seabed.INTERVALS, color=RED, label="Its average", **steps)
        marks = {"fmt": ".", "color": BLACK, "markersize": 3, "elinewidth": 0.7}
        shear.errorbar(found, seabed.WELL.values, xerr=reach, label="Virtual checkshot", **marks)
        shear.set(xlabel="Velocity (m/s)", xlim=(300, 1200), ylim=(seabed.WELL.last, seabed.SOURCE))
        for panel in (whole, shear):
            panel.legend(loc="upper right")
