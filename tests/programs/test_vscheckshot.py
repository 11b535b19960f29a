"""The programs for wells, as a user runs them."""

import csv
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import vsm
from support import assert_close, noise
from vsm import Axes, Axis
from vsm.engine.checkshot import ShotTimer
from vsm.survey.well import Well
from wells import hole, on_line, ricker, truth, vsp

SHOTS = Axis(13, -300, 40, "Shot", "m")


@pytest.fixture
def survey(sh):
    levels = hole(tilt=10)
    data, axes, geometry = vsp(on_line(SHOTS.values), levels)
    data += 0.003 * noise(data.shape)
    axes = Axes(axes.time, axes.receiver, SHOTS)
    vsm.write_rsf("vsp.rsf", data, axes)
    np.savetxt("rec.csv", levels[:, ::2], delimiter=",", header="x,z", comments="")
    return data, axes, geometry


def test_it_writes_what_python_gives(sh, survey):
    data, axes, geometry = survey
    outputs = "uncertainty=error.rsf timedepth=time.rsf table=log.csv"
    done = sh(f"cat vsp.rsf | sfvscheckshot rec=rec.csv {outputs} memsize=4 > velocity.rsf")
    assert len(done.stderr.splitlines()) == 1
    assert "41 stationary" in done.stderr
    log = vsm.checkshot(data, axes, geometry=geometry)
    for name, values in (
        ("velocity", log.velocity),
        ("error", log.uncertainty),
        ("time", log.time),
    ):
        written, (axis,) = vsm.read_rsf(f"{name}.rsf")
        np.testing.assert_allclose(written, values, rtol=1e-4)
        assert axis == axes.receiver
    rows = list(csv.DictReader(Path("log.csv").read_text().splitlines()))
    depth, velocity = (np.array([float(row[key]) for row in rows]) for key in ("depth", "velocity"))
    true, clear = truth(depth)
    np.testing.assert_allclose(velocity[clear], true[clear], rtol=0.01)


def test_what_it_refuses(sh, survey):
    data, axes, _ = survey
    sh.fails("sfvscheckshot < vsp.rsf > v.rsf", "rec", "depths")
    sh.fails("sfvscheckshot < vsp.rsf rec=rec.csv memsize=0.1 > v.rsf", "memsize")
    vsm.write_rsf("noise.rsf", noise(data.shape), axes)
    sh.fails("sfvscheckshot < noise.rsf rec=rec.csv table=log.csv > v.rsf", "no arrival")
    assert not Path("log.csv").exists()


@pytest.mark.parametrize("arrival", ["first", "strongest"])
@pytest.mark.parametrize(("step", "length"), [(0.004, 0.4), (0.001, 2.0)])
def test_a_gather_takes_no_more_memory_than_is_planned(arrival, step, length):
    data, axes, _ = vsp(on_line([0.0]), hole(200, step=2), step=step, length=length)
    axes = Axes(axes.time, Axis(200, 280, 2, "Depth", "m"))
    timer = ShotTimer(Well.of(axes), axes, arrival, None, None)
    data += 0.01 * noise(data.shape)
    timer.add(slice(0, 1), data)  # imports and caches
    tracemalloc.start()
    timer.add(slice(0, 1), data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < timer.workspace * data.nbytes


def test_sfupdown_splits_one_component_along_the_well(sh):
    depth, time = Axis(31, 300, 10, "Depth", "m"), Axis(250, 0, 0.002, "Time", "s")
    down, up = (ricker(t, time) for t in (depth.values / 2500, 0.5 - depth.values / 2500))
    vsm.write_rsf("vsp.rsf", down + up / 3, [time, depth])
    assert not sh("sfupdown < vsp.rsf down=down.rsf > up.rsf").stderr
    assert_close(vsm.read_rsf("up.rsf")[0], up / 3, 0.05)
    assert_close(vsm.read_rsf("down.rsf")[0], down, 0.02)
    sh.fails("sfupdown < vsp.rsf rho=2000 > up.rsf", "rho", "without vz=")
    vsm.write_rsf("line.rsf", down, [time, Axis(31, 0, 10, "Receiver", "m")])
    sh.fails("sfupdown < line.rsf > up.rsf", "vz", "in a well")
