"""sfvsread and sfvswrite, as a user runs them."""

import numpy as np
import pytest

import vsm
from field_files import DATA, line, peer, segy, su
from support import needs_madagascar, survey_axes
from vsm import Axes, Axis


def read(name):
    return vsm.read_rsf(name)[0]


def test_soda_lakes_out_and_back_through_a_pipe(sh, shared):
    tape = shared / "field" / "sodalakes.sgy"
    sh(
        f"sfvsread tape={tape} sou=sou.rsf rec=rec.rsf | sfvswrite sou=sou.rsf rec=rec.rsf |"
        "sfvsread tape=/dev/stdin sou=sou2.rsf rec=rec2.rsf memsize=3 > survey.rsf"
    )
    data, axes = vsm.read_survey("survey.rsf")
    with peer().open(tape, ignore_geometry=True) as file:
        np.testing.assert_array_equal(data.reshape(-1, 256), file.trace.raw[:])
    assert list(axes) == [
        Axis(256, -0.01, 0.002, "Time", "s"),
        Axis(96, 1, 1, "Receiver number"),
        Axis(116, 1, 1, "Shot number"),
    ]
    surveyed = np.loadtxt(shared / "field" / "geometry.csv", delimiter=",")[:, :3]
    for name, expected in (("sou2.rsf", surveyed), ("rec2.rsf", surveyed[:96])):
        np.testing.assert_allclose(read(name), expected, rtol=0, atol=0.0051)


def test_positions_are_floats_unless_they_need_more(sh):
    segy(sh.folder / "a.sgy", line(scalco=-100, sy=671234589))
    sh("sfvsread tape=a.sgy sou=sou.rsf rec=rec.rsf > a.rsf")
    assert (read("sou.rsf").dtype, read("rec.rsf").dtype) == (np.float64, np.float32)
    assert read("sou.rsf")[1].tolist() == [10.25, 6712345.89, 0]


def test_lists_of_files_shots_and_channels(sh):
    segy(sh.folder / "a $b.sgy", line()[:16])
    su(sh.folder / "c.su", line(b181=lambda s, r: s)[16:])
    done = sh("sfvsread tape='a $b.sgy,c.su' shots=1,3:5:2 channels=2:4 verb=y > a.rsf")
    np.testing.assert_array_equal(read("a.rsf"), DATA[::2, 1:4])
    assert "40 traces into 3 shots × 3 receivers" in done.stderr


@pytest.mark.parametrize("piped", [False, True])
def test_sfsegyreads_list_is_binned_by_its_tfile(sh, shared, piped):
    folder = shared / "rsf"
    if piped:
        sh(
            f"cd {folder}; cat segyread.rsf | sfvsread tfile=<(cat segyread-headers.rsf) "
            f"datapath={sh.folder}/ > {sh.folder}/a.rsf"
        )
    else:
        sh(f"sfvsread < {folder}/segyread.rsf > a.rsf")
    data, axes = vsm.read_survey("a.rsf")
    np.testing.assert_array_equal(data, read(folder / "segyread.rsf").reshape(6, 12, 256))
    assert (axes.time.origin, axes.receiver) == (-0.01, Axis(12, 0, 2, "Receiver", "m"))


def assert_flat_reflector(name):
    """The events are where a reflector at 400 m under 2000 m/s puts them. Return their number."""
    data, axes = vsm.read_survey(name)
    live = data.any(axis=2)
    times = np.hypot(axes.receiver.values - axes.shot.values[:, None], 800) / 2000
    late = (axes.time.values[np.abs(data).argmax(axis=2)] - times)[live]
    assert np.ptp(late) <= 1.5 * axes.time.step
    return live.sum()


def test_an_offset_axis_becomes_fixed_receivers(sh, shared):
    sh(f"sfvsread < {shared}/rsf/kirmod-offset.rsf > a.rsf")
    data, axes = vsm.read_survey("a.rsf")
    assert (axes.receiver, axes.shot) == (Axis(41, 100, 20, "Receiver"), Axis(21, 300, 20, "Shot"))
    np.testing.assert_array_equal(data[3, 3:24], read(shared / "rsf" / "kirmod-offset.rsf")[3])
    assert assert_flat_reflector("a.rsf") == 21 * 21


@needs_madagascar
def test_midpoint_gathers_from_sfkirmod(sh):
    sh(
        "sfmath n1=201 o1=-500 d1=10 output=400 > bed.rsf; sfkirmod < bed.rsf cmp=y vel=2000 "
        "nt=200 dt=0.004 freq=25 ns=9 s0=400 ds=20 nh=11 h0=0 dh=40 | sfvsread > a.rsf"
    )
    assert assert_flat_reflector("a.rsf") == 99


@needs_madagascar
def test_madagascar_reads_our_segy_and_we_bin_its_list(sh):
    axes = survey_axes(*DATA.shape, t0=-0.1)
    vsm.write_rsf("a.rsf", DATA, axes)
    sh("sfvswrite < a.rsf tape=a.sgy; sfsegyread tape=a.sgy tfile=t.rsf > list.rsf")
    sh("sfwindow < list.rsf f1=5 | sfvsread > b.rsf")
    data, found = vsm.read_survey("b.rsf")
    np.testing.assert_array_equal(data, DATA[..., 5:])
    assert (found.time.origin, found.receiver, found.shot) == (-0.08, axes.receiver, axes.shot)


def test_virtual_sources_stand_at_their_receivers(sh):
    lag = Axis(64, -124, 4, "Lag", "ms")
    axes = Axes(lag, Axis(8, 1, 1, "Receiver number"), Axis(3, 2, 3, "Virtual source number"))
    vsm.write_rsf("vs.rsf", DATA[:3], axes)
    rows = [[100 + r * r, 7 * r, 30] for r in range(8)]
    table = "X (ft);Y (ft);Depth (ft)\n" + "".join("{};{};{}\n".format(*row) for row in rows)
    sh(f"sfvswrite < vs.rsf tape=vs.sgy rec=<(printf '{table}')")
    data, found, geometry = vsm.read_segy("vs.sgy")
    np.testing.assert_array_equal(data, DATA[:3])
    assert list(found) == [Axis(64, -0.124, 0.004, "Lag", "s"), axes.receiver, axes.shot]
    assert (geometry.receivers.tolist(), geometry.shots.tolist()) == (rows, rows[1::3])


def test_offsets_of_virtual_sources_count_along_the_receivers(sh):
    rows = np.array([[5 * r + r * r / 10, 3 * r, 30] for r in range(8)])
    np.savetxt("rec.txt", rows)
    vsm.write_rsf("a.rsf", DATA, survey_axes(*DATA.shape))
    sh("sfvscorr < a.rsf rec=rec.txt sou=<(head -5 rec.txt) maxoffset=8 lags=both > vs.rsf")
    sh("sfvswrite < vs.rsf rec=rec.txt tape=vs.sgy; sfvsread tape=vs.sgy > back.rsf")
    np.testing.assert_array_equal(read("back.rsf"), read("vs.rsf"))
    assert vsm.read_rsf("back.rsf")[1] == vsm.read_rsf("vs.rsf")[1]
    with peer().open("vs.sgy", ignore_geometry=True) as file:
        x, code = (file.attributes(byte)[:].reshape(8, 3) for byte in (81, 29))
    assert (x[3] / 10).tolist() == rows[2:5, 0].tolist()
    assert (code[0].tolist(), code[7].tolist()) == ([2, 1, 1], [1, 1, 2])


def headers(name, *first_bytes):
    with peer().open(name, ignore_geometry=True) as file:
        return [file.attributes(byte)[:].tolist() for byte in first_bytes]


def test_virtual_sources_in_a_well_stay_in_it(sh):
    well = Axis(8, 100, 10, "Receiver depth", "m")
    vsm.write_rsf("a.rsf", DATA, Axes(Axis(64, 0, 0.004), well, Axis(5)))
    sh("sfvscorr < a.rsf maxoffset=10 | tee vs.rsf | sfvswrite tape=vs.sgy")
    sx, gx, selev, gelev = headers("vs.sgy", 73, 81, 45, 41)
    assert (any(sx + gx), selev[3:6], gelev[3:6]) == (False, [-110] * 3, [-100, -110, -120])
    sh("sfvsread < vs.rsf > fixed.rsf")
    assert vsm.read_survey("fixed.rsf")[1].receiver == Axis(10, 90, 10, "Receiver depth", "m")


def test_sfkirmods_offsets_outrank_a_stale_label(sh):
    vsm.write_rsf("a.rsf", DATA, Axes(Axis(64), Axis(8, 0, 10, "Distance"), Axis(5, 500, 20)))
    with (sh.folder / "a.rsf").open("a") as header:
        header.write("\n4.3\tsfkirmod\tfolder:\n\n\td1=0.004\n")
    sh("sfvswrite < a.rsf tape=a.sgy")
    assert [column[11] for column in headers("a.sgy", 73, 81, 37)] == [520, 550, 30]
    sh.fails("echo CDPtype=1 >> a.rsf; sfvswrite < a.rsf tape=b.sgy", "midpoint")


@pytest.mark.parametrize(
    ("labels", "positions"),
    [
        (("Half-offset", "Midpoint"), (470, 530)),
        (("Offset", "CMP"), (485, 515)),
        (("Half-offset", "Shot"), (500, 560)),
    ],
)
def test_half_offsets_and_midpoints_are_written_only_once_binned(sh, labels, positions):
    data = np.ones((5, 8, 4), np.float32)
    data[0, 3] = 2
    axes = Axes(Axis(4, 0, 0.004), Axis(8, 0, 10, labels[0]), Axis(5, 500, 20, labels[1]))
    vsm.write_rsf("a.rsf", data, axes)
    sh.fails("sfvswrite < a.rsf tape=a.sgy", "sfvsread first")
    sh("sfvsread < a.rsf | sfvswrite tape=a.sgy")
    cube, _, geometry = vsm.read_segy("a.sgy")
    ((shot, receiver),) = np.argwhere(cube[..., 0] == 2)
    assert (geometry.shots[shot, 0], geometry.receivers[receiver, 0]) == positions


def test_a_failed_append_keeps_what_was_there(sh):
    for name in ("a.rsf", "bad.rsf"):
        vsm.write_rsf(name, DATA, survey_axes(*DATA.shape))
    np.append(DATA.flat[:-1], np.float32("nan")).tofile("bad.rsf@")
    good, bad = (f"sfvswrite < {name}.rsf su=y memsize=0.01" for name in ("a", "bad"))
    sh(f"{good} > a.su; cp a.su all.su; ! {bad} >> all.su && cmp a.su all.su")
    sh(f"({good}; {bad}; {good}) > all.su; cat a.su a.su | cmp - all.su")


def test_nan_is_reported_or_zeroed(sh):
    data = DATA.copy()
    data[2, 3, 4] = np.nan
    segy(sh.folder / "a.sgy", line(data))
    sh.fails("sfvsread tape=a.sgy rec=rec.rsf > a.rsf", "a.sgy", "shot 2, receiver 3", "nan=zero")
    assert sorted(path.name for path in sh.folder.iterdir()) == ["a.rsf", "a.sgy"]
    sh("sfvsread tape=a.sgy nan=zero > a.rsf")
    np.testing.assert_array_equal(read("a.rsf"), np.nan_to_num(data))


def test_a_failed_write_leaves_nothing_that_looks_whole(sh):
    vsm.write_rsf("a.rsf", DATA, survey_axes(*DATA.shape))
    samples = DATA.copy()
    samples[4, 7, 0] = np.inf
    samples.tofile("a.rsf@")
    for output in ("> b.sgy", "| cat > c.sgy", "tape=d.sgy"):
        sh.fails(f"sfvswrite < a.rsf memsize=0.01 {output}", "shot 4, receiver 7")
    assert ((sh.folder / "b.sgy").stat().st_size, (sh.folder / "d.sgy").exists()) == (0, False)
    with pytest.raises(vsm.FileError, match="cut short"):
        vsm.read_segy("c.sgy")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("sfvsread tape=none.sgy > out.rsf", ["tape=none.sgy", "No such file"]),
        ("sfvsread < a.sgy > out.rsf", ["tape=/dev/stdin"]),
        ("sfvsread < a.rsf > out.rsf", ["tfile=", "offset=y"]),
        ("sfvsread tape=a.rsf > out.rsf", ["is RSF"]),
        ("sfvsread tape=a.sgy rec=rec.rsf > out.rsf", ["rec=rec.rsf", "no fixed positions"]),
        ("sfvsread tape=a.sgy sou=a.sgy > out.rsf", ["would overwrite an input"]),
        ("sfvsread tape=a.sgy keys=ep > out.rsf", ["keys=ep", "ROLE:FIELD"]),
        ("sfvsread tape=a.sgy channels=5:1 > out.rsf", ["channels=5:1"]),
        ("sfvsread tape=a.sgy memsize=0.001 > out.rsf", ["memsize=0.001", "too little"]),
        ("sfvswrite < a.rsf tape=a.rsf@", ["would overwrite an input"]),
        ("sfvswrite < a.rsf tape=b.sgy rec=<(echo 5 7)", ["holds 1 positions"]),
    ],
)
def test_refusals(sh, command, words):
    segy(sh.folder / "a.sgy", line(gx=0))
    vsm.write_rsf("a.rsf", DATA, survey_axes(*DATA.shape))
    sh.fails(command, *words)


def test_dry_runs_write_nothing(sh, shared):
    done = sh(f"cat {shared}/rsf/kirmod-offset.rsf | sfvsread rec=rec.rsf --dryrun=y | cat >a.txt")
    assert "200 × 41 × 21" in done.stderr
    done = sh(f"sfvswrite < {shared}/rsf/kirmod-offset.rsf tape=a.sgy --dryrun=y")
    assert "writes tape=a.sgy: 0.4 MB" in done.stderr
    assert [path.name for path in sh.folder.iterdir()] == ["a.txt"]


@pytest.mark.parametrize(("choice", "kind"), [("shots", "shots"), ("channels", "receivers")])
def test_unlike_subsets_of_one_size_are_not_paired_in_silence(sh, choice, kind):
    x = [0, 13, 21, 47, 52, 80, 99, 140]
    segy(sh.folder / "a.sgy", line(sx=lambda s, r: 900 + x[s], gx=lambda s, r: 1000 + x[r]))
    for name, numbers in (("a", "1,2,5"), ("b", "1,4,5")):
        sh(f"sfvsread tape=a.sgy {choice}={numbers} sou=s{name}.rsf rec=r{name}.rsf > {name}.rsf")
    for pairing in ("sfnrms base", "sfvscorr incident", "sfupdown method=sum vz"):
        said = sh(f"< a.rsf {pairing}=b.rsf > o.rsf").stderr
        assert f"its {kind} and those of a.rsf are up to 34 m apart" in said
        assert "paired in order" not in sh(f"< a.rsf {pairing}=a.rsf > o.rsf").stderr
    tables = "sou=sa.rsf basesou=sb.rsf rec=ra.rsf baserec=rb.rsf soutol=1 rectol=1"
    sh(f"< a.rsf sfvscommon base=b.rsf {tables} baseout=b2.rsf > a2.rsf")
    assert "paired in order" not in sh("< a2.rsf sfnrms base=b2.rsf mode=total > o.rsf").stderr
    assert read("o.rsf").item() == 0
