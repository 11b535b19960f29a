"""sfvsudd and the steps before it, as programs: the outside surveys, and bad ones."""

import math
from dataclasses import replace

import numpy as np
import pytest

import carpets
import node_surveys
import seabed
import vsm
from support import assert_close

IMAGE = "sfvskirch vel=1340 grad=0.8 angle=35 oz=1100 dz=10 nz=45 ox=-500 oy=-500 dx=40 nx=26 ny=26"


def scores():
    virtual = (vsm.read_rsf(f"{name}-vs.rsf")[0] for name in node_surveys.SURVEYS)
    return node_surveys.tool().scores(*virtual)


@pytest.fixture
def large(sh):
    """A shell whose gigabytes of files do not outlast the test."""
    yield sh
    for file in sh.folder.iterdir():
        file.unlink()


def test_the_ideal_nodes(large):
    node_surveys.tool().write_surveys("ideal", large.folder)
    for name in node_surveys.SURVEYS:
        places = f"sou={name}-sou.rsf rec=rec.rsf"
        done = large(f"< {name}-p.rsf sfvsudd vz={name}-vz.rsf {places} > {name}-vs.rsf")
        assert "warning" not in done.stderr
    match, nrms, change = scores()
    assert match >= 0.995
    assert nrms <= 1
    assert change >= 0.99


def test_the_field_nodes(large):
    tool = node_surveys.tool()
    tool.write_surveys("field", large.folder)
    virtual = "< p-grid.rsf sfvsudd vz=vz-grid.rsf"
    for name in node_surveys.SURVEYS:
        assert "warning" not in large(node_surveys.chain(name, measure=name == "base")).stderr
        if name != "repeat":
            large(f"{virtual} sources=grid jump=2 maxoffset=700 | {IMAGE} > {name}-image.rsf")
    match, nrms, change = scores()
    assert match >= 0.99
    assert nrms <= 8
    assert change >= 0.85

    (base, _), (monitor, (_, x, y)) = (vsm.read_rsf(f"{n}-image.rsf") for n in ("base", "monitor"))
    power = np.mean((monitor - base) ** 2, axis=-1)
    power[power < power.max() / 4] = 0
    centre = np.array([power.sum(0) @ x.values, power.sum(1) @ y.values]) / power.sum()
    assert math.dist(centre, tool.EARTH["patch"]) <= 40

    heading, tilt, *_ = vsm.read_rsf("angles.rsf")[0].T
    frames = tool.geophones()[1]
    turn = np.exp(1j * np.radians(heading)) / (frames[:, 0, 0] + 1j * frames[:, 0, 1])
    assert np.abs(np.angle(turn, deg=True)).max() < 0.2
    assert np.abs(tilt - np.degrees(np.arccos(frames[:, 2, 2]))).max() < 0.2


def test_the_seabed_line_with_receivers_every_50_m():
    axes = replace(seabed.AXES, receiver=seabed.AXES.receiver[::5])
    gathers = []
    for name in node_surveys.SURVEYS:
        p, vz = vsm.even_shots([cube[:, ::5] for cube in seabed.survey(name)], axes)
        up, down = vsm.separate(p, vz, axes, along="shots")
        virtual, found = vsm.deconvolve_updown(up, down, axes, sources="grid", max_offset=200)
        assert found.shot.matches(vsm.Axis(161, -800, 10))
        near = [virtual[5 * i : 5 * i + 41, i, seabed.WINDOW] for i in range(4, 21)]
        gathers.append(np.array(near)[:, ::-1])
    base, repeat, monitor = gathers
    assert vsm.match(base[8], seabed.truth()) >= 0.99
    assert 200 * np.linalg.norm(base - repeat) / sum(map(np.linalg.norm, (base, repeat))) <= 5
    assert vsm.match(monitor[8] - base[8], seabed.truth("monitor") - seabed.truth()) >= 0.98


def write(shots, nodes=carpets.NODES, change=lambda fields: fields):
    axes = carpets.axes_of(shots, nodes)
    for name, field in zip(
        ("p", "vx", "vy", "vz"), change(carpets.record(shots, nodes)), strict=True
    ):
        vsm.write_rsf(f"{name}.rsf", field, axes)


def test_another_survey_with_dead_and_stray_nodes(sh):
    """Node 3 is dead, 4 has a vz of noise, and 5 is outside; 2 has no vx, and is right too."""
    shots, nodes = carpets.lines(), (*carpets.NODES, 50, -100j, 1300)

    def spoil(fields):
        fields = carpets.filtered(fields, carpets.guns(len(shots)))
        fields[1:] = -carpets.filtered(fields[1:], carpets.geophone)
        fields[:, :, 3] = fields[1, :, 2] = 0
        fields[3, :, 4] = np.random.default_rng(0).normal(0, fields[3].std(), fields[3, :, 4].shape)
        return fields

    write(shots, nodes, spoil)
    said = sh(
        "< p.rsf sfvsshots estimated=guns.rsf > grid.rsf; "
        "< p.rsf sfupdown vx=vx.rsf vy=vy.rsf vz=vz.rsf match=y wave=vz | "
        "sfvsshots signatures=guns.rsf like=grid.rsf > vz-grid.rsf; "
        "< grid.rsf sfvsudd vz=vz-grid.rsf > vs.rsf"
    ).stderr
    assert "no match at receivers 3, 4, 5 " in said
    assert "no tilt and heading at receivers 2, 3" in said
    virtual, axes = vsm.read_survey("vs.rsf")
    assert carpets.match(virtual) > 0.985
    assert not virtual[:, 3:].any()
    assert_close(
        axes.shot.stations.positions, carpets.axes_of(shots, nodes).receiver.stations.positions
    )


def test_every_way_to_run_it_agrees(sh):
    write(carpets.lines(40, 40, wander=0, half=800))
    options = "sources=grid maxoffset=200"
    sh(f"< p.rsf sfvsudd vz=vz.rsf {options} > one.rsf")
    sh(f"cat p.rsf | sfvsudd vz=vz.rsf {options} memsize=12 verb=y > small.rsf")
    sh(f"< p.rsf sfvsudd vz=vz.rsf {options} workers=1 > dask.rsf")
    sh(
        "< p.rsf sfupdown vz=vz.rsf along=shots down=d.rsf | "
        f"sfvsudd down=d.rsf {options} > two.rsf"
    )
    one, axes = vsm.read_survey("one.rsf")
    assert_close(vsm.read_rsf("small.rsf")[0], one)
    assert_close(vsm.read_rsf("dask.rsf")[0], one)
    assert carpets.misfit(vsm.read_rsf("two.rsf")[0], one) < 0.02
    apart = axes.shot.stations.positions[:, None] - axes.receiver.stations.positions
    assert np.array_equal(one.any(axis=-1), np.linalg.norm(apart, axis=-1) <= 200.01)
    sh.fails("< p.rsf sfvsudd vz=vz.rsf memsize=1 > bad.rsf", "memsize=1", "too little")


@pytest.mark.parametrize(
    ("shots", "command", "words"),
    [
        (carpets.lines(half=400), "sfvsudd vz=vz.rsf", "sfvsshots puts them"),
        (carpets.lines(half=400), "sfupdown vz=vz.rsf along=shots", "sfvsshots puts them"),
        (carpets.lines(half=120), "sfvsshots", "too few shots"),
        (40.0 * np.arange(5), "sfvsudd vz=vz.rsf", "too few shots"),
        (40.0 * np.arange(-20, 21) + 500j, "sfvsudd vz=vz.rsf", "the one line of shots"),
        (40.0 * np.arange(-20, 21), "sfupdown vz=vz.rsf vx=vx.rsf vy=vy.rsf wave=vz", "a line"),
    ],
)
def test_shots_that_cannot_serve(sh, shots, command, words):
    write(shots)
    sh.fails(f"< p.rsf {command} > out.rsf", words)


def test_the_signatures_of_other_shots_are_refused(sh):
    shots = carpets.lines(half=400)
    write(shots)
    sh("< p.rsf sfvsshots grid=n estimated=guns.rsf > even.rsf")
    write(shots[::-1])
    sh.fails("< vz.rsf sfvsshots signatures=guns.rsf > out.rsf", "guns.rsf", "other shots")
