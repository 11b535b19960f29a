"""vsm installed with pip, beside a Madagascar that knows nothing of it."""

import re
from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import TOP, assert_close, needs_madagascar

pytestmark = needs_madagascar


def test_pipes_give_the_same_bytes_on_both_back_ends(sh, shots):
    pipe = (
        "< shots.rsf sfwindow f3=1 | sfvsgate tmax=0.098 | sfvscorr maxlag=0.04 "
        "| tee {0}.rsf | sfgrey > {0}.vpl && "
        # Files on disk, unlike pipes, go through the C library.
        "< shots.rsf sfdd form=xdr > xdr.rsf && "
        "< xdr.rsf sfvscorr maxlag=0.04 > disk.rsf && < disk.rsf sfscale dscale=2 > {0}-2.rsf"
    )
    for backend in ("embedded", "madagascar"):
        sh(pipe.format(backend), VSM_RSF=backend)
    data = shots[0]
    gated = data[1:] * (np.arange(48) < 25)
    expected = {
        "": direct_sum(gated, gated, range(11)),
        "-2": 2 * direct_sum(data, data, range(11)),
    }
    for name, answer in expected.items():
        ours, theirs = (vsm.read_survey(f"{b}{name}.rsf") for b in ("embedded", "madagascar"))
        assert (ours[0].tobytes(), ours[1]) == (theirs[0].tobytes(), theirs[1])
        assert_close(ours[0], answer)
    assert Path("embedded.vpl").stat().st_size > 500
    sh("sfvplotdiff embedded.vpl madagascar.vpl")


def test_functions_take_file_objects(sh, shots):
    data, incident, axes = shots
    calls = (
        "vsm.correlate(a, axes, incident=b)",
        "vsm.gate(a, axes, 0.1)",
        "vsm.first_breaks(a, axes)",
        'vsm.separate(a, b, axes, velocity=1, density=1, method="sum")',
        "vsm.nrms(a, b, axes)",
        "vsm.match(a, b)",
    )
    # In a process of its own, since the C library keeps global state.
    Path("script.py").write_text(f"""
import numpy as np, rsf.api, vsm
rsf.api.Par(["script", "verb=n"])
axes = vsm.read_survey("shots.rsf")[1]
for kind in ("Input", "File"):
    a, b = (getattr(rsf.api, kind)(name) for name in ("shots.rsf", "direct.rsf"))
    np.savez(kind, {", ".join(calls)})
""")
    sh("python script.py")
    for kind in ("Input", "File"):
        with np.load(f"{kind}.npz") as results:
            for call, result in zip(calls, results.values(), strict=True):
                expected = eval(call, {"vsm": vsm, "a": data, "b": incident, "axes": axes})
                np.testing.assert_array_equal(result, expected, err_msg=call)


def test_a_plain_flow_finds_the_full_names(sh, shots):
    Path("SConstruct").write_text(
        "from rsf.proj import *\n"
        "Flow('vs', 'shots', 'window n3=3 | sfvscorr maxlag=0.04 | scale dscale=2')\n"
        "End()\n"
    )
    sh("scons")
    data = shots[0][:3]
    assert_close(vsm.read_survey("vs.rsf")[0], 2 * direct_sum(data, data, range(11)))


def test_the_stand_in_takes_short_names_where_madagascar_does(sh):
    Path("SConstruct").write_text(
        "from vsm.proj import *\n"
        "Flow('a.txt', None, 'spike n1=3|get n1 | (true; cat)', stdin=0)\n"
        "End()\n"
    )
    sh("scons", VSM_RSF="embedded")
    assert Path("a.txt").read_text() == "n1=3\n"


def test_the_manuals_example(sh):
    manual = (TOP / "docs" / "madagascar.md").read_text()
    Path("SConstruct").write_text(re.findall(r"```py\n(.*?)```", manual, re.S)[0])
    sh("scons")
    assert Path("Fig/image.vpl").stat().st_size > 1000 < Path("Fig/scan.pdf").stat().st_size
    sh("< cmps.rsf sfwindow n3=1 min3=0 | sfvscan v0=3000 dv=40 nv=51 > halved.rsf")
    for name, velocity in (("scan.rsf", 2000), ("halved.rsf", 4000)):
        scan, axes = vsm.read_rsf(name)
        assert axes[1].values[scan.max(axis=1).argmax()] == pytest.approx(velocity, rel=0.02)
    image, axes = vsm.read_rsf("image.rsf")
    times = axes[0].values[image[np.abs(axes[1].values) < 300].argmax(axis=1)]
    np.testing.assert_allclose(times, 0.3, atol=0.009)
    virtual, axes = vsm.read_survey("virtual.rsf")
    for receiver, offset in ((20, 0), (28, 160)):
        arrival = axes.time.values[np.argmax(virtual[20, receiver])]
        assert arrival == pytest.approx(np.hypot(600, offset) / 2000, abs=0.009)
