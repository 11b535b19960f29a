import numpy as np

from imaging_support import carpet
from vsm.imaging.sampling import finest_steps, lattice, neighbours


def lengths(steps):
    return np.median(np.linalg.norm(steps, axis=2), axis=0).tolist()


def test_neighbours_are_those_of_a_full_search():
    points = np.random.default_rng(0).uniform(0, 100, (60, 2))
    distance = np.linalg.norm(points - points[:, None], axis=2)
    nearest, gaps = neighbours(points)
    np.testing.assert_array_equal(nearest, np.argsort(distance)[:, 1:3])
    np.testing.assert_allclose(gaps, np.sort(distance)[:, 1:3])


def test_a_station_at_the_same_place_is_no_neighbour():
    nearest, gaps = neighbours(np.array([[0.0, 0], [3, 4], [0, 0]]))
    assert nearest.tolist() == [[1, 0], [0, 1], [1, 2]]
    assert gaps.tolist() == [[5, np.inf]] * 3


def test_the_next_line_is_found_far_beyond_the_next_station():
    assert lengths(lattice(carpet(np.arange(0, 2000, 12.5), [0, 400, 800]))) == [12.5, 400]
    assert lengths(lattice(carpet(range(0, 500, 10), [0]))) == [10, 0]
    assert not lattice(np.ones((3, 3))).any()


def test_the_finest_crossing_steps_may_come_from_either_end():
    dense, sparse = np.arange(0, 600, 25), np.arange(0, 601, 200)
    for shots, receivers, expected in (
        (carpet(dense, dense[::2]), carpet(sparse, sparse), [[25, 50], [0, 0]]),  # nodes
        (carpet(sparse, dense), carpet(dense, sparse), [[25, 0], [25, 0]]),  # crossing lines
        (carpet(dense, sparse), carpet(dense, sparse[::2]), [[0, 200], [25, 0]]),  # parallel ones
    ):
        assert [lengths(steps) for steps in finest_steps(shots, receivers)] == expected
