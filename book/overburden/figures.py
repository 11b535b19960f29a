"""The sketches, and the figures that sfvsplot does not draw."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from overburden import earth, peace, scores

import vsm
from vsm.plot.style import BLACK, BLUE, GREY, RED

Point = tuple[float, float]
NOTE = "Synthetic stand-in, not field data"
#: In the sketches: the virtual source, a receiver, and the depth of a reflector.
A, B, FLOOR = (4.0, 4.0), (6.0, 4.0), 6.0


def _ray(panel: Axes, *points: Point, color: str = BLACK) -> None:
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
    panel.plot(shots, np.zeros(len(shots)), "*", color=BLACK, markersize=5)
    panel.plot(*A, "v", color=RED, markersize=6)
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
            panel.plot(*centre, "o", color=RED)
        for angle in np.arange(15, 360, 30):
            way = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
            inner, outer = tuple(centre + 0.5 * way), tuple(centre + 3.1 * way)
            _ray(panels[0], inner, outer)
            _ray(panels[1], outer, inner)
            _ray(
                panels[2],
                *((outer, inner) if angle > 180 else (inner, outer)),
                color=BLACK if angle > 180 else RED,
            )
            for panel in panels[: 2 + (angle > 180)]:
                panel.plot(*(centre + 3.3 * way), "s", color=BLUE)
        path = [(2.0, 0.0), (3.0, 0.8), (2.4, 1.5), (3.2, 2.4), A]
        for panel, shots in zip(panels[3:], (line, [2.0], [2.0]), strict=True):
            _section(panel, np.asarray(shots))
        _ray(panels[4], *path[::-1])
        for panel in (panels[3], panels[5]):
            _ray(panel, *path)
            _ray(panel, A, (5.0, FLOOR), B, color=RED)


def rays(*, target: Path) -> None:
    titles = ["Shots around the specular ray", "Scattering widens the angles"]
    with vsm.figure(target, cols=2, width=12, height=5, titles=titles) as (specular, scattered):
        _section(specular, np.arange(0.5, 3.6, 0.5), rough=False)
        _ray(specular, (2.0, 0.0), A)
        _ray(specular, A, (5.0, FLOOR), B, color=RED)
        _section(scattered, np.arange(3, 5.1, 0.5))
        for end, turn in ((3.0, 0.8), (5.0, 7.5)):
            _ray(scattered, (end, 0.0), A)
            _ray(scattered, (end, 0.0), (turn, 1.9), A, color=BLUE)


def repeatability(*paths: Path, target: Path) -> None:
    base, shifted, aligned, virtual, moved = paths
    pairs = (shifted, base, 0.7), (aligned, base, 0.7), (moved, virtual, 0.37)
    titles = ["Raw", "After statics", "Virtual sources"]
    with vsm.figure(target, cols=3, height=5.5, titles=titles) as panels:
        for panel, pair, label in zip(
            panels, pairs, ("Shot", "Shot", "Virtual source"), strict=True
        ):
            x, curves = scores.curves_of(*pair)
            for limit, curve in curves.items():
                panel.plot(x, curve, label=f"to {limit} m", linewidth=0.8)
            panel.set(xlabel=f"{label} (m)", ylabel="NRMS (%)", ylim=(0, None))
            panel.grid()
        panels[1].set_ylim(panels[0].get_ylim())
        panels[2].legend(title="Offsets")


def apertures(ideal: Path, *paths: Path, size: earth.Size, target: Path) -> None:
    *virtual, rough, smooth = paths
    titles = ["Reflections recovered, by offset", "Focus of a short line of shots"]
    with vsm.figure(target, cols=2, height=6, titles=titles) as (left, right):
        labels = ("All shots", "±300 m of the specular ray", "All shots, smooth overburden")
        for path, label in zip(virtual, labels, strict=True):
            left.plot(scores.BANDS - 50, scores.by_offset(path, ideal, size), "o-", label=label)
        left.set(xlabel="Offset (m)", ylabel="Match with the ideal source", ylim=(0, 1))
        right.plot(*scores.focus(rough), label="Scattering")
        right.plot(*scores.focus(smooth), label="Smooth", color=BLUE)
        right.set(xlabel="Offset (m)", ylabel="Amplitude at lag zero")
        for panel in (left, right):
            panel.grid()
            panel.legend()


def site(*paths: Path, size: peace.Size, target: Path) -> None:
    """The stand-in's monitor model with its geometry, and the impedance of both surveys."""
    (vp, (z, x)), *others = map(vsm.read_rsf, paths)
    rho, base_vp, base_rho = (values for values, _ in others)
    titles = ["Monitor survey", "Impedance left of the fault"]
    with vsm.figure(target, cols=2, height=7, titles=titles, note=NOTE) as (left, right):
        picture = left.imshow(vp.T, extent=(x.origin, x.last, z.last, z.origin), aspect="auto")
        left.figure.colorbar(picture, label="P velocity (m/s)")
        left.plot(
            peace.SHOTS.values, np.full(peace.SHOTS.n, earth.SHOT_DEPTH), ".", color=RED, ms=2
        )
        left.plot(*size.well.T, "v", color="white", markersize=2)
        left.plot(size.spread.values, np.zeros(size.surface), "v", color=BLACK, clip_on=False)
        left.set(xlabel="Distance (m)", ylabel="Depth (m)")
        column = scores.index(x, (peace.STEAM[0] + peace.FAULT) / 2)
        right.plot((base_vp * base_rho)[column] / 1e6, z.values, label="Baseline")
        right.plot((vp * rho)[column] / 1e6, z.values, label="Monitor", linewidth=0.8)
        right.set(xlabel="P impedance (MPa s/m)", ylabel="Depth (m)", ylim=(z.last, 0))
        right.legend()
