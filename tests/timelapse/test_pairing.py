import numpy as np
import pytest

from vsm import Axes, Axis, Geometry, ParameterError
from vsm.timelapse.pairing import common_traces

TIME = Axis(6, 0, 0.004)


def labelled(axes):
    """A survey whose every sample spells its own shot, receiver and time."""
    shot, receiver, time = np.meshgrid(*(a.values for a in list(axes)[::-1]), indexing="ij")
    return np.rint(1 + 1e4 * shot + 1e2 * receiver + time / 0.004).astype(np.float32)


def common(axes, base_axes, **options):
    return common_traces(labelled(axes), axes, labelled(base_axes), base_axes, **options)


def test_ranges_spacings_and_directions_may_differ():
    axes = Axes(TIME, Axis(7, 0, 10), Axis(10, 0, 10))
    kept = common(axes, Axes(Axis(9, 0.008, 0.004), Axis(6, 80, -10), Axis(8, 15, 15)))
    assert kept.axes == Axes(Axis(4, 0.008, 0.004), Axis(4, 30, 10), Axis(3, 30, 30))
    assert np.array_equal(kept.monitor, labelled(kept.axes))
    assert np.array_equal(kept.base, kept.monitor)
    assert kept.live.all()


def test_a_trace_dead_in_either_is_dead_in_both():
    axes = Axes(TIME, Axis(4, 0, 10), Axis(3, 0, 10))
    monitor, base = labelled(axes), 2 * labelled(axes)
    monitor[1] = base[:, 2] = base[0, 0] = 0
    kept = common_traces(monitor, axes, base, axes)
    live = np.array([[0, 1, 0, 1], [0, 0, 0, 0], [1, 1, 0, 1]], bool)
    assert np.array_equal(kept.live, live)
    assert np.array_equal(kept.monitor, labelled(axes) * live[..., None])
    assert np.array_equal(kept.base, 2 * kept.monitor)


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_and_jittered_areal_shots_find_their_partners(seed):
    rng = np.random.default_rng(seed)
    grid = np.array([[5e5 + 25 * i, 6e6 + 25 * j, 6] for i in range(6) for j in range(5)])
    ours, theirs = np.sort(rng.permutation(30)[:25]), rng.permutation(30)[:24]
    surveys = []
    for names in (ours, theirs):
        surveys += [np.tile(names[:, None, None] + 1.0, 6), Axes(TIME, Axis(1), Axis(len(names)))]
    shots = [grid[names] + rng.uniform(-1.2, 1.2, (len(names), 3)) for names in (ours, theirs)]
    first, second = (Geometry(points, [[5e5, 6e6, 300]]) for points in shots)
    kept = common_traces(*surveys, geometry=first, base_geometry=second)
    assert np.array_equal(kept.monitor, kept.base)
    names = kept.monitor[kept.live][:, 0].astype(int) - 1
    assert np.array_equal(names, np.intersect1d(ours, theirs))
    assert abs(kept.geometry.shots[kept.live[:, 0]] - grid[names]).max() <= 1.2


def test_no_shot_is_used_twice_and_repeats_pair_in_order():
    axes, base_axes = Axes(TIME, Axis(1), Axis(4)), Axes(TIME, Axis(1), Axis(3))
    first, second = (Geometry([[x, 0] for x in xs], [[0, 9]]) for xs in ([0, 0, 9, 12], [10, 0, 0]))
    kept = common(axes, base_axes, geometry=first, base_geometry=second, shot_tolerance=5)
    assert list(kept.base[:, 0, 0]) == [10001, 20001, 1]


@pytest.mark.parametrize(
    ("base_axes", "words"),
    [
        (Axes(TIME, Axis(4, 0, 10), Axis(3, 5, 10)), "the nearest are 5 apart"),
        (Axes(TIME, Axis(4, 500, 10), Axis(3, 0, 10)), "no receiver"),
        (Axes(Axis(6, 0, 0.002), Axis(4, 0, 10), Axis(3, 0, 10)), "sampled every 0.002"),
        (Axes(Axis(6, 0.001, 0.004), Axis(4, 0, 10), Axis(3, 0, 10)), "0.25 samples"),
        (Axes(Axis(6, 1, 0.004), Axis(4, 0, 10), Axis(3, 0, 10)), "does not overlap"),
    ],
)
def test_mismatched_surveys_are_refused(base_axes, words):
    with pytest.raises(ParameterError, match=words):
        common(Axes(TIME, Axis(4, 0, 10), Axis(3, 0, 10)), base_axes)
