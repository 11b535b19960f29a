"""sfvsplot's maps, read back from its figure and from the pixels."""

import io

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import vsm.accessor  # noqa: F401
from imaging_support import carpet
from plotting_support import Plotter
from support import noise
from vsm import Axis, Stations, write_rsf

DEPTH, X, Y = Axis(12, 900, 10, "Depth", "m"), Axis(9, -200, 50, "X", "m"), Axis(7, 0, 50, "Y", "m")
VOLUME = noise((7, 9, 12))
NODES = carpet([-150, 0, 150], [50, 250], 950)
NUMBERS = Axis(6, label="Receiver number")
VALUES = np.array([3.0, 1, 0, 2, 9, 4])


@pytest.fixture
def plot(sh, monkeypatch, capfd):
    write_rsf("cube.rsf", VOLUME, (DEPTH, X, Y))
    write_rsf("rec.rsf", NODES)
    return Plotter(monkeypatch, capfd)


def shown(axes):
    return np.asarray(axes.images[0].get_array())


def test_a_depth_slice_has_x_across_and_y_up_at_true_scale(plot):
    spot = np.zeros_like(VOLUME)
    spot[5, 1, 3], spot[1, 7, 4] = 1, 1
    write_rsf("a.rsf", spot, (DEPTH, X, Y))
    (axes,) = plot("at1=930 color=gray dpi=60", source="a.rsf", rendered=True)
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_aspect()) == ("X (m)", "Y (m)", 1)
    assert (axes.get_xlim(), axes.get_ylim()) == ((-225, 225), (-25, 325))
    assert plot.pixels(axes, [-150, 150, -150], [250, 50, 50])[:, 0].tolist() == [1, 0, 0]


def test_stations_are_marked_by_the_coordinates_that_a_slice_shows(plot):
    panels = plot("at1=930,, at2=,0, at3=,,50 rec=rec.rsf")
    for axes, columns in zip(panels, ([0, 1], [1, 2], [0, 2]), strict=True):
        assert {tuple(xy) for xy in axes.lines[0].get_xydata()} == set(
            map(tuple, NODES[:, columns])
        )


def test_a_window_is_reduced_to_its_attribute(plot):
    window = VOLUME[..., 2:6]
    peak = np.take_along_axis(window, np.abs(window).argmax(axis=2)[..., None], 2)[..., 0]
    panels = plot("top=915 bottom=950 attribute=,peak,mean minval=-9 maxval=10")
    for axes, expected in zip(
        panels, (np.sqrt(np.mean(window**2, 2)), peak, window.mean(2)), strict=True
    ):
        np.testing.assert_allclose(shown(axes), expected, atol=1e-6)
    assert panels[0].get_title("left") == "(a) Depth 920 to 950 m"
    (axes,) = plot("top=915 bottom=950 at2=0 over=cube.rsf")
    for line in axes.lines:
        np.testing.assert_allclose(line.get_ydata(), np.sqrt(np.mean(window[:, 4] ** 2, 1)), 1e-6)


@pytest.mark.parametrize("carried", [False, True])
def test_values_stand_at_their_stations_and_a_zero_is_a_ring(plot, carried):
    axis = Axis(6, label="Receiver number", stations=Stations(NODES, unit="m") if carried else None)
    write_rsf("a.rsf", VALUES, [axis])
    line = "style=map color=gray dpi=80" + " rec=rec.rsf" * (not carried)
    (axes,) = plot(line, source="a.rsf", rendered=True)
    expected = np.where(VALUES == 0, 1, (VALUES - 1) / 8)
    np.testing.assert_allclose(plot.pixels(axes, *NODES.T[:2])[:, 0], expected, atol=0.02)
    assert axes.collections[1].get_offsets().tolist() == [[150, 50]]
    assert axes.get_ylim()[0] < 50 < 250 < axes.get_ylim()[1]


def test_the_strength_of_each_shot_of_a_carpet_with_the_nodes_marked(plot):
    shots = carpet(np.arange(-500, 501, 50), np.arange(-500, 501, 50), 8)
    data = noise((len(shots), 6, 10))
    write_rsf("a.rsf", data, (Axis(10, 0, 0.004), NUMBERS, Axis(len(shots), label="Shot number")))
    write_rsf("sou.rsf", shots)
    (axes,) = plot("style=map i2=4 attribute=rms sou=sou.rsf rec=rec.rsf max2=0", source="a.rsf")
    kept = shots[:, 1] <= 0
    np.testing.assert_array_equal(axes.collections[0].get_offsets(), shots[kept, :2])
    rms = np.sqrt(np.mean(data[kept, 4] ** 2, axis=1))
    np.testing.assert_allclose(axes.collections[0].get_array(), rms, 1e-6)


def test_the_neighbours_of_a_virtual_source_stand_at_their_own_receivers(plot, sh):
    write_rsf("in.rsf", noise((6, 10)), (Axis(10, 0, 0.004), NUMBERS))
    sh("< in.rsf sfvscorr rec=rec.rsf maxoffset=210 layout=list > vs.rsf")
    (axes,) = plot("style=map i3=5 attribute=rms", source="vs.rsf")
    assert axes.collections[0].get_offsets().tolist() == [[150, 50], [0, 250], [150, 250]]


@pytest.mark.parametrize("style", ["image", "wiggle", "graph", "fk"])
def test_nan_stays_blank_and_spares_the_rest(style):
    values = noise((20, 64))
    values[7] = np.nan
    coords = {"receiver": 10.0 * np.arange(20), "time": 0.004 * np.arange(64)}
    axes = Figure().add_subplot()
    xr.DataArray(values, coords).vsm.plot(style=style, norm="rms", band=(5, 60), ax=axes)
    axes.figure.savefig(io.BytesIO(), dpi=30)
    assert np.isfinite([*axes.get_xlim(), *axes.get_ylim()]).all()
    if style == "image":
        blank = np.ma.getmaskarray(axes.images[0].get_array()).all(axis=0)
        assert 0.04 < np.ma.getmaskarray(axes.images[0].get_array()).mean() < 0.06
        assert blank[int(7.5 / 20 * len(blank))]


@pytest.mark.parametrize(
    ("line", "source", "words"),
    [
        ("top=2000", "cube.rsf", "top=2000: leaves no sample"),
        ("top=950 bottom=920", "cube.rsf", "bottom=920: leaves no sample"),
        ("top=950 at1=950", "cube.rsf", "at1=950: has no effect"),
        ("attribute=sum", "cube.rsf", "rms, peak, mean"),
        ("style=map", "cube.rsf", "axis 1 (Depth) is not on a map"),
        ("style=map", "a.rsf", "needs one file of positions in rec="),
        ("style=map rec=few.rsf", "a.rsf", "holds 4 positions for 6 values"),
        ("style=map rec=rec.rsf min1=500", "a.rsf", "min1=500: leaves no station"),
    ],
)
def test_refuses_what_is_no_map(plot, line, source, words):
    write_rsf("a.rsf", VALUES, [NUMBERS])
    write_rsf("few.rsf", NODES[:4])
    assert plot.run(line, source=source) != 0
    assert words in plot.said
