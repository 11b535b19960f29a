"""Up-down deconvolution against exact responses, and what it says of shots that fall short."""

import numpy as np
import pytest

import carpets
import vsm
from support import noise
from vsm.redatuming.coverage import Coverage, VirtualSources
from vsm.redatuming.udd import UpDownDeconvolution
from vsm.survey.carpet import Carpet

SHOTS = carpets.lines(40, 40, wander=0, half=880)
AXES = carpets.axes_of(SHOTS)
pytestmark = pytest.mark.filterwarnings("error")


def separated(shots, nodes=carpets.NODES):
    p, _, _, vz = carpets.record(shots, nodes)
    axes = carpets.axes_of(shots, nodes)
    return *vsm.separate(p, vz, axes, along="shots"), axes


@pytest.fixture(scope="module")
def waves():
    return separated(SHOTS)[:2]


def test_it_gives_the_response_without_a_sea_surface(waves):
    assert carpets.match(vsm.deconvolve_updown(*waves, AXES)[0]) > 0.985


@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_the_units_of_the_data_do_not_matter(waves, size):
    scaled = vsm.deconvolve_updown(*(size * wave for wave in waves), AXES)[0]
    assert carpets.misfit(scaled, vsm.deconvolve_updown(*waves, AXES)[0]) < 1e-4


def test_a_one_sided_echo_stays_on_its_side_and_at_its_size():
    """What went down 120 m along the lines and -80 m across them comes up at the receiver."""
    down = carpets.record(SHOTS, [0])[0]
    up = 0.3 * np.roll(carpets.record(SHOTS, [120 - 80j])[0], 30, axis=-1) * (np.arange(150) >= 30)
    axes = carpets.axes_of(SHOTS, [0])
    virtual, found = vsm.deconvolve_updown(up, down, axes, sources="grid", max_offset=800)
    source, _, lag = np.unravel_index(virtual.argmax(), virtual.shape)
    assert lag == 30
    assert found.shot.stations.positions[source] == pytest.approx(
        carpets.on_map([120 - 80j], 210)[0]
    )
    assert virtual[:, 0, 30].sum() * 40**2 == pytest.approx(0.3, rel=0.1)


def test_a_deeper_virtual_source_is_earlier(waves):
    level = vsm.deconvolve_updown(*waves, AXES)[0]
    axes = carpets.axes_of(SHOTS)
    axes.receiver.stations.positions[1, 2] += 1500 * carpets.TIME.step
    moved = vsm.deconvolve_updown(*waves, axes)[0]
    assert carpets.misfit(moved[1, 0, :90], level[1, 0, 1:91]) < 1e-3


def test_half_noise_has_the_size_of_the_noise():
    p, _, _, vz = carpets.record(SHOTS, [0])[:, :, 0]
    coverage = Coverage(Carpet(carpets.axes_of(SHOTS, [0]), None, ""))
    sources = VirtualSources(coverage, "grid").positions

    def result(pressure, half=None):
        job = UpDownDeconvolution(
            coverage, vsm.Division(half=half, band=(5, 7, 14, 18)), density=1000
        )
        return job(0, pressure, vz, sources)[0]

    noisy, other = (p + 0.05 * p.std() * noise(p.shape, seed) for seed in (0, 1))
    estimate, error = result(noisy, "noise"), (result(noisy) - result(other)) / 2**0.5
    assert estimate.std() / error.std() == pytest.approx(1, abs=0.15)
    assert result(p, "noise").std() < 0.1 * error.std()
    assert carpets.misfit(result(noisy, "even") - result(noisy, "odd"), 2 * estimate) < 1e-3


def test_a_receiver_outside_the_shots_is_zero_and_the_rest_are_right():
    with pytest.warns(vsm.VsmWarning, match="receiver 3 .*outside the shots"):
        virtual, _ = vsm.deconvolve_updown(*separated(SHOTS, (*carpets.NODES, 1000j)))
    assert not virtual[:, 3].any()
    assert carpets.match(virtual) > 0.985


def test_one_line_serves_only_the_receivers_under_it():
    with pytest.warns(vsm.VsmWarning, match="receiver 2 .*the one line of shots"):
        virtual, _ = vsm.deconvolve_updown(*separated(20.0 * np.arange(-50, 51)))
    assert virtual.any(axis=-1).tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("shots", "nodes", "words"),
    [
        (carpets.lines(120, 120, wander=0), [0], "cannot support the band"),
        (SHOTS[np.abs(SHOTS - 200) > 100], [0], "shots are missing"),
        (SHOTS[SHOTS != 0], [0], "shots are missing"),
        (
            SHOTS[np.abs(SHOTS) > 150],
            [0, 600],
            "(receiver 0 .*under a gap|missing near receiver 1)",
        ),
        (SHOTS, [800], "from the edge"),
    ],
)
def test_shots_that_fall_short_get_a_warning(shots, nodes, words):
    with pytest.warns(vsm.VsmWarning, match=words):
        vsm.deconvolve_updown(*separated(shots, nodes))


def test_exchanged_waves_and_a_steep_seabed_get_a_warning(waves):
    with pytest.warns(vsm.VsmWarning, match="exchanged"):
        vsm.deconvolve_updown(*waves[::-1], AXES)
    axes = carpets.axes_of(SHOTS)
    axes.receiver.stations.positions[:, 2] += np.real(carpets.NODES) * np.tan(np.radians(12))
    with pytest.warns(vsm.VsmWarning, match="dips by 12°"):
        vsm.deconvolve_updown(*waves, axes)
