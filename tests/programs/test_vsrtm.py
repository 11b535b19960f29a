import numpy as np
import pytest

from imaging_support import diffraction, peak, stations
from support import assert_close
from vsm import Axes, Axis, read_rsf, write_rsf

pytest.importorskip("devito")

WELL = stations(0, 200 + 20 * np.arange(21))
AXES = Axes(
    Axis(120, 0, 0.004, "Lag", "s"),
    Axis(21, 0, 1, "Receiver number"),
    Axis(21, 0, 1, "Virtual source number"),
)
POINT = (250.0, 380.0)
RTM = "sfvsrtm vel=2000 grad=0.5 rec=well.rsf ox=0 dx=10 nx=36 dz=10"


@pytest.fixture(autouse=True)
def survey(sh):
    write_rsf("in.rsf", diffraction(WELL, WELL, POINT, AXES.time, (2000, 0.5), frequency=15), AXES)
    write_rsf("well.rsf", WELL)


def test_workers_give_the_image_of_one_process(sh):
    pytest.importorskip("distributed")
    assert "21/21" in sh(f"< in.rsf {RTM} verb=y > image.rsf").stderr
    image, axes = read_rsf("image.rsf")
    assert np.abs(peak(image, *axes) - POINT).max() <= 10
    piped = r"(cat in.rsf; printf 'in=stdin\n\f\f\004'; cat in.rsf@)"
    sh(f"{piped} | {RTM} workers=2 > spread.rsf")
    assert_close(read_rsf("spread.rsf")[0], image)
    assert not list(sh.folder.glob(".vsm-*"))


@pytest.mark.parametrize(("along", "order"), [(0, 1), (1, -1)])
def test_the_default_grid_holds_every_receiver(sh, along, order):
    write_rsf("well.rsf", WELL[:, ::order])  # a well, or a line
    sh("< in.rsf sfvsrtm vel=2000 rec=well.rsf dx=7 dz=7 > image.rsf")
    axis = read_rsf("image.rsf")[1][along]
    assert (axis.origin, axis.last) == (200, 606)


def test_a_zero_offset_section(sh):
    write_rsf("section.rsf", read_rsf("in.rsf")[0][range(21), range(21)], list(AXES)[:2])
    sh(f"< section.rsf {RTM} zerooffset=y > image.rsf")
    image, axes = read_rsf("image.rsf")
    assert np.abs(peak(image, *axes) - POINT).max() <= 10


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("dx=50", "is dispersive"),
        ("oz=300", "the image's grid: covers z=300 to 600, so a receiver at z=200"),
        ("nx=9999999 nz=9999999", "is too little"),
        ("memsize=1", "memsize=1: 1 MB is too little"),
        ("zerooffset=y workers=2", "workers=2: has no effect"),
    ],
)
def test_bad_parameters(sh, arguments, words):
    sh.fails(f"< in.rsf {RTM} {arguments} > image.rsf", words)
