"""Every program's peak memory beside its memsize=, on inputs and outputs many times larger."""

from __future__ import annotations

import numpy as np

import harness
import surveys
import vsm
from vsm.runtime.resources import MB

MEMSIZE = 80
PIPE = "< p.rsf sfvsgate tmin=0 |"
IMAGE = "nz=300 dz=10 nx=400 ox=-3000 dx=15"
COARSE = "nz=70 dz=40 nx=151 ox=-3000 dx=40 band=1,2,4,6"
COMMANDS = {
    "sfvsgate": "< p.rsf sfvsgate picked=picks.rsf > gated.rsf",
    "sfupdown": "< p.rsf sfupdown vz=vz.rsf down=down.rsf > up.rsf",
    "sfupdown, calibrating": f"{PIPE} sfupdown vz=vz.rsf along=shots calibrate=y > o.rsf",
    "sfspecdecon": "< gated.rsf sfspecdecon freq=20 autocorr=a.rsf > o.rsf",
    "sfvscorr": "< up.rsf sfvscorr incident=down.rsf > vs.rsf",
    "sfvscorr, from a pipe": f"{PIPE} sfvscorr method=coherence maxlag=1 > o.rsf",
    "sfvscorr, unstacked": "< p.rsf sfvscorr stack=n sources=3 lags=both > o.rsf",
    "sfvscorr, endfire": "< p.rsf sfvscorr endfire=10 sources=0:119:6 > o.rsf",
    "sfvsmdd": "< up.rsf sfvsmdd down=down.rsf vel=1500 band=2,4,12,15 > o.rsf",
    "sfnrms": f"{PIPE} sfnrms base=up.rsf mode=window > o.rsf",
    "sfvsalign": "< p.rsf sfvsalign base=down.rsf > o.rsf",
    "sfvscommon": f"{PIPE} sfvscommon base=up.rsf baseout=a.rsf > o.rsf",
    "sfvsradiation": "< vs.rsf sfvsradiation down=down.rsf vel=1500 freq=20 > o.rsf",
    "sfvsrotate": "< p.rsf sfvsrotate z=up.rsf dip=30 > o.rsf",
    "sfvswrite": "< p.rsf sfvswrite tape=p.sgy",
    "sfvsread": "sfvsread tape=p.sgy > o.rsf",
    "sfvskirch": f"< vs.rsf sfvskirch vel=1500 {IMAGE} > o.rsf",
    "sfvskirch, in a model": f"< vs.rsf sfvskirch vel=rough.rsf {IMAGE} > o.rsf",
    "sfvsrtm": f"< vs.rsf sfvsrtm vel=1500 {COARSE} > o.rsf",
    "sfvsrtm, in a model": f"< vs.rsf sfvsrtm vel=rough.rsf {COARSE} > o.rsf",
    "sfvsaperture": "sfvsaperture vel=2200 grad=0.4 distance=1000 depth=100 ddepth=5 ndepth=900 "
    "dip=0 ndip=150 r0=500 dr=25 nr=160 time=a.rsf > o.rsf",
    "sfvsmodel": "< vp.rsf sfvsmodel freq=5 nt=1001 dt=0.004 ns=400 s0=0 ds=20 sz=20 "
    "nr=200 r0=0 dr=40 rz=400 > o.rsf",
    "sfvsplot": "< p.rsf sfvsplot i3=9,99 > o.pdf",
}


def main() -> None:
    rows, worst = [], 0.0
    with harness.workspace():
        surveys.write_pair("p.rsf", "vz.rsf", surveys.survey_axes(samples=1001))
        model = vsm.Axis(40, 0, 20, "Depth", "m"), vsm.Axis(401, 0, 20, "Distance", "m")
        vsm.write_rsf("vp.rsf", np.full((401, 40), 1500), model)
        model = vsm.Axis(151, 0, 20, "Depth", "m"), vsm.Axis(301, -3000, 20, "Distance", "m")
        vsm.write_rsf("rough.rsf", np.random.default_rng(0).uniform(1500, 1600, (301, 151)), model)
        for name, command in COMMANDS.items():
            # An empty cache makes Numba compile, which is when it takes the most.
            setting = f"RSFMEMSIZE={MEMSIZE} NUMBA_CACHE_DIR=$(mktemp -dp .)"
            peak = harness.run(f"export {setting}; {command}").peak / MB
            rows.append((name, f"{peak:.0f} MB"))
            worst = max(worst, peak)
    harness.table((f"memsize={MEMSIZE}, on cubes of 167 MB", "peak memory"), rows)
    harness.figure("the most above memsize, MB", worst - MEMSIZE)


if __name__ == "__main__":
    main()
