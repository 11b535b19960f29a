"""Under an offset limit or a shot aperture, sfvscorr's time follows the work that is kept."""

from __future__ import annotations

from dataclasses import replace

import harness
import surveys
from vsm import Axis

SPACING, SHORT, LONG = 10.0, 500, 2000
OPTIONS = "maxoffset=200", "maxoffset=200 aperture=400"


def main() -> None:
    with harness.workspace():
        commands = {}
        for receivers in (SHORT, LONG):
            axes = replace(
                surveys.survey_axes(samples=251),
                receiver=Axis(receivers, 0.0, SPACING, "Receiver", "m"),
                shot=Axis(400, 0.0, SPACING * receivers / 400, "Shot", "m"),
            )
            surveys.write_pair(f"p{receivers}.rsf", f"vz{receivers}.rsf", axes)
            start = f"< p{receivers}.rsf sfvscorr incident=vz{receivers}.rsf"
            commands |= {f"{receivers}, {each}": f"{start} {each} > out.rsf" for each in OPTIONS}
        runs = harness.side_by_side(commands)
    harness.run_table(runs)
    for options in OPTIONS:
        growth = runs[f"{LONG}, {options}"].seconds / runs[f"{SHORT}, {options}"].seconds
        print(f"{options}: {LONG // SHORT}× the receivers take {growth:.1f}× the time")


if __name__ == "__main__":
    main()
