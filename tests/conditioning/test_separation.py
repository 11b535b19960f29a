from dataclasses import replace

import numpy as np
import pytest

import seabed
import vsm
from support import assert_close, noise, survey_axes
from vsm.dsp.wavelet import ricker

AXES = survey_axes(1, 96, 301)
IMPEDANCE = 1.5e6


def plane_waves(angle, axes=AXES):
    """Pressure, vz, up and down, for a wave each way at `angle` degrees from the vertical."""
    delay = axes.receiver.values[:, None] * np.sin(np.radians(angle)) / 1500
    down = ricker(axes.time.values - 0.5 - delay, 25)[None]
    up = 0.5 * ricker(axes.time.values - 0.7 + delay, 25)[None]
    return up + down, (down - up) * np.cos(np.radians(angle)) / IMPEDANCE, up, down


def error(actual, expected):
    return np.linalg.norm(actual - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("angle", [0, 20, -40, 55])
def test_recovers_plane_waves_to_the_ends_of_the_line(angle):
    p, vz, up, down = plane_waves(angle)
    ours = vsm.separate(p, vz, AXES)
    assert error(ours[0], up) < 0.05
    assert error(ours[1], down) < 0.025
    assert_close(sum(ours), p)


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 2, 7), (2, 5, 8)])
def test_summation_is_the_formula(shape):
    p, vz, scale = noise(shape), noise(shape, 1) / 4e6, np.arange(shape[1]) - 0.5
    up, down = vsm.separate(
        p, vz, survey_axes(*shape), velocity=2000, density=2000, scale=scale, method="sum"
    )
    assert_close(up, (p - 4e6 * scale[:, None] * vz) / 2)
    assert_close(down, (p + 4e6 * scale[:, None] * vz) / 2)


def test_leak_on_the_seabed_set(shared):
    assert seabed.leak(*vsm.separate(*seabed.survey("water"), seabed.AXES)) <= -40


def test_dead_traces_stay_zero_and_spare_their_neighbours():
    p, vz, _, down = plane_waves(30)
    dead = [0, 20, 40, 41, 42, *range(60, 72)]
    p[:, dead] = vz[:, dead] = 0
    ours = vsm.separate(p, vz, AXES)
    assert not np.array(ours)[:, :, dead].any()
    assert error(ours[1][:, [19, 21, 39, 43]], down[:, [19, 21, 39, 43]]) < 0.02
    assert error(ours[1][:, [59, 72]], down[:, [59, 72]]) < 0.05


@pytest.mark.parametrize("component", [0, 1])
def test_a_trace_with_one_dead_component_is_zero(component):
    fields = plane_waves(10)[:2]
    fields[component][:, 7] = 0
    with pytest.warns(vsm.VsmWarning, match="only one component"):
        assert not np.array(vsm.separate(*fields, AXES))[:, :, 7].any()


def test_along_shots_is_the_same_filter_across_the_cube():
    p, vz = noise((9, 9, 40)), noise((9, 9, 40), 1) / IMPEDANCE
    axes = survey_axes(9, 9, 40)
    across = vsm.separate(p.swapaxes(0, 1), vz.swapaxes(0, 1), axes, along="shots")[0]
    assert_close(across.swapaxes(0, 1), vsm.separate(p, vz, axes)[0])


@pytest.mark.parametrize(("unit", "step"), [("km", 0.01), ("ft", 10 / 0.3048), ("", -10)])
def test_the_unit_and_direction_of_the_line_change_nothing(unit, step):
    p, vz, _, _ = plane_waves(40)
    axes = replace(AXES, receiver=vsm.Axis(96, 0, step, unit=unit))
    assert_close(vsm.separate(p, vz, axes)[0], vsm.separate(p, vz, AXES)[0])


@pytest.mark.parametrize("amplitude", [1e-20, 1e20])
def test_any_amplitude(amplitude):
    p, vz, _, _ = plane_waves(40)
    up = vsm.separate(p * amplitude, vz * amplitude, AXES)[0]
    assert_close(up / amplitude, vsm.separate(p, vz, AXES)[0])


def test_a_line_in_any_direction_works_but_an_area_or_a_well_does_not():
    p, vz, _, _ = plane_waves(40)
    i = np.arange(96)

    def up(x, y, z):
        geometry = vsm.Geometry([[0, 0]], np.column_stack([x + 5e5, y + 4e6, z + 300]))
        return vsm.separate(p, vz, AXES, geometry=geometry)[0]

    assert_close(up(6 * i, -8 * i, 0 * i), vsm.separate(p, vz, AXES)[0])
    for positions in [(i % 8, i // 8, 0 * i), (0 * i, 0 * i, i), (i**1.2, 0 * i, 0 * i)]:
        with pytest.raises(vsm.ParameterError, match="2D only"):
            up(*positions)


def test_warns_of_components_in_other_units():
    p, vz, _, _ = plane_waves(0)
    with pytest.warns(vsm.VsmWarning, match="far stronger"):
        vsm.separate(p, vz * IMPEDANCE, AXES)
