"""The two figures that hold no data."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from common import BLUE, GREY, REAL, VIRTUAL
from matplotlib.axes import Axes

import vsm

Point = tuple[float, float]
#: In the sketches: the virtual source, a receiver, and the depth of a reflector.
A, B, FLOOR = (4.0, 4.0), (6.0, 4.0), 6.0


def _ray(panel: Axes, *points: Point, color: str = REAL) -> None:
    panel.plot(*np.transpose(points[:-1]), color=color, linewidth=0.9)
    style = {"arrowstyle": "-|>", "color": color, "linewidth": 0.9, "shrinkA": 0, "shrinkB": 2}
    panel.annotate("", points[-1], points[-2], arrowprops=style)


def _blank(panel: Axes) -> None:
    panel.set(xlim=(0, 10), ylim=(6.8, -0.9), xticks=[], yticks=[], aspect=1)


def _section(panel: Axes, shots: np.ndarray, *, rough: bool = True) -> None:
    """The surface with its `shots`, an overburden, the well and a reflector."""
    _blank(panel)
    panel.axhspan(
        0, 2.4, facecolor="#f1e6d2" if rough else "white", edgecolor="#d6c29c", hatch="o" * rough
    )
    panel.axhline(FLOOR, color=GREY)
    panel.plot(np.arange(2, 9), np.full(7, A[1]), "v", color=BLUE)
    panel.plot(shots, np.zeros(len(shots)), "*", color=REAL, markersize=5)
    panel.plot(*A, "v", color=VIRTUAL, markersize=6)
    panel.text(A[0] - 0.3, A[1] + 0.8, "α", ha="right")
    panel.text(B[0] + 0.3, B[1] + 0.8, "β")


def principle(*, target: Path) -> None:
    titles = ["A source, recorded all around", "The records sent back, reversed"]
    titles += ["Only the upper half is recorded", "What the well records"]
    titles += ["Reciprocal of one trace", "That trace sent back, reversed"]
    centre, line = np.array([5.0, 3.0]), np.arange(0.5, 10, 0.75)
    with vsm.figure(target, rows=2, cols=3, height=9, titles=titles) as panels:
        for panel in panels[:3]:
            _blank(panel)
            panel.plot(*centre, "o", color=VIRTUAL)
        for angle in np.arange(15, 360, 30):
            way = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
            inner, outer = tuple(centre + 0.5 * way), tuple(centre + 3.1 * way)
            _ray(panels[0], inner, outer)
            _ray(panels[1], outer, inner)
            _ray(
                panels[2],
                *((outer, inner) if angle > 180 else (inner, outer)),
                color=REAL if angle > 180 else VIRTUAL,
            )
            for panel in panels[: 2 + (angle > 180)]:
                panel.plot(*(centre + 3.3 * way), "s", color=BLUE)
        path = [(2.0, 0.0), (3.0, 0.8), (2.4, 1.5), (3.2, 2.4), A]
        for panel, shots in zip(panels[3:], (line, [2.0], [2.0]), strict=True):
            _section(panel, np.asarray(shots))
        _ray(panels[4], *path[::-1])
        for panel in (panels[3], panels[5]):
            _ray(panel, *path)
            _ray(panel, A, (5.0, FLOOR), B, color=VIRTUAL)


def rays(*, target: Path) -> None:
    titles = ["Shots around the specular ray", "Scattering widens the angles"]
    with vsm.figure(target, cols=2, width=12, height=5, titles=titles) as (specular, scattered):
        _section(specular, np.arange(0.5, 3.6, 0.5), rough=False)
        _ray(specular, (2.0, 0.0), A)
        _ray(specular, A, (5.0, FLOOR), B, color=VIRTUAL)
        _section(scattered, np.arange(3, 5.1, 0.5))
        for end, turn in ((3.0, 0.8), (5.0, 7.5)):
            _ray(scattered, (end, 0.0), A)
            _ray(scattered, (end, 0.0), (turn, 1.9), A, color=BLUE)
