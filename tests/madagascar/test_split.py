"""Madagascar's two ways to split a job over shots."""

from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import assert_close, needs_madagascar, noise

pytestmark = needs_madagascar

LAGS = range(11)
SUM = "sfomp split=3 join=0 sfvscorr maxlag=0.04"


def read(name):
    return vsm.read_survey(name)[0]


@pytest.mark.parametrize(("module", "program"), [("rsf", "sfvscorr"), ("vsm", "vscorr")])
def test_a_split_flow_adds_up(sh, shots, module, program):
    data, incident, _ = shots
    Path("SConstruct").write_text(f"""
from {module}.proj import End, Flow
flow = "{program} incident=${{SOURCES[1]}} maxlag=0.04"
Flow("vs", "shots direct", flow, split=[3, 7], reduce="add")
Flow("omp", "shots direct", flow, split=[3, "omp"], reduce="add")
End()
""")
    done = sh("scons -j2", VSM_RSF="madagascar", OMP_NUM_THREADS="2")
    for piece, part in enumerate((slice(4), slice(4, 7))):
        assert_close(read(f"vs__{piece}.rsf"), direct_sum(incident[part], data[part], LAGS))
    assert "Running 2 threads" in done.stderr
    for name in ("vs.rsf", "omp.rsf"):
        assert_close(read(name), direct_sum(incident, data, LAGS))
    if module == "vsm":
        tree = sh("scons --tree=prune vs__1.rsf -j2", VSM_RSF="madagascar").stdout
        assert "Mvscorr.py" in tree, "the pieces do not depend on the code"


def test_sfomp_adds_up_with_side_inputs_on_axis_3(sh, shots):
    data, incident, axes = shots
    weights, mask = np.arange(1.0, 8), noise((7, 4)) > -1
    vsm.write_rsf("weights.rsf", weights)
    vsm.write_rsf("mask.rsf", mask * 1.0)
    vsm.write_rsf("sou.rsf", np.c_[np.arange(7.0), np.zeros(7)])
    sh("for f in mask sou; do < $f.rsf sftransp plane=23 > ${f}3.rsf; done")
    sh("< weights.rsf sftransp plane=13 > weights3.rsf")
    options = "weights=weights{0}.rsf", "mask=mask{0}.rsf", "sou=sou{0}.rsf"
    split = " ".join(f"_{option.format(3)}" for option in options)
    done = sh(
        f"< shots.rsf {SUM} aperture=999 _incident=direct.rsf {split} > vs.rsf", OMP_NUM_THREADS="3"
    )
    assert done.stderr.count("CPU ") == 3
    live = mask[..., None]
    virtual, found = vsm.read_survey("vs.rsf")
    assert_close(virtual, direct_sum(incident * live, data * live, LAGS, weights[:, None]))
    assert found == vsm.virtual_axes(axes, max_lag=0.04)
    assert not list(Path().glob("sfomp*"))


def test_sfomp_joins_shots(sh, shots):
    done = sh("< shots.rsf sfomp split=3 sfvsgate tmax=0.098 > gated.rsf", OMP_NUM_THREADS="2")
    assert done.stderr.count("CPU ") == 2
    gated, axes = vsm.read_survey("gated.rsf")
    assert axes == shots[2]
    np.testing.assert_array_equal(gated, shots[0] * (np.arange(48) < 25))


def test_what_the_manual_says_a_split_breaks(sh, shots):
    two = {"OMP_NUM_THREADS": "2"}
    sh("< shots.rsf sfomp split=3 sfvscorr > unjoined.rsf", **two)
    with pytest.raises(vsm.FileError, match="too long"):
        read("unjoined.rsf")

    done = sh.run(f"< shots.rsf {SUM} incident=direct.rsf > vs.rsf", **two)
    assert done.returncode != 0
    assert "incident=direct.rsf: its shots" in done.stderr

    done = sh.run(f"< shots.rsf {SUM} norm=fold > fold.rsf", **two)
    assert done.returncode != 0 and "norm=fold: needs all of axis 3" in done.stderr


def test_pieces_are_refused_but_not_what_is_joined_from_them(sh, shots):
    sh("< shots.rsf sfwindow n3=4 squeeze=n icpu=0 ncpu=2 > 0.rsf")
    sh("< shots.rsf sfwindow f3=4 squeeze=n icpu=1 ncpu=2 > 1.rsf")
    sh.fails("< 1.rsf sfvscorr taper=1 > vs.rsf", "taper=1", "split")
    sh("sfcat axis=3 0.rsf 1.rsf | sfvscorr taper=1 > vs.rsf")
    sh("< shots.rsf sfomp split=3 sfscale dscale=2 > both.rsf", OMP_NUM_THREADS="2")
    sh("< both.rsf sfvscorr taper=1 > vs.rsf")
