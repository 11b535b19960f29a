"""The figures that sfvsplot does not draw."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from common import BLUE, GREY, REAL, VIRTUAL
from shear import seabed

import vsm

NOTE = "Synthetic stand-in, not field data"


def sketch(*, target: Path) -> None:
    """The rays of a virtual source, and the S and P lobes of a horizontal force."""
    titles = ["Two records share the path down to α", "The lobes of a horizontal force"]
    with vsm.figure(target, cols=2, height=5.6, titles=titles) as (rays, lobes):
        rays.axhspan(0, 2.4, color="#f1e6d2")
        rays.axhline(6, color=GREY)
        rays.plot(np.arange(0.5, 10, 0.75), np.zeros(13), "*", color=REAL, markersize=5)
        rays.plot(np.arange(2, 9), np.full(7, 4), "v", color=BLUE)
        rays.plot([2, 3, 2.4, 3.2, 4], [0, 0.8, 1.5, 2.4, 4], color=REAL)
        rays.plot([4, 5, 6], [4, 6, 4], color=VIRTUAL)
        labels = {"Overburden": (6.5, 1.4), "α": (3.4, 4.7), "β": (6.2, 4.7), "SS": (5.4, 5.7)}
        for text, place in labels.items():
            rays.text(*place, text)
        rays.set(xlim=(0, 10), ylim=(6.8, -0.9), xticks=[], yticks=[], aspect=1)
        angle = np.linspace(0, 2 * np.pi, 361)
        way = np.array([np.sin(angle), -np.cos(angle)])
        lobes.plot(*(0.5 * np.abs(np.sin(angle)) * way), color=GREY, label="P: cut by the gate")
        lobes.plot(*(np.abs(np.cos(angle)) * way), "--", color=GREY, label="S up: no shots below")
        lobes.fill(*(np.maximum(np.cos(angle), 0) * way), color=VIRTUAL, label="S down: kept")
        lobes.annotate("", (0.35, 0), (-0.35, 0), arrowprops={"arrowstyle": "<|-|>", "color": REAL})
        lobes.set(xlim=(-0.65, 2.4), ylim=(-1.17, 1.17), xticks=[], yticks=[], aspect=1)
        lobes.legend(loc="center right")


def logs(vp: Path, vs: Path, log: Path, uncertainty: Path, *, target: Path) -> None:
    p, s, found, reach = map(vsm.read, (vp, vs, log, uncertainty))
    titles = ["The model", "Interval S velocities"]
    with vsm.figure(target, cols=2, height=6.5, titles=titles, note=NOTE) as (whole, well):
        whole.plot(p, p.depth, color=BLUE, label="P", linewidth=0.8)
        whole.set(ylabel="Depth (m)", ylim=(seabed.BOTTOM, 0))
        marks = {"fmt": ".", "color": VIRTUAL, "markersize": 3, "elinewidth": 0.7}
        well.errorbar(found, found.receiver_z, xerr=reach, label="Virtual checkshot", **marks)
        well.set(xlim=(300, 1200), ylim=(seabed.WELL.last, seabed.SOURCE))
        for panel in (whole, well):
            panel.plot(s, s.depth, color=REAL, label="True S", linewidth=0.8)
            panel.set(xlabel="Velocity (m/s)")
            panel.legend(loc="upper right")
