"""Stations from sfvsread to sfvswrite, and Madagascar's files whose headers say too little."""

import numpy as np
import pytest

import vsm
from field_files import header_values, line, segy
from support import needs_madagascar

X = np.array([0, 13, 21, 47, 52, 80, 99, 140]) + 500000


def test_stations_go_through_a_pipe_and_rec_moves_the_virtual_sources(sh):
    fields = {
        "gx": lambda s, r: X[r],
        "tracf": lambda s, r: 11 + r * r,
        "sx": lambda s, r: X[s] - 9,
    }
    segy(sh.folder / "a.sgy", line(**fields))
    rows = "".join(f"{11 + r * r},{X[r] + 1},7,0\n" for r in reversed(range(8)))
    (sh.folder / "rec.csv").write_text("receiver,x,y,z\n" + rows)
    said = sh(
        "sfvsread tape=a.sgy | sfvscorr sources=6,0,1 maxoffset=25 layout=list > vs.rsf;"
        "sfvswrite < vs.rsf tape=vs.sgy; sfvswrite < vs.rsf rec=rec.csv tape=moved.sgy;"
        "sfvsread < vs.rsf offset=y > fixed.rsf"
    ).stderr
    assert not said
    for name, shift in (("vs.sgy", 0), ("moved.sgy", 1)):
        fldr, tracf, sx, gx = (
            header_values(sh.folder / name, k) for k in ("fldr", "tracf", "sx", "gx")
        )
        assert (fldr[::3], sx[::3]) == ([47, 11, 12], (X[[6, 0, 1]] + shift).tolist())
        assert (tracf[:3], gx[:2]) == ([36, 47, 0], (X[5:7] + shift).tolist())
    fixed = vsm.read_survey("fixed.rsf")[1]
    assert fixed.receiver.stations.positions[:, 0].tolist() == X[[0, 1, 2, 5, 6]].tolist()


@needs_madagascar
@pytest.mark.parametrize("bed", ["400", "400+0.2*x1+15*sin(x1/150)"])
def test_fixed_receivers_of_sfkirmod_stay_what_they_are(sh, bed):
    model = "sfkirmod < bed.rsf vel=2000 nt=300 dt=0.004 freq=25 ns=7 s0=0 ds=60 nh=21 h0=0 dh=20"
    sh(f"sfmath n1=301 o1=-1000 d1=10 output='{bed}' > bed.rsf; {model} absoff=y > a.rsf")
    assert "taken for fixed receivers" in sh("sfvsread < a.rsf > b.rsf").stderr
    assert not sh("sfvsread < a.rsf offset=n > c.rsf").stderr
    for name in ("b.rsf", "c.rsf"):
        data, axes = vsm.read_survey(name)
        np.testing.assert_array_equal(data, vsm.read_rsf("a.rsf")[0])
        assert axes.receiver == vsm.Axis(21, 0, 20, "Receiver")
    assert "absoff=y" in sh("sfvswrite < a.rsf tape=a.sgy").stderr
    assert not sh("sfput < a.rsf label2=Receiver | sfvswrite tape=a.sgy").stderr
    assert header_values(sh.folder / "a.sgy", "gx")[21:23] == [0, 20]
    assert not sh(f"{model} | sfvsread > d.rsf").stderr.strip()
    assert vsm.read_survey("d.rsf")[1].receiver.n == 39


def test_dt_comes_before_the_interval_that_a_list_of_traces_lacks(sh, shared):
    header = (shared / "rsf" / "segyread.rsf").read_text()
    sh(f"cp {shared}/rsf/segyread* .; chmod u+w segyread.rsf")
    (sh.folder / "segyread.rsf").write_text(header + "\nd1=0\n")
    sh("sfvsread < segyread.rsf dt=0.002 > a.rsf")
    assert vsm.read_survey("a.rsf")[1].time.step == 0.002
