from dataclasses import replace

import numpy as np
import pytest

import seabed
import vsm
from support import noise

PART = np.s_[90:151, 40:81]
AXES = replace(seabed.AXES, shot=seabed.AXES.shot[PART[0]], receiver=seabed.AXES.receiver[PART[1]])


def gains(count):
    rng = np.random.default_rng(0)
    return (rng.uniform(0.3, 3, count) * rng.choice([1, -1], count)).astype(np.float32)


def assert_undoes(scales, gain):
    misfit = np.abs(scales * gain - 1)
    assert np.median(misfit) < 0.03
    assert misfit.max() < 0.08


@pytest.mark.parametrize("options", [{}, {"method": "sum"}, {"along": "shots"}])
@pytest.mark.parametrize("name", ["base", "water"])
def test_finds_gains_and_polarities_in_noise(shared, name, options):
    # On "base", the ratio of the direct arrivals alone would be 40% too large.
    p, vz = (
        x[PART] + 0.002 * x.max() * noise(AXES.shape, i) for i, x in enumerate(seabed.survey(name))
    )
    gain = gains(41)
    assert_undoes(vsm.calibrate(p, vz * gain[:, None], AXES, **options), gain)


def test_buried_receivers_in_scattered_waves(shared):
    (p, axes), (vz, _) = (vsm.read_survey(shared / "land" / f"{x}.rsf") for x in ("p", "vz"))
    gain = gains(81)
    assert_undoes(vsm.calibrate(p, vz * gain[:, None], axes, velocity=2350, density=2200), gain)


def test_survives_bursts_offsets_dead_receivers_and_odd_units(shared):
    p, vz = (x[PART].copy() for x in seabed.survey("base"))
    vz[::9] += 5 * vz.max() * noise(vz[::9].shape)
    p += 0.1 * p.max()
    vz[:, 5] = 0
    scales = vsm.calibrate(p * 1e16, vz * 1e-12, AXES, method="sum")
    assert scales[5] == 0
    assert_undoes(np.delete(scales, 5), 1e-28)


def test_warns_of_a_geophone_that_records_only_noise(shared):
    p, vz = (x[PART].copy() for x in seabed.survey("base"))
    vz[:, 9] = vz.std() * noise(vz[:, 9].shape)
    with pytest.warns(vsm.VsmWarning, match="first at 9"):
        vsm.calibrate(p, vz, AXES)
