"""The curves of scores."""

from __future__ import annotations

from pathlib import Path

from common import BLUE, GREEN, GREY, ORANGE, REAL, VIRTUAL
from overburden import scores

import vsm


def repeatability(*paths: Path, target: Path) -> None:
    curves = {"Shots": REAL, "A static for each shot": BLUE, "For each trace": GREEN}
    curves["Virtual sources"] = VIRTUAL
    titles = [f"Offsets to {scores.NEAR} m", "Offsets to 800 m"]
    with vsm.figure(target, cols=2, height=6, titles=titles) as panels:
        for panel, limit in zip(panels, (scores.NEAR, 800), strict=True):
            for path, (label, color) in zip(paths, curves.items(), strict=True):
                nrms = scores.averaged(vsm.read(path), limit)
                panel.plot(nrms[nrms.dims[0]], nrms, label=label, color=color, linewidth=0.8)
            panel.set(xlabel="Source (m)", ylabel="NRMS (%)", ylim=(0, 150))
        panels[0].legend()


def apertures(ideal: Path, *paths: Path, frequency: float, target: Path) -> None:
    curves = {"All shots": VIRTUAL, "About the straight ray": ORANGE, "About the bent ray": BLUE}
    curves["All shots, smooth overburden"] = GREY
    titles = ["Reflections recovered, by offset", "Focus of a short line of shots"]
    with vsm.figure(target, cols=2, height=6, titles=titles) as (left, right):
        for path, (label, color) in zip(paths[:4], curves.items(), strict=True):
            found = scores.by_offset(path, ideal, frequency)
            left.plot(found.offset, found, "o-", label=label, color=color)
        left.set(xlabel="Offset (m)", ylabel="Match with the ideal source", ylim=(0, 1))
        left.legend()
        rough, smooth = map(scores.focus, paths[4:])
        right.plot(rough.offset, rough, label="Scattering", color=VIRTUAL)
        right.plot(smooth.offset, smooth, label="Smooth", color=GREY)
        right.set(xlabel="Offset (m)", ylabel="Amplitude at lag zero")
        right.legend()
