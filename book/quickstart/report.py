"""The NRMS after each step, as a table and as a figure."""

import json
from pathlib import Path

import numpy as np
from earth import RESERVOIR

import vsm

STEPS = {
    "total": "sfvscorr alone",
    "separated": "+ sfupdown",
    "gated": "+ sfvsgate",
    "deconvolved": "+ sfspecdecon",
    "mdd": "or sfvsmdd",
}


def table(*files: Path) -> dict[str, float]:
    nrms = {step: vsm.read_rsf(file)[0].item() for step, file in zip(STEPS, files, strict=True)}
    rows = [f"  {STEPS[step]:16}{value:6.1f}%" for step, value in nrms.items()]
    print("\nNRMS between base and monitor, above the reservoir:", *rows, "", sep="\n")
    return nrms | {"gain": nrms["total"] / nrms["deconvolved"]}


def gathers(numbers: Path, *files: Path, target: Path) -> None:
    """The central virtual gather of each step, over its time-lapse difference at the same gain."""
    nrms = json.loads(numbers.read_text())
    note = "Synthetic survey. Below the seabed only the reservoir, at the marks, has changed."
    with vsm.figure(target, rows=2, cols=len(STEPS), width=20, height=11, note=note) as panels:
        for i, (step, title) in enumerate(STEPS.items()):
            base, monitor = (vsm.read(file).sel(source=0) for file in files[2 * i : 2 * i + 2])
            clip = 0.7 * float(abs(base.sel(receiver=slice(-250, 250), lag=slice(0.202, 1))).max())
            extent = (base.receiver.values[0], base.receiver.values[-1], base.lag.values[-1], 0)
            upper, lower = panels[i :: len(STEPS)]
            for panel, data in ((upper, base), (lower, monitor - base)):
                panel.imshow(data.T, "gray", vmin=-clip, vmax=clip, extent=extent, aspect="auto")
                panel.set(xlim=(-300, 300), ylim=(0.9, 0.18), xticks=(-200, 0, 200))
                panel.tick_params(labelleft=i == 0, labelbottom=panel is lower)
                for x, marker in ((-285, ">"), (285, "<")):
                    panel.plot(x, np.hypot(RESERVOIR, x / 2000), marker, color="orange", ms=5)
            upper.set_title(title, fontweight="bold")
            lower.set_title(f"NRMS {nrms[step]:.1f}%")
            lower.set_xlabel("Offset (m)")
        panels[0].set_ylabel("Virtual gather\nTime (s)")
        panels[len(STEPS)].set_ylabel("Monitor − base\nTime (s)")
