"""What sfvsplot draws, read back from its figure and from the pixels."""

import io
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.image import imread

from plotting_support import Plotter
from support import noise
from vsm import Axis, write_rsf
from vsm.io.reader import Reader
from vsm.plot import style
from vsm.plot.wiggles import Wiggles

TIME = Axis(50, 0.0, 0.004, "Time", "s")
RECEIVER = Axis(7, 100.0, 10.0, "Receiver", "m")
SHOT = Axis(5, -40.0, 20.0, "Shot", "m")
AXES = (TIME, RECEIVER, SHOT)
CUBE = noise((5, 7, 50))


@pytest.fixture
def plot(sh, monkeypatch, capfd):
    write_rsf("cube.rsf", CUBE, AXES)
    return Plotter(monkeypatch, capfd)


def wiggles(axes):
    return [artist for artist in axes.artists if isinstance(artist, Wiggles)]


def title(axes):
    return axes.get_title("left")


def names(legend):
    return [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize(
    ("choice", "expected", "name", "labels"),
    [
        ("", CUBE[2], "Shot 0 m", ("Receiver (m)", "Time (s)")),
        ("at3=24", CUBE[3], "Shot 20 m", ("Receiver (m)", "Time (s)")),
        ("i3=0", CUBE[0], "Shot -40 m", ("Receiver (m)", "Time (s)")),
        ("at2=150", CUBE[:, 5], "Receiver 150 m", ("Shot (m)", "Time (s)")),
        ("at1=0.02", CUBE[:, :, 5], "Time 0.02 s", ("Shot (m)", "Receiver (m)")),
        ("transp=y", CUBE[2], "Shot 0 m", ("Time (s)", "Receiver (m)")),
    ],
)
def test_slices_and_their_labels(plot, choice, expected, name, labels):
    (axes,) = plot(f"style=wiggle clip=1 {choice}")
    np.testing.assert_array_equal(wiggles(axes)[0].swings, expected)
    assert title(axes) == name
    assert (axes.get_xlabel(), axes.get_ylabel()) == labels
    assert axes.yaxis_inverted() and not axes.xaxis_inverted()


def test_fourth_axis(plot):
    write_rsf("four.rsf", [CUBE, -2 * CUBE], (*AXES, Axis(2, 500, 100, "Virtual source", "m")))
    (axes,) = plot("style=wiggle clip=1 i2=1 at4=600", source="four.rsf")
    np.testing.assert_array_equal(wiggles(axes)[0].swings, -2 * CUBE[:, 1])
    assert title(axes) == "Receiver 110 m, Virtual source 600 m"


def test_reads_only_the_slices_shown(plot, monkeypatch):
    counts, read = [], Reader._read_flat
    monkeypatch.setattr(Reader, "_read_flat", lambda s, p, n: counts.append(n) or read(s, p, n))
    plot("i3=1, i2=,3")
    assert sum(counts) == CUBE[1].size + CUBE[:, 3].size


@pytest.mark.parametrize("amplitude", [1e-20, 1.0, 1e20])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("transposed", [False, True])
def test_samples_are_painted_at_their_coordinates(plot, amplitude, direction, transposed):
    gather = np.zeros((7, 50))
    gather[1, 10:15], gather[5, 30:35] = amplitude, -amplitude
    write_rsf("a.rsf", gather[::direction], (TIME, RECEIVER[::direction]))
    (axes,) = plot(f"dpi=60 transp={int(transposed)}", source="a.rsf", rendered=True)
    where = [[110, 150, 130], [0.048, 0.128, 0.1]]
    grays = plot.pixels(axes, *where[:: -1 if transposed else 1])[:, 0]
    np.testing.assert_allclose(grays, [1, 0, 0.5], atol=0.02)


def test_wiggles_fill_positive_lobes_to_the_right(plot):
    trace = np.sin(2 * np.pi * TIME.values / 0.2)
    write_rsf("a.rsf", [0 * trace, trace, 0 * trace], (TIME, RECEIVER[:3]))
    (axes,) = plot("style=wiggle clip=2 dpi=100", source="a.rsf", rendered=True)
    grays = plot.pixels(axes, [114.5, 115.5, 107.5, 112], [0.05, 0.05, 0.15, 0.15])[:, 0]
    np.testing.assert_array_equal(grays, [0, 1, 1, 1])


def test_limits_bound_the_view_and_the_gain(plot):
    (axes,) = plot("min1=0.04 max1=0.12 min2=120 max2=140 pclip=100")
    assert axes.get_ylim() == (0.12, 0.04) and axes.get_xlim() == (120, 140)
    assert axes.images[0].get_clim()[1] == np.abs(CUBE[2, 2:5, 10:31]).max()


@pytest.mark.parametrize(
    ("choice", "factors"),
    [
        ("", [4, 4, 4]),
        ("gainpanel=each", [1, 4, 0.1]),
        ("gainpanel=1,2,1", [1, 4, 1]),
        ("color=,,seismic", [4, 4, 0.1]),
        ("scale=,,100", [10, 10, 10]),
    ],
)
def test_panels_share_a_gain(plot, choice, factors):
    write_rsf("b.rsf", 4 * CUBE, AXES)
    write_rsf("c.rsf", 0.1 * CUBE, AXES)
    clips = np.array([axes.images[0].get_clim() for axes in plot(f"panels=b.rsf,c.rsf {choice}")])
    expected = np.percentile(np.abs(CUBE[2]), 99) * np.outer(factors, [-1, 1])
    np.testing.assert_allclose(clips, expected, rtol=1e-5)


def test_mutes_do_not_count_in_the_percentile(plot):
    write_rsf("a.rsf", np.pad(CUBE[0], [(0, 0), (0, 500)]))
    (axes,) = plot("pclip=50", source="a.rsf")
    assert axes.images[0].get_clim()[1] == pytest.approx(np.median(np.abs(CUBE[0])))


def test_time_gain_and_normalisation(plot):
    gather = CUBE[0] * (np.arange(7) != 3)[:, None]
    write_rsf("a.rsf", gather, (Axis(50, 0, 4, "Time", "ms"), RECEIVER))
    panels = plot("style=wiggle clip=1 tpow=2,, norm=,max,rms", source="a.rsf")
    gained, by_peak, by_rms = (wiggles(axes)[0].swings for axes in panels)
    np.testing.assert_allclose(gained, gather * TIME.values**2)
    np.testing.assert_allclose(np.abs(by_peak).max(axis=1), [1, 1, 1, 0, 1, 1, 1])
    np.testing.assert_allclose((by_rms**2).mean(axis=1), [1, 1, 1, 0, 1, 1, 1])
    assert panels[0].get_ylabel() == "Time (ms)"


def test_band(plot):
    time = Axis(500, 0, 0.004, "Time", "s")
    low, high = (np.sin(2 * np.pi * f * time.values) for f in (20, 80))
    write_rsf("a.rsf", low + high, [time])
    (axes,) = plot("band=10,40", source="a.rsf")
    np.testing.assert_allclose(axes.lines[0].get_ydata()[150:350], low[150:350], atol=0.01)


def test_overlay_is_red_on_black_at_the_same_coordinates(plot):
    """The red file has other shots, fewer receivers, and other units."""
    theirs = (Axis(50, 0, 4, "Time", "ms"), Axis(4, 0.12, 0.01, "Receiver", "km"), SHOT[2:])
    write_rsf("b.rsf", 3 * CUBE[2:, 2:6], theirs)
    same, matched = plot("over=b.rsf i3=3 overscale=,rms clip=1", "legend=Real; Virtual")
    black, red = wiggles(same)
    assert (black.color, red.color) == (style.BLACK, style.RED)
    np.testing.assert_allclose(red.positions, [120, 130, 140, 150])
    np.testing.assert_allclose(red.along.values, TIME.values)
    np.testing.assert_allclose(red.swings, 3 * black.swings[2:6], rtol=1e-6)
    np.testing.assert_allclose(wiggles(matched)[1].swings, black.swings[2:6], rtol=1e-6)
    (legend,) = plot.figure.legends
    assert names(legend) == ["Real", "Virtual"]
    assert [to_hex(line.get_color()) for line in legend.get_lines()] == [style.BLACK, style.RED]


def test_overlay_by_offset_lies_at_its_receivers(plot):
    write_rsf("b.rsf", CUBE[:, :3], (TIME, Axis(3, 90, 10, "Offset", "m"), SHOT))
    (axes,) = plot("over=b.rsf at3=20")
    np.testing.assert_allclose(wiggles(axes)[1].positions, [110, 120, 130])


def test_dense_wiggles_are_thinned_unless_asked(plot):
    write_rsf("a.rsf", noise((401, 20)), (TIME[:20], Axis(401, -200, 1)))
    thinned, whole = (wiggles(axes)[0] for axes in plot("style=wiggle j2=,1", source="a.rsf"))
    assert 30 < len(thinned.positions) < 80 and 0 in thinned.positions
    assert len(whole.positions) == 401


def test_model_with_scale_bar_and_stations(plot):
    depth, distance = Axis(30, 0, 0.01, "Depth", "km"), Axis(90, 0, 0.01, "Distance", "km")
    model = np.broadcast_to(np.linspace(1500, 3000, 30), (90, 30))
    write_rsf("v.rsf", model, (depth, distance), {"label": "Velocity", "unit": "m/s"})
    write_rsf("sou.rsf", [[100.0, 10.0], [500.0, 20.0], [5000.0, 10.0]], keys={"unit": "m"})
    write_rsf("rec.rsf", [[0.3, 7.0, 0.2]])
    write_rsf("rays.rsf", [[[0.0, 0.0], [0.1, 0.2]], [[0.5, 0.0], [0.6, 0.2]]])
    options = "color=viridis scalebar=y aspect=1 sou=sou.rsf rec=rec.rsf lines=rays.rsf dpi=60"
    (axes,) = plot(options, source="v.rsf", rendered=True)
    (bar,) = axes.child_axes
    assert bar.get_ylabel() == "Velocity (m/s)" and bar.get_ylim() == (1500, 3000)
    assert axes.bbox.width / axes.bbox.height == pytest.approx(3)
    np.testing.assert_allclose(plot.pixels(axes, 0.8, 0.29), [[0.993, 0.906, 0.144]], atol=0.03)
    rays, sources, receivers = (line.get_xydata() for line in axes.lines)
    np.testing.assert_allclose(rays[:, 0], [0, 0.1, np.nan, 0.5, 0.6], rtol=1e-6)
    np.testing.assert_allclose(sources, [[0.1, 0.01], [0.5, 0.02]])
    np.testing.assert_allclose(receivers, [[0.3, 0.2]], rtol=1e-6)


def test_stations_out_of_view_are_reported(plot):
    write_rsf("sou.rsf", [[100.0, 10.0]])
    plot("sou=sou.rsf")
    assert "lie outside" in plot.said


def test_crowded_stations_are_thinned_without_false_gaps(plot):
    write_rsf("rec.rsf", np.c_[np.linspace(100, 160, 121), np.full(121, 0.1)])
    x = plot("rec=rec.rsf")[0].lines[0].get_xdata()
    assert (x[0], x[-1]) == (100, 160) and set(np.diff(x)) == {1.0}


def test_picks_are_cut_like_the_data(plot):
    picks = 0.1 + 0.01 * noise((5, 7))
    write_rsf("p.rsf", 1000 * picks, (RECEIVER, SHOT), {"unit": "ms"})
    write_rsf("one.rsf", picks[0], [RECEIVER])
    shot, receiver = plot("i3=4, i2=,1 picks=p.rsf+one.rsf,p.rsf")
    expected = [(RECEIVER, picks[4]), (RECEIVER, picks[0]), (SHOT, picks[:, 1])]
    for line, (axis, times) in zip([*shot.lines, *receiver.lines], expected, strict=True):
        np.testing.assert_allclose(line.get_xydata(), np.c_[axis.values, times], rtol=1e-6)


def test_curves_and_their_legends(plot):
    for name, level in (("a", 10), ("b", 20), ("c", 30)):
        write_rsf(f"{name}.rsf", level + SHOT.values / 40, [SHOT], {"label": "NRMS", "unit": "%"})
    (axes,) = plot("over=b.rsf+c.rsf min2=0", "legend=_near;mid\\;dle;far", source="a.rsf")
    assert [line.get_ydata()[2] for line in axes.lines] == [10, 20, 30]
    assert len({line.get_color() for line in axes.lines}) == 3
    assert names(axes.get_legend()) == ["_near", "mid;dle", "far"]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Shot (m)", "NRMS (%)")
    assert axes.get_ylim()[0] == 0 and 31 < axes.get_ylim()[1] < 33
    assert plot("over=b.rsf", source="a.rsf")[0].get_legend() is None
    left, right = plot("panels=c.rsf over=b.rsf, legend=A;B;C", source="a.rsf")
    assert (names(left.get_legend()), names(right.get_legend())) == (["A", "B"], ["C"])
    assert names(plot("style=graph i2=0")[0].get_legend())[:2] == ["Shot -40 m", "Shot -20 m"]


def test_plane_wave_peaks_at_its_frequency_and_wavenumber(plot):
    time, receiver = Axis(256, 0, 4, "Time", "ms"), Axis(64, 0, -10, "Receiver", "m")
    wave = np.cos(2 * np.pi * 31.25 * (time.values / 1000 - receiver.values[:, None] / 2000))
    write_rsf("a.rsf", wave, (time, receiver))
    write_rsf("b.rsf", wave / 10, (time, receiver))
    strong, weak = plot("style=fk panels=b.rsf", source="a.rsf")
    decibels, (k0, k1, f0, f1) = strong.images[0].get_array(), strong.images[0].get_extent()
    f, k = (np.array(np.unravel_index(decibels.argmax(), decibels.shape)) + 0.5) / decibels.shape
    assert (f0 + f * (f1 - f0), k0 + k * (k1 - k0)) == pytest.approx((31.25, 31.25 / 2000))
    assert (decibels.max(), weak.images[0].get_array().max()) == pytest.approx((0, -20), abs=1e-3)
    assert (strong.get_xlabel(), strong.get_ylabel()) == ("Wavenumber (1/m)", "Frequency (Hz)")
    assert not strong.yaxis_inverted()
    assert not strong.child_axes and weak.child_axes[0].get_ylabel() == "Amplitude (dB)"


def test_grid_titles_and_size(plot):
    grid = plot("i3=0,1,2,3 width=10 height=12 dpi=127", "title=One, 1;;c;d", rendered=True)
    assert [title(axes) for axes in grid] == ["(a) One, 1", "(b) Shot -20 m", "(c) c", "(d) d"]
    assert [axes.get_ylabel() for axes in grid] == ["Time (s)", "", "Time (s)", ""]
    assert [axes.get_xlabel() for axes in grid] == ["", "", "Receiver (m)", "Receiver (m)"]
    assert imread("f.png").shape[:2] == (600, 500)
    assert title(plot("title=")[0]) == ""


@pytest.mark.parametrize("format", ["pdf", "png"])
def test_text_stays_text(plot, format):
    text = "$\\nonsense^$; 'Ω' 100% \u0378"
    write_rsf("a, b+c.rsf", CUBE[0], (Axis(50, label=text), RECEIVER))
    words = (f"plot=f.{format}", f"title={text}", f"note={text}", "label2=a\udcff\tb")
    (axes,) = plot("dpi=40", "over=a, b+c.rsf", *words, source="a, b+c.rsf", rendered=True)
    assert title(axes) == axes.get_ylabel() == plot.figure.get_supxlabel() == text
    assert axes.get_xlabel() == "a\ufffd b"
    assert plot.said.count("\n") == 1 and "no installed font" in plot.said


def test_complex_samples_show_their_magnitude(plot):
    write_rsf("a.rsf", [3 + 4j, -12j])
    np.testing.assert_allclose(plot(source="a.rsf")[0].lines[0].get_ydata(), [5, 12])


@pytest.mark.parametrize("shape", [(1,), (9,), (2, 1), (3, 9)])
@pytest.mark.parametrize("value", [0.0, -2.0])
def test_flat_and_tiny_data(plot, shape, value):
    write_rsf("a.rsf", np.full(shape, value))
    for axes in plot("style=image,wiggle,graph scalebar=y dpi=30", source="a.rsf", rendered=True):
        assert np.isfinite([axes.get_xlim(), axes.get_ylim()]).all()
    assert plot.said.count("\n") == plot.said.count("is all zeros") == (0 if value else 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("at3=90", "at3=90: 90 is outside axis 3 of cube.rsf, which runs from -40 to 40"),
        ("at4=3", "outside axis 4"),
        ("i2=7", "i2=7: must be from 0 to 6"),
        ("i3=1 at3=0", "cannot go with"),
        ("min1=5", "min1=5: leaves nothing to show"),
        ("max1=0", "max1=0: leaves nothing to show"),
        ("min1=0.1 max1=0.05", "max1=0.05: must be more than min1"),
        ("max2=1e300", "max2=1e300: is beyond single precision"),
        ("i3=0,1,2 clip=1,2", "clip=1,2: has 2 values, but there are 3 panels"),
        ("clip=-1", "must be positive"),
        ("pclip=101", "pclip=101"),
        ("color=virdis", "did you mean viridis?"),
        ("style=contour", "must be one of"),
        ("style=wiggle color=jet", "has no effect"),
        ("overscale=rms", "has no effect"),
        ("style=image over=cube.rsf", "needs style=wiggle"),
        ("over=far.rsf", "has no trace at the positions"),
        ("picks=far.rsf", "picks=far.rsf"),
        ("aspect=1", "aspect=1: makes a panel 0.0029 times as high"),
        ("gainpanel=2", "gainpanel=2"),
        ("legend=a;b", "has 2 names"),
        ("panels=absent.rsf", "absent.rsf"),
        ("panels=cube.rsf,", "empty name"),
        ("plot=f.svg", ".pdf or .png"),
        ("format=pdf", "contradicts"),
        ("plot=cube.rsf", "would overwrite an input"),
        ("memsize=0.001", "too little"),
        ("width=200 dpi=1200", "million pixels"),
    ],
)
def test_refusals(plot, line, message):
    write_rsf("far.rsf", CUBE[0], (TIME, Axis(7, 9000, 10)))
    assert plot.run(line) == 1
    assert plot.said.count("\n") == 1 and message in plot.said
    assert not [*Path().glob("f.*"), *Path().glob(".vsm-*")]


def test_dry_run_draws_nothing(plot):
    assert plot.run("--dryrun=y") == 0
    assert "50 × 7 × 5" in plot.said and not Path("f.png").exists()


def test_formats_pipes_and_the_same_bytes_anywhere(sh):
    write_rsf("cube.rsf", CUBE, AXES)
    sh("sfvsplot < cube.rsf i2=1 > a.pdf; sfvsplot < cube.rsf width=5.08 dpi=50 > a.PNG")
    header = b"n1=50 d1=0.004 label1=Time unit1=s n2=7 o2=100 d2=10 label2=Receiver unit2=m n3=5 "
    header += b'o3=-40 d3=20 label3=Shot unit3=m data_format=native_float in="stdin"\n\x0c\x0c\x04'
    Path("packed.rsf").write_bytes(header + CUBE.tobytes())
    Path("matplotlibrc").write_text("font.size: 30\nsavefig.bbox: tight\n")
    sh("cat packed.rsf | sfvsplot i2=1 | cat > b", SOURCE_DATE_EPOCH="1", MPLBACKEND="TkAgg")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert Path("a.pdf").read_bytes() == Path("b").read_bytes()
    assert imread(io.BytesIO(Path("a.PNG").read_bytes())).shape[1] == 100


def test_a_failed_write_leaves_nothing(sh):
    write_rsf("cube.rsf", CUBE, AXES)
    sh.fails("ulimit -f 4; sfvsplot < cube.rsf > a.pdf", "cannot write", VSM_RSF="embedded")
    assert Path("a.pdf").stat().st_size == 0


@pytest.mark.parametrize("choice", ["style=image", "style=wiggle", "style=fk", "over=-"])
def test_a_page_wide_figure_is_small(plot, shared, choice):
    plot(f"i3=20,60,100 {choice} plot=f.pdf", source=shared / "land/p.rsf", rendered=True)
    assert Path("f.pdf").stat().st_size < 120_000


def test_one_panels_picks_may_come_through_a_pipe(sh):
    write_rsf("cube.rsf", CUBE, AXES)
    Path("picks.txt").write_text("0.1\n" * RECEIVER.n)
    sh("< cube.rsf sfvsplot i3=2 picks=picks.txt plot=a.png")
    sh("< cube.rsf sfvsplot i3=2 picks=<(cat picks.txt) plot=b.png")
    np.testing.assert_array_equal(imread("a.png"), imread("b.png"))
