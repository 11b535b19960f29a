"""Even shots, gridding, geophones and 3D separation, against exact wavefields."""

import numpy as np
import pytest

import carpets
import vsm
from support import noise
from vsm.conditioning.geophones import filter_lags, match_geophone
from vsm.conditioning.sensors import Sensors
from vsm.conditioning.tilt import find_angles
from vsm.dsp.wavelet import ricker
from vsm.survey.carpet import Carpet
from vsm.survey.grid import ShotGrid

SHOTS = carpets.lines()
AXES = carpets.axes_of(SHOTS)
pytestmark = pytest.mark.filterwarnings("error")


def local(axes):
    x, y, _ = axes.shot.stations.positions.T
    return (x + 1j * y - carpets.CENTRE) / carpets.TURN


def scattered(shots, nodes=carpets.NODES):
    """The arrival from a deep point that is off to one side."""
    down, up = (np.hypot(np.abs(np.array(ends) - (300 - 200j)), 1100) for ends in (shots, nodes))
    arrivals = 0.1 + (down[:, None] + up) / 2200
    return ricker(carpets.TIME.values - arrivals[..., None], carpets.FREQUENCY)


@pytest.mark.parametrize("seed", range(6))
def test_a_grid_is_found_in_any_order_and_direction(seed):
    rng = np.random.default_rng(seed)
    steps, turn = rng.choice([12.5, 25, 50], 2), np.exp(2j * np.pi * rng.random())
    places = (steps[0] * np.arange(40) + 1j * steps[1] * np.arange(30)[:, None]).ravel()
    places = 5e5 + 6e6j + turn * rng.permutation(places)[:1100]
    shots = np.column_stack([places.real, places.imag]).round(2)
    grid = ShotGrid.of(shots)
    assert sorted(grid.shape) == [30, 40]
    assert np.abs(grid.points[grid.cells(shots)] - shots).max() < 0.02
    assert ShotGrid.of(shots + rng.normal(0, 2, shots.shape)) is None


def test_repeated_surveys_get_the_same_grid():
    first, second = (ShotGrid.covering(carpets.on_map(carpets.lines(seed=s), 7)) for s in (1, 2))
    assert (
        (first.steps, first.azimuth) == (second.steps, second.azimuth) == ((40, 40), np.radians(30))
    )
    cells = first.local(second.origin) / 40
    assert cells == pytest.approx(np.rint(cells), abs=1e-3)


def test_shots_become_alike_and_a_one_sided_arrival_survives():
    p, _, _, vz = carpets.record(SHOTS)
    guns, change = carpets.guns(len(SHOTS)), 0.003 * p.max() * scattered(SHOTS)
    uneven = [carpets.filtered(field, guns) for field in (p, vz, p + change)]
    wanted = [carpets.filtered(f, lambda w: guns(w).mean(axis=0)) for f in (p, vz, change)]
    even = vsm.even_shots(uneven[:2], AXES)
    for before, after, true in zip(uneven, even, wanted, strict=False):
        assert carpets.misfit(after, true) < 0.25 * carpets.misfit(before, true)
    steep = np.abs(SHOTS) < 600
    kept = vsm.even_shots(uneven[2:], AXES)[0] - even[0]
    assert carpets.misfit(kept[steep], wanted[2][steep]) < 0.3


def test_a_misfire_is_taken_as_lost():
    p = carpets.record(SHOTS)[0]
    p[100] = 1e-3 * p.std() * noise(p[100].shape)
    with pytest.warns(vsm.VsmWarning, match="1 shots, first shot 100 "):
        assert not vsm.even_shots([p], AXES)[0][100].any()


def test_gridding_restores_aliased_waves_and_keeps_one_sided_ones():
    p = carpets.record(SHOTS)[0]
    p[::37, 1] = 0
    size = 0.01 * p.max() * p.any(axis=-1, keepdims=True)
    (plain, axes), (both, _) = (vsm.grid_shots(x, AXES) for x in (p, p + size * scattered(SHOTS)))
    points = local(axes)
    inner = np.abs(points) < 900
    assert carpets.misfit(plain[inner], carpets.record(points[inner])[0]) < 0.01
    assert carpets.misfit((both - plain)[inner], size.max() * scattered(points[inner])) < 0.2


def test_gridding_a_line_fills_lost_shots_and_a_gap():
    shots = 30.0 * np.arange(-30, 31) + np.random.default_rng(0).normal(0, 3, 61)
    shots = np.delete(shots, [20, *range(45, 50)])
    gridded, axes = vsm.grid_shots(carpets.record(shots, [0])[0], carpets.axes_of(shots, [0]))
    assert axes.shot.n in (61, 62)
    assert carpets.misfit(gridded[2:-2], carpets.record(local(axes), [0])[0, 2:-2]) < 0.04


@pytest.mark.parametrize(("along", "true_place"), [(40, 120j), (160, 0)])
def test_aliased_waves_that_the_fit_cannot_hold_get_a_warning(along, true_place):
    shots = carpets.lines(along, 160)
    p = carpets.record(shots, [true_place])[0]
    with pytest.warns(vsm.VsmWarning, match="cannot support the band"):
        vsm.grid_shots(p, carpets.axes_of(shots, [0]))


@pytest.mark.parametrize("seed", range(4))
def test_a_node_is_turned_upright_however_it_lies(seed):
    from scipy.spatial.transform import Rotation

    rng = np.random.default_rng(seed)
    frame = Rotation.from_euler("zx", rng.uniform(0, [360, 25]), degrees=True).as_matrix()
    frame[1] *= (-1) ** seed
    true = carpets.record(SHOTS, [0])[1:]
    recorded = np.einsum("ij,j...->i...", frame, true).astype("f4")
    recorded += 0.05 * true.std() * noise(true.shape)
    angles = find_angles(Carpet(carpets.axes_of(SHOTS, [0]), None, ""), 0, recorded[:, :, 0])
    for i in range(3):
        assert carpets.misfit(Sensors(carpets.TIME, i, angles[None])(recorded), true[i]) < 0.1


@pytest.mark.parametrize(("depth", "error"), [(70.0, 0.25), (carpets.DEPTH, 0.06), (600.0, 0.06)])
def test_a_geophone_is_matched_under_uneven_shots_and_noise(depth, error):
    fields = carpets.record(SHOTS, [0], depth)[[0, 3]]
    p, vz = carpets.filtered(fields, carpets.guns(len(SHOTS)))[:, :, 0]
    counts = -carpets.filtered(vz, carpets.geophone)
    counts += 0.05 * counts.std() * noise(counts.shape)
    carpet = Carpet(carpets.axes_of(SHOTS, [0], depth), None, "")
    found = match_geophone(carpet, 0, p, counts, 1030)
    omega = 2 * np.pi * np.arange(6, 19)
    spectrum = np.exp(-1j * np.outer(omega, filter_lags(carpets.TIME).values)) @ found.filter
    assert np.abs(spectrum * -carpets.geophone(omega) - 1).max() < error
    assert found.depth / found.velocity == pytest.approx(depth / carpets.VELOCITY, abs=1e-3)


def test_separation_in_3d_sends_a_point_source_down():
    """The exact waves of a source in water alone, on a grid that is not square."""
    shots = carpets.lines(30, 40, wander=0, half=960)
    distance = np.hypot(np.abs(shots), 200)[:, None, None]
    shape = ricker(carpets.TIME.values - 0.1 - distance / 1500, 9) / distance
    pulse = carpets.filtered(shape, lambda omega: 1j * omega)
    vz = (pulse + 1500 / distance * shape) * 200 / distance / 1.5e6
    axes, near = carpets.axes_of(shots, [0]), np.abs(shots) < 400
    for options, low, high in (({"along": "shots"}, 0, 0.01), ({"method": "sum"}, 0.1, 1)):
        up, down = vsm.separate(pulse, vz, axes, **options)
        assert low < np.linalg.norm(up[near]) / np.linalg.norm(down[near]) < high
