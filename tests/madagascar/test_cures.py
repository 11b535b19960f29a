"""The cures that messages name, followed with Madagascar's own programs."""

import numpy as np
import pytest

import vsm
from field_files import DATA, header_values, line, segy
from support import assert_close, needs_madagascar, noise

pytestmark = needs_madagascar


def values(name):
    return vsm.read(name).values


def test_sftransp_puts_exchanged_axes_back(sh, shots):
    sh("< direct.rsf sftransp plane=23 > turned.rsf")
    sh.fails("< shots.rsf sfvscorr incident=turned.rsf > out.rsf", "sftransp plane=23")
    sh("< turned.rsf sftransp plane=23 > back.rsf")
    assert not sh("< shots.rsf sfvscorr incident=back.rsf > out.rsf").stderr
    sh("< shots.rsf sfvscorr incident=direct.rsf > true.rsf")
    assert_close(values("out.rsf"), values("true.rsf"))


def test_sftransp_brings_offsets_to_axis_2(sh):
    axes = vsm.Axis(20, 0, 0.004), vsm.Axis(3, 0, 10, "Shot"), vsm.Axis(2, 10, 10, "Offset")
    data = noise((2, 3, 20))
    vsm.write_rsf("a.rsf", data, vsm.Axes(*axes))
    assert "sftransp plane=23, then sfvsread" in sh.run("< a.rsf sfvscorr > out.rsf").stderr
    sh("< a.rsf sftransp plane=23 | sfvsread | tee fixed.rsf | sfvscorr > out.rsf")
    for s in range(3):
        np.testing.assert_array_equal(values("fixed.rsf")[s, s : s + 2], data[:, s])
    sh.fails("< a.rsf sfvswrite tape=a.sgy", "sftransp plane=23")
    sh("< a.rsf sftransp plane=23 | sfvswrite tape=a.sgy")
    assert header_values(sh.folder / "a.sgy", "gx") == [10, 20, 20, 30, 30, 40]


def test_sftransp_moves_the_shots_of_a_direct_arrival(sh):
    axes = vsm.Axis(64, 0, 0.004), vsm.Axis(3, 0, 10, "Receiver"), vsm.Axis(4, 0, 10, "Shot")
    vsm.write_rsf("a.rsf", noise((4, 3, 64)), vsm.Axes(*axes))
    sh("< a.rsf sfwindow n2=1 > one.rsf; < a.rsf sfwindow n2=1 squeeze=n > kept.rsf")
    sh.fails("< a.rsf sfspecdecon source=one.rsf > out.rsf", "sftransp plane=23")
    sh("< one.rsf sftransp plane=23 > back.rsf; < a.rsf sfspecdecon source=back.rsf > out.rsf")
    sh("< a.rsf sfspecdecon source=kept.rsf > true.rsf")
    assert_close(values("out.rsf"), values("true.rsf"))


@pytest.fixture
def traces(sh):
    """What sfsegyread makes of a line whose receivers are also numbered at byte 183."""
    segy(sh.folder / "a.sgy", line(b181=lambda s, r: 8 - r))
    sh("sfsegyread tape=a.sgy tfile=h.rsf hfile=/dev/null bfile=/dev/null > list.rsf")


def test_sfput_gives_lengths_to_the_axes_of_sfintbin(sh, traces):
    sh("< list.rsf sfintbin head=h.rsf xk=tracf yk=fldr > cube.rsf")
    gate = "sfvsgate vel=1000 picked=times.rsf > out.rsf"
    for i, origin, step in ((3, 1000, 25), (2, 1010, 10)):
        sh.fails(f"< cube.rsf {gate}", f"sfput o{i}= d{i}= unit{i}=m")
        sh(f"< cube.rsf sfput o{i}={origin} d{i}={step} unit{i}=m > b.rsf && sfmv b.rsf cube.rsf")
    assert not sh(f"< cube.rsf {gate}").stderr
    offsets = 10 + 10 * np.arange(8) - 25 * np.arange(5)[:, None]
    assert_close(values("times.rsf").squeeze(), np.abs(offsets) / 1000)


def test_sfput_gives_coordinates_to_numbered_shots(sh):
    axes = vsm.Axis(20, 0, 0.004), vsm.Axis(2, 10, 10, "Offset"), vsm.Axis(3, 1, 1, "Shot number")
    vsm.write_rsf("a.rsf", noise((3, 2, 20)), vsm.Axes(*axes))
    sh.fails("< a.rsf sfvsread > out.rsf", "o#= d#= label#= and unit#= with sfput")
    sh("< a.rsf sfput o3=100 d3=10 label3=Shot unit3=m | sfvsread > out.rsf")
    assert vsm.read("out.rsf").receiver.values.tolist() == [110, 120, 130, 140]


def test_tape_reads_the_fields_that_a_tfile_lacks(sh, traces):
    sh.fails("< list.rsf sfvsread tfile=h.rsf keys=receiver:183i2 > out.rsf", "with tape=")
    sh("sfvsread tape=a.sgy keys=receiver:183i2 > out.rsf")
    np.testing.assert_array_equal(values("out.rsf"), DATA[:, ::-1])


def test_a_label_says_that_sfkirmod_had_fixed_receivers(sh):
    sh(
        "sfmath n1=41 o1=-200 d1=20 output=200 > floor.rsf && < floor.rsf sfkirmod vel=2000 "
        "nt=100 dt=0.004 freq=20 ns=3 s0=100 ds=40 nh=5 h0=80 dh=20 absoff=y > a.rsf"
    )
    sh.fails("< a.rsf sfvscorr > out.rsf", "sfput label2=Receiver")
    assert "label2=Receiver" in sh("< a.rsf sfvswrite tape=a.sgy").stderr
    sh("< a.rsf sfput label2=Receiver > b.rsf")
    assert not sh("< b.rsf sfvscorr > out.rsf && < b.rsf sfvswrite tape=a.sgy").stderr
    assert vsm.read("out.rsf").receiver.values.tolist() == [*range(80, 180, 20)]
    assert header_values(sh.folder / "a.sgy", "gx") == [*range(80, 180, 20)] * 3
