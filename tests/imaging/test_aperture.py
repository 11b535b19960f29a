import numpy as np
import pytest
from scipy.integrate import solve_ivp

from vsm import ParameterError
from vsm.imaging.aperture import ray_fan, walkaway
from vsm.imaging.velocity import LinearVelocity


def trace(velocity, x, z, direction):
    """Integrate the ray equations up to the surface; also give the passage of the well."""

    def rates(t, state):
        v, angle = velocity.surface + velocity.gradient * state[1], state[2]
        return v * np.sin(angle), -v * np.cos(angle), -velocity.gradient * np.sin(angle)

    def surface(t, state):
        return state[1]

    surface.terminal = True
    events = [surface, lambda t, state: state[0]]
    return solve_ivp(
        rates, (0, 100), [x, z, direction], "DOP853", events=events, dense_output=True, rtol=1e-10
    )


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_rays_traced_numerically(seed):
    rng = np.random.default_rng(seed)
    velocity = LinearVelocity(rng.uniform(1500, 2500), rng.uniform(0.3, 1.6))
    depth, distance = rng.uniform(2000, 4000), rng.uniform(100, 600)
    to_receiver, to_shot = np.radians(rng.uniform(40, 130)), np.radians(rng.uniform(-30, 150))
    reflected, incident = (trace(velocity, -distance, depth, a) for a in (to_receiver, to_shot))
    receiver, dip = reflected.y_events[1][0, 1], np.degrees(to_receiver + to_shot) / 2

    shot = walkaway(velocity, depth, dip, distance, receiver)
    assert shot.offset == pytest.approx(incident.y[0, -1], abs=0.05)
    assert shot.time == pytest.approx(incident.t[-1] + reflected.t_events[1][0], abs=1e-5)
    passed = incident.y_events[1]
    assert shot.crossing == pytest.approx(passed[0, 1] if len(passed) else np.inf, abs=0.05)

    normal = walkaway(velocity, depth, np.degrees(to_shot), distance)
    assert normal.offset == pytest.approx(incident.y[0, -1], abs=0.05)
    back = incident.t_events[1][0] if len(passed) else incident.t[-1]
    assert normal.time == pytest.approx(incident.t[-1] + back, abs=1e-5)

    (path,) = ray_fan(velocity, depth, dip, distance, [receiver], points=10)
    np.testing.assert_allclose(path[[0, -1]], [[shot.offset, 0], [0, receiver]], atol=1e-6)
    for ray, leg in ((incident, path[:11]), (reflected, path[10:])):
        dense = ray.sol(np.linspace(0, ray.t[-1], 40_000))[:2].T
        assert np.linalg.norm(dense - leg[:, None], axis=-1).min(axis=1).max() < 3


def test_straight_rays_light_nothing_steeper_than_vertical():
    offsets = walkaway(LinearVelocity(2000), 1000, [0, 45, 90, 120], 200).offset
    np.testing.assert_allclose(offsets, [-200, 800, np.inf, np.inf])


def test_shots_beyond_the_largest_offset_do_not_count():
    offsets = walkaway(LinearVelocity(2000), 1000, [-45, 0, 45], 200, max_offset=1000).offset
    np.testing.assert_allclose(offsets, [np.inf, -200, 800])


def test_a_receiver_behind_the_reflector_has_no_ray():
    velocity, receivers = LinearVelocity(2000, 0.5), [500, 1500]
    assert np.isfinite(walkaway(velocity, 1000, 0, 300, receivers).offset).tolist() == [True, False]
    assert len(ray_fan(velocity, 1000, 0, 300, receivers)) == 1


def test_refuses_what_has_no_meaning():
    with pytest.raises(ParameterError, match="gradient"):
        walkaway(LinearVelocity(2000, -0.1), 1000, 90)
    with pytest.raises(ParameterError, match="broadcast"):
        walkaway(LinearVelocity(2000, 0.1), [1, 2], [1, 2, 3])
