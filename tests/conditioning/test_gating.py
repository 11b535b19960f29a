import numpy as np
import pytest

import vsm
from support import assert_close, noise, survey_axes

AXES = survey_axes(3, 5, 100, t0=-0.04)
DATA = noise(AXES.shape)


@pytest.mark.parametrize("seed", range(12))
def test_weights_follow_their_formula_wherever_the_gate_lies(seed):
    rng = np.random.default_rng(seed)
    times = rng.uniform(-0.4, 0.8, (3, 5))
    before, length = rng.uniform(-0.1, 0.3), rng.uniform(0.01, 1.2)
    taper = rng.uniform(0, length / 2)
    options = {"before": before, "after": length - before, "taper": taper}
    since = AXES.time.values - (times[..., None] - before)
    from_edge = np.minimum(since, length - since)
    kept = vsm.gate(DATA, AXES, times, **options)
    assert_close(kept, DATA * (0.5 - 0.5 * np.cos(np.pi * np.clip(from_edge / taper, 0, 1))))
    assert not kept[from_edge < 0].any()
    np.testing.assert_array_equal(kept[from_edge > taper], DATA[from_edge > taper])
    rest = vsm.gate(DATA, AXES, times, complement=True, **options)
    assert_close(kept + rest, DATA, 1e-6)
    assert not rest[from_edge > taper].any()


def test_a_fixed_gate_keeps_both_of_its_end_samples():
    expected = np.zeros_like(DATA)
    expected[..., 30:46] = DATA[..., 30:46]
    np.testing.assert_array_equal(vsm.gate(DATA, AXES, 0.1, before=0.02, after=0.04), expected)


def test_a_gate_far_longer_than_the_record_changes_nothing():
    kept = vsm.gate(DATA, AXES, 0.0, before=1e30, after=1e30, taper=1e20)
    np.testing.assert_array_equal(kept, DATA)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("times", {"times": np.zeros((5, 3))}),
        ("times", {"times": np.nan}),
        ("after", {"times": 0, "after": -0.1}),
        ("before", {"times": 0, "before": -0.3}),
        ("taper", {"times": 0, "taper": 0.2}),
        ("taper", {"times": 0, "taper": -1}),
    ],
)
def test_senseless_gates_are_refused(name, options):
    with pytest.raises(vsm.ParameterError, match=f"^{name}"):
        vsm.gate(DATA, AXES, **options)
