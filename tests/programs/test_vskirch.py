from dataclasses import replace

import numpy as np
import pytest

from imaging_support import arc_time, carpet, diffraction, events, numbered, peak, stations
from support import assert_close, survey_axes
from vsm import Axes, Axis, read_rsf, write_rsf

AXES = survey_axes(21, 21, 251, spacing=20.0)
LINE = AXES.receiver.values
VIRTUAL = replace(AXES, shot=replace(AXES.shot, label="Virtual source"))
POINT = (30.0, 400.0)
GRID = "oz=300 dz=5 nz=41 ox=-100 dx=5 nx=41"


def found(path="image.rsf"):
    image, axes = read_rsf(path)
    return peak(image, *axes)


def write_survey(sources, receivers, axes=AXES, **legs):
    write_rsf("in.rsf", diffraction(sources, receivers, POINT, axes.time, **legs), axes)


def test_the_default_grid_covers_the_stations_and_the_record(sh):
    write_survey(stations(LINE, 0), stations(LINE, 0))
    sh("< in.rsf sfvskirch vel=2000 > image.rsf")
    depth, x = read_rsf("image.rsf")[1]
    assert (depth, x) == (Axis(251, 0, 4, "Depth", "m"), Axis(21, -200, 20, "Distance", "m"))
    assert (np.abs(found() - POINT) <= (20, 4)).all()


@pytest.mark.parametrize(("axes", "source_depth"), [(AXES, 0), (VIRTUAL, 100)])
def test_virtual_sources_stand_at_the_receivers_depth(sh, axes, source_depth):
    write_survey(stations(LINE, source_depth), stations(LINE, 100), axes)
    sh(f"< in.rsf sfvskirch vel=2000 depth=100 {GRID} > image.rsf")
    assert np.abs(found() - POINT).max() <= 5


def test_chosen_virtual_sources_in_a_well(sh):
    well = stations(-200, LINE + 400)
    write_rsf("well.rsf", well)
    write_survey(well[2::4], well, replace(VIRTUAL, shot=VIRTUAL.shot[2::4]), down=(1800, 0.7))
    sh(f"< in.rsf sfvskirch vel=1800 grad=0.7 rec=well.rsf {GRID} > image.rsf")
    assert np.abs(found() - POINT).max() <= 5


@pytest.mark.parametrize("label", ["Depth", "Receiver number"])
def test_zero_offset_data_as_sfvscorr_writes_them_from_a_well(sh, label):
    # Each receiver has a direct wave, and the echo from the point at its two-way time after it.
    well = stations(-200, LINE + 400)
    echo = 0.1 + 2 * arc_time(well, POINT, 2000)
    axes = Axes(AXES.time, replace(AXES.receiver, label=label))
    write_rsf("in.rsf", events(np.full(21, 0.1), axes.time) + events(echo, axes.time), axes)
    write_rsf("well.rsf", well)
    migrate = f"sfvskirch vel=2000 rec=well.rsf {GRID}"
    sh(f"< in.rsf sfvscorr rec=well.rsf maxoffset=0 | {migrate} > image.rsf")
    assert np.abs(found() - POINT).max() <= 5


def test_a_model_in_kilometres_and_a_second_velocity(sh):
    write_survey(stations(LINE, 0), stations(LINE, 0), down=(2000, 1.0), up=(1200,))
    depth, x = Axis(51, 0, 0.01, "Depth", "km"), Axis(41, 0.2, -0.01, "Distance", "km")
    write_rsf("vp.rsf", np.tile(2 + depth.values, (41, 1)), (depth, x))
    sh("< in.rsf sfvskirch vel=vp.rsf recvel=1200 dz=5 > image.rsf")
    assert np.abs(found() - POINT).max() <= 5


def test_time_starts_at_the_datum(sh):
    write_survey(stations(LINE, 0), stations(LINE, 0))
    sh(f"< in.rsf sfvskirch vel=2000 {GRID} derivative=0 time=y datum=100 dt=0.002 > image.rsf")
    assert read_rsf("image.rsf")[1][0] == Axis(201, 0, 0.002, "Time", "s")
    np.testing.assert_allclose(found(), (30, 0.3), atol=1e-3)


def test_a_pipe_in_little_memory_gives_the_same_image(sh):
    write_survey(stations(LINE[::10], 0), stations(LINE, 0), replace(AXES, shot=AXES.shot[::10]))
    command = f"sfvskirch vel=2000 {GRID}"
    sh(f"< in.rsf {command} > whole.rsf")
    assert "passes 1," not in sh(f"< in.rsf {command} memsize=0.3 --dryrun=y").stderr
    piped = r"(cat in.rsf; printf 'in=stdin\n\f\f\004'; cat in.rsf@)"
    sh(f"{piped} | {command} memsize=0.3 > strips.rsf")
    assert_close(read_rsf("strips.rsf")[0], read_rsf("whole.rsf")[0], 1e-4)


NODES = carpet(np.arange(-200, 201, 100), np.arange(-200, 201, 100), 100)
VOLUME = "oz=300 dz=10 nz=21 ox=-100 dx=10 nx=21 oy=-100 ny=21 derivative=0 antialias=0"


def found_in_volume():
    image, axes = read_rsf("image.rsf")
    place = np.unravel_index(np.abs(image).argmax(), image.shape)[::-1]
    return [axis.values[i] for axis, i in zip(axes, place, strict=True)]


def test_stations_that_cover_an_area_give_a_volume(sh):
    shots = carpet(np.arange(-200, 201, 50), np.arange(-150, 151, 50), 10)
    data = diffraction(shots, NODES[::4], (32, -72, 400), AXES.time)
    write_rsf("in.rsf", data, numbered(AXES.time, shots, NODES[::4]))
    write_rsf("sou.rsf", shots)
    write_rsf("rec.rsf", NODES[::4])
    migrate = "< in.rsf sfvskirch vel=2000 sou=sou.rsf rec=rec.rsf derivative=0 nz=90"
    sh(f"{migrate} > image.rsf")
    assert [(a.n, a.origin, a.step, a.label) for a in read_rsf("image.rsf")[1]] == [
        (90, 100, 4, "Depth"),
        (26, -200, 16, "X"),
        (26, -200, 16, "Y"),
    ]
    np.testing.assert_allclose(found_in_volume(), (400, 32, -72), atol=8)
    assert "passes 1," not in sh(f"{migrate} memsize=0.95 --dryrun=y").stderr
    sh(f"{migrate} memsize=0.95 time=y > image.rsf")
    np.testing.assert_allclose(found_in_volume()[::2], (0.3, -72), atol=0.004)


@pytest.mark.parametrize("layout", ["list", "receiver"])
def test_virtual_sources_on_an_area_carry_their_stations(sh, layout):
    # Shot k holds a pulse at node k alone, and then the echo of that pulse at every node.
    data = diffraction(NODES, NODES, (30, -70, 400), AXES.time)
    axes = numbered(AXES.time, NODES, NODES)
    write_rsf("up.rsf", data, axes)
    write_rsf("down.rsf", np.eye(len(NODES))[..., None] * (AXES.time.values == 0), axes)
    write_rsf("rec.rsf", NODES)
    write_rsf("moved.rsf", NODES + np.array([20, 50, 0]))
    pairs = f"rec=rec.rsf maxoffset=250 layout={layout}"
    sh(f"< up.rsf sfvscorr incident=down.rsf {pairs} > vs.rsf")
    sh(f"< vs.rsf sfvskirch vel=2000 {VOLUME} > image.rsf")
    assert found_in_volume() == [400, 30, -70]
    sh(f"< vs.rsf sfvskirch vel=2000 {VOLUME} rec=moved.rsf > image.rsf")
    assert found_in_volume() == [400, 50, -20]


def test_a_slanting_line_is_not_taken_for_an_area(sh):
    line = np.column_stack([LINE, 0.7 * LINE, 0 * LINE])
    write_rsf(
        "in.rsf", diffraction(line, line, (0, 0, 400), AXES.time), numbered(AXES.time, line, line)
    )
    write_rsf("line.rsf", line)
    sh.fails("< in.rsf sfvskirch vel=2000 sou=line.rsf rec=line.rsf > image.rsf", "is 2D", "dy=")


def test_images_the_reflector_that_sfkirmod_modelled(sh, shared):
    sh(f"< {shared}/rsf/kirmod-offset.rsf sfvskirch vel=2000 oz=200 dz=5 nz=80 > image.rsf")
    assert abs(found()[1] - 400) <= 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "vel: is needed"),
        ("vel=-1", "vel=-1: must be positive"),
        ("vel=v.rsf depth=600", "vel=v.rsf: covers z=0 to 500, so a receiver at z=600"),
        ("vel=v.rsf grad=1", "grad=1: has no effect"),
        ("vel=in.rsf", "2D model"),
        ("vel=2000 recvel=1000 recgrad=-9", "recvel=1000: with its gradient"),
        ("vel=2000 dt=0.002", "without time=y"),
        ("vel=2000 dz=-1", "dz=-1: must be positive"),
        ("vel=2000 memsize=0.01", "is too little"),
    ],
)
def test_bad_parameters(sh, arguments, words):
    write_rsf("in.rsf", np.zeros(AXES.shape), AXES)
    write_rsf("v.rsf", np.full(51, 2000.0), [Axis(51, 0, 10)])
    sh.fails(f"< in.rsf sfvskirch {arguments} > image.rsf", words)


@pytest.mark.parametrize(
    ("label", "words"),
    [("Depth", "rec: is needed"), ("Receiver number", "rec: is needed"), ("Half-offset", "half")],
)
def test_an_axis_that_is_not_x_is_not_taken_for_it(sh, label, words):
    axes = Axes(AXES.time, replace(AXES.receiver, label=label), AXES.shot)
    write_rsf("in.rsf", np.zeros(axes.shape), axes)
    sh.fails("< in.rsf sfvskirch vel=2000 > image.rsf", words)
