"""The figures that sfvsplot does not draw."""

from __future__ import annotations

from pathlib import Path

import dome
import numpy as np
import scores
from matplotlib.colors import BoundaryNorm

import vsm
from vsm.plot.style import BLUE, GREY


def outlines() -> dome.Cube:
    """The salt's edge and the beds, as lines for sfvsplot."""
    depth = np.linspace(dome.CREST, dome.BOTTOM, 200)
    lines = [np.column_stack([dome.flank(depth), depth])]
    for far in dome.BEDS:
        x = np.linspace(dome.flank(far - dome.LIFT), 0, 200)
        lines.append(np.column_stack([x, dome.bed(far, x)]))
    return np.array(lines), (vsm.Axis(2), vsm.Axis(200), vsm.Axis(len(lines)))


def placed(*paths: Path, target: Path, size: dome.Size) -> None:
    """What each image puts in its place, and what rays predict for the virtual sources."""
    reflectors = scores.flank(), scores.beds()
    real, virtual, real_zero, virtual_zero = (scores.Image(p, size.frequency).placed for p in paths)
    tests = {
        "Prestack, real": real,
        "Prestack, virtual": virtual,
        "Prestack, by rays": lambda reflector: scores.predicted(reflector, size, prestack=True),
        "Zero offset, real": real_zero,
        "Zero offset, virtual": virtual_zero,
        "Zero offset, by rays": lambda reflector: scores.predicted(reflector, size, prestack=False),
    }
    with vsm.figure(target, rows=2, cols=3, width=14, height=11, titles=list(tests)) as panels:
        for panel, test in zip(panels, tests.values(), strict=True):
            for reflector in reflectors:
                x, z, good = reflector.x / 1000, reflector.z / 1000, test(reflector)
                panel.plot(x[~good], z[~good], ".", color=GREY, markersize=0.5)
                panel.plot(x[good], z[good], ".", color=BLUE, markersize=3)
            panel.set(xlim=(-1.5, 0), ylim=(4.7, 0.7))
        for panel in panels[::3]:
            panel.set_ylabel("Depth (km)")
        for panel in panels[3:]:
            panel.set_xlabel("Distance (km)")


def charts(*paths: Path, target: Path, gradients: tuple[float, ...]) -> None:
    """The distance from reflector to shot, by depth and dip."""
    levels = [0, 1, 2, 3, 5, 7.5, 10, 15, 20, 30]
    steps = BoundaryNorm(levels, 256, extend="max")
    titles = [f"Gradient {gradient:g} per second" for gradient in gradients]
    with vsm.figure(target, cols=2, height=6.5, titles=titles) as panels:
        for panel, path in zip(panels, paths, strict=True):
            chart, (depth, dip) = vsm.read_rsf(path)
            values = dip.values, depth.values / 1000, chart.T / 1000
            filled = panel.contourf(*values, levels, cmap="viridis_r", norm=steps, extend="max")
            panel.contour(*values, levels[1:], colors="black", linewidths=0.4)
            panel.axvline(90, color="black", linestyle=":", linewidth=0.7)
            panel.set(xlabel="Dip (degrees)", ylim=(depth.last / 1000, 0), xticks=range(0, 180, 30))
        panels[0].set_ylabel("Depth of the reflector (km)")
        label = "Reflector to shot (km)"
        panels[0].figure.colorbar(filled, ax=panels, label=label, ticks=levels, format="%g")
