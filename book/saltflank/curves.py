"""The one figure that sfvsplot does not draw."""

import json
from pathlib import Path

from common import BLUE, REAL, VIRTUAL

import vsm


def lengths(scores: Path, *, target: Path) -> None:
    """The share of the flank that is placed, and that rays light, against the end of the line."""
    n = json.loads(scores.read_text())
    ends = [last / 1000 for last in n["lines"]]
    with vsm.figure(target, cols=2, height=5.8, titles=["Prestack", "Zero offset"]) as panels:
        for panel, kind in zip(panels, ("", "-zero"), strict=True):
            panel.plot(ends, n[f"placed{kind}"], "o-", color=VIRTUAL, label="Virtual sources")
            panel.plot(ends, n[f"lit{kind}"], ".--", color=BLUE, label="Lit by rays")
            panel.axhline(n[f"flank-real{kind}"], color=REAL, linewidth=0.8, label="Real sources")
            panel.set(xlabel="Last shot (km)", ylabel="Flank placed (%)", ylim=(0, 100))
        panels[0].legend(loc="lower right")
