from dataclasses import replace

import numpy as np
import pytest

import vsm
from support import assert_close, survey_axes
from vsm.modeling.layered import Layers, layered_survey

AXES = survey_axes(25, 20, 150)


@pytest.fixture
def fields(sh):
    layers = Layers([0, 200, 330], [1500, 1700, 2200], [1000, 1500, 2100])
    geometry = vsm.Geometry(
        *([[x, z] for x in a.values] for a, z in ((AXES.shot, 6), (AXES.receiver, 200)))
    )
    p, vz = layered_survey(layers, geometry, AXES.time, 25)
    vsm.write_rsf("p.rsf", p, AXES)
    vsm.write_rsf("vz.rsf", vz, AXES)
    return p, vz


def read(name):
    return vsm.read_rsf(name)[0]


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("", {}),
        ("method=sum vel=1600 scale=-2", {"method": "sum", "velocity": 1600, "scale": -2}),
        ("along=shots angle=50 rho=900", {"along": "shots", "max_angle": 50, "density": 900}),
    ],
)
def test_is_the_core_in_blocks_and_pipes(sh, fields, words, options):
    sh(f"cat p.rsf | sfupdown vz=vz.rsf down=down.rsf memsize=0.4 {words} > up.rsf")
    up, down = vsm.separate(*fields, AXES, **options)
    assert_close(read("up.rsf"), up)
    assert_close(read("down.rsf"), down)
    assert vsm.read_survey("up.rsf")[1] == AXES


def test_defaults_follow_the_units_and_further_axes_are_kept(sh, fields):
    axes = [
        vsm.Axis(150, 0, 4, "Time", "ms"),
        vsm.Axis(20, 0, 0.01, "Receiver", "km"),
        vsm.Axis(25, 0, 0.01, "Shot", "km"),
        vsm.Axis(2),
    ]
    for name, cube in zip(("p", "vz"), fields, strict=True):
        vsm.write_rsf(f"{name}.rsf", [cube, -cube], axes)
    assert not sh("< p.rsf sfupdown vz=vz.rsf wave=down along=shots > down.rsf").stderr
    down = vsm.separate(*fields, AXES, along="shots")[1]
    assert_close(read("down.rsf"), np.array([down, -down]))
    assert "km/s" in sh("< p.rsf sfupdown vz=vz.rsf vel=1500 > up.rsf").stderr


@pytest.mark.parametrize("along", ["receivers", "shots"])
def test_calibrates_and_reuses_the_scales(sh, fields, along):
    p, vz = fields
    gain = np.linspace(0.5, 2, 20) * np.where(np.arange(20) % 7, 1, -1)
    vsm.write_rsf("raw.rsf", vz * gain[:, None], AXES)
    start = f"< p.rsf sfupdown along={along} memsize=0.4"
    done = sh(f"{start} vz=<(cat raw.rsf) calibrate=y calibration=s.rsf > up.rsf")
    assert "3 reversed" in done.stderr
    assert_close(read("s.rsf"), vsm.calibrate(p, read("raw.rsf"), AXES, along=along), 1e-4)
    np.testing.assert_allclose(read("s.rsf") * gain, 1, atol=0.08)
    sh(f"{start} vz=raw.rsf scale=s.rsf > again.rsf")
    assert_close(read("again.rsf"), read("up.rsf"))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "vz: is needed"),
        ("vz=short.rsf", "axis 2"),
        ("vz=vz.rsf wave=both", "wave=both"),
        ("vz=vz.rsf angle=90", "angle=90"),
        ("vz=vz.rsf scale=0", "scale=0"),
        ("vz=vz.rsf method=sum angle=60", "no effect"),
        ("vz=vz.rsf method=sum rec=rec.txt", "no effect"),
    ],
)
def test_refusals(sh, fields, words, expected):
    vsm.write_rsf("short.rsf", fields[1][:, :5], replace(AXES, receiver=AXES.receiver[:5]))
    sh.fails(f"< p.rsf sfupdown {words} > up.rsf", expected)


@pytest.mark.parametrize("label", ["Receiver number", "Depth"])
def test_fk_needs_a_level_line_but_summation_does_not(sh, fields, label):
    axes = replace(AXES, receiver=replace(AXES.receiver, label=label))
    vsm.write_rsf("p.rsf", fields[0], axes)
    sh.fails("< p.rsf sfupdown vz=vz.rsf > up.rsf", label)
    sh("< p.rsf sfupdown vz=vz.rsf method=sum > up.rsf")


def test_map_coordinates_of_the_receivers_need_no_shots(sh, fields):
    np.savetxt("rec.txt", [(5e5 + 6 * i, 4e6 + 8 * i, 200) for i in range(20)])
    sh("< p.rsf sfupdown vz=vz.rsf rec=rec.txt > up.rsf")
    assert_close(read("up.rsf"), vsm.separate(*fields, AXES)[0])
