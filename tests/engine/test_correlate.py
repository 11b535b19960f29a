"""vsm.correlate against the direct sum, PyLops, and analytic answers."""

from dataclasses import replace

import numpy as np
import pytest

import vsm
from direct import direct_sum, direct_terms
from support import assert_close, noise, survey_axes
from vsm import Axis, Geometry, Pairs, ParameterError, Resources, Shots, Spectrum

AXES = survey_axes(9, 7, 40)
DATA, INCIDENT = noise(AXES.shape, 1), noise(AXES.shape, 2)
CAUSAL = range(40)


def correlate(data=DATA, axes=AXES, incident=INCIDENT, **options):
    return vsm.correlate(data, axes, incident=incident, **options)


def lag_indices(lags, reach):
    return range(0 if lags == "causal" else -reach, 1 if lags == "acausal" else reach + 1)


@pytest.mark.parametrize("seed", range(40))
def test_equals_the_direct_sum_for_any_sizes_lags_starts_and_gates(seed):
    rng = np.random.default_rng(seed)
    shots, receivers, samples, own = (int(n) for n in rng.integers(1, [12, 9, 90, 90]))
    axes = survey_axes(shots, receivers, samples, t0=-0.02)
    delay = int(rng.integers(-min(samples, own) // 2, min(samples, own) // 2 + 1)) * (
        own > 2 < samples
    )
    incident_axes = replace(axes, time=Axis(own, -0.02 - delay * 0.004, 0.004))
    data, incident = noise(axes.shape, seed), noise(incident_axes.shape, seed + 99)
    if seed % 2:
        starts = rng.integers(0, own, (shots, 1, 1))
        incident *= (np.arange(own) >= starts) & (np.arange(own) < starts + own // 5 + 1)
    lags = str(rng.choice(["causal", "acausal", "both"]))
    reach = int(rng.integers(0, samples + 9))
    options = {"incident_axes": incident_axes, "max_lag": reach * 0.004, "lags": lags}
    expected = direct_sum(incident, data, [lag - delay for lag in lag_indices(lags, reach)])
    resources = Resources(threads=int(rng.integers(1, 4)))
    got = correlate(data, axes, incident, resources=resources, **options)
    assert_close(got, expected) if expected.any() else np.testing.assert_allclose(got, 0, atol=1e-5)
    lag = vsm.virtual_axes(axes, **options).time
    np.testing.assert_allclose(lag.values, 0.004 * np.array(lag_indices(lags, reach)), atol=1e-12)


@pytest.mark.filterwarnings("ignore:numpy backend")
def test_agrees_with_the_adjoint_of_pylops_mdc():
    from pylops.waveeqprocessing import MDC

    n = 2 * 40 - 1
    kernel = np.fft.rfft(INCIDENT, n).transpose(2, 0, 1)
    operator = MDC(kernel, nt=n, nv=7, twosided=False, prescaled=True)
    padded = np.pad(DATA, ((0, 0), (0, 0), (0, n - 40))).transpose(2, 0, 1)
    theirs = (operator.H @ padded.ravel()).reshape(n, 7, 7)[:40].transpose(1, 2, 0)
    assert_close(correlate(), theirs)


def test_a_positive_lag_reaches_the_receiver_after_the_virtual_source():
    axes, spikes = survey_axes(1, 2, 20), np.zeros((2, 20))
    spikes[0, 3] = spikes[1, 10] = 1
    assert vsm.correlate(spikes, axes)[0, 1].argmax() == 7


def test_summed_lags_add_the_acausal_side():
    expected = direct_sum(INCIDENT, DATA, range(11)) + direct_sum(INCIDENT, DATA, range(0, -11, -1))
    assert_close(correlate(lags="sum", max_lag=0.04), expected)


def test_starts_that_differ_by_part_of_a_sample_are_correlated_in_true_time():
    axes = survey_axes(1, 1, 200)
    later = replace(axes, time=replace(axes.time, origin=0.0213))

    def pulse(time, centre):
        return np.exp(-(((time.values - centre) / 0.02) ** 2))

    got = correlate(pulse(axes.time, 0.5), axes, pulse(later.time, 0.3), incident_axes=later)
    lags = axes.time.values
    peak = 0.02 * np.sqrt(np.pi / 2) / 0.004
    assert_close(got[0, 0], peak * np.exp(-((lags - 0.2) ** 2) / (2 * 0.02**2)))


@pytest.mark.parametrize("megabytes", [0.012, 0.02, 0.04])
@pytest.mark.parametrize("pairs", [Pairs(), Pairs(max_offset=10)])
def test_a_small_memory_changes_nothing(megabytes, pairs):
    small = correlate(pairs=pairs, norm="fold", resources=Resources(megabytes=0.01 + megabytes))
    assert_close(small, correlate(pairs=pairs, norm="fold"))


def test_chosen_sources_and_an_incident_field_of_fewer_receivers():
    full = direct_sum(INCIDENT, DATA, CAUSAL)
    assert_close(correlate(pairs=Pairs([5, 0, 2])), full[[5, 0, 2]])
    assert_close(correlate(incident=None, pairs=Pairs([4])), direct_sum(DATA[:, 4:5], DATA, CAUSAL))
    fewer = replace(AXES, receiver=AXES.receiver[1::2])
    assert_close(correlate(incident=INCIDENT[:, 1::2], incident_axes=fewer), full[1::2])
    chosen = correlate(incident=INCIDENT[:, 1::2], incident_axes=fewer, pairs=Pairs([3]))
    assert_close(chosen, full[3:4])
    source = vsm.virtual_axes(AXES, incident_axes=fewer).shot
    assert source == Axis(3, -20, 20, "Virtual source", "m")


def test_a_largest_offset_gives_an_offset_axis():
    axes = survey_axes(3, 45, 12)
    data, pairs = noise(axes.shape), Pairs(max_offset=20)
    full = np.pad(direct_sum(data, data, range(12)), ((0, 0), (2, 2), (0, 0)))
    assert_close(vsm.correlate(data, axes, pairs=pairs), [full[a, a : a + 5] for a in range(45)])
    assert vsm.virtual_axes(axes, pairs=pairs).receiver == Axis(5, -20, 10, "Offset", "m")
    zero = vsm.correlate(data, axes, pairs=Pairs(max_offset=0))
    assert_close(zero, [full[a, a + 2 : a + 3] for a in range(45)])


def test_on_an_area_the_output_holds_only_the_pairs_kept():
    axes = survey_axes(4, 64, 10)
    grid = [(x, y, 50) for y in range(0, 80, 10) for x in range(0, 80, 10)]
    geometry, data = Geometry(np.zeros((4, 3)), grid), noise(axes.shape)
    full = direct_sum(data, data, range(10))
    near = np.linalg.norm(np.subtract(grid, np.array(grid)[:, None]), axis=2) <= 15
    listed = vsm.correlate(data, axes, geometry=geometry, pairs=Pairs(max_offset=15))
    assert listed.shape == (64, 9, 10)
    for a in range(64):
        assert_close(listed[a], np.pad(full[a, near[a]], ((0, 9 - near[a].sum()), (0, 0))))
    whole = Pairs(max_offset=15, layout="receiver")
    assert_close(vsm.correlate(data, axes, geometry=geometry, pairs=whole), full * near[..., None])


def test_tapers_weights_masks_and_halves_multiply():
    weights, mask = np.linspace(-1, 2, 9), noise((9, 7), 3) > -0.5
    ramp = np.sin(np.pi / 2 * np.array([0.25, 0.75])) ** 2
    each = weights * np.r_[ramp, np.ones(5), ramp[::-1]]
    for half, signs in {None: (1, 1), "even": (1, 0), "odd": (0, 1), "noise": (1, -1)}.items():
        total = (each * np.resize(signs, 9))[:, None] * mask * mask.T[..., None]
        got = correlate(shots=Shots(taper=2, weights=weights, mask=mask, half=half))
        assert_close(got, direct_sum(INCIDENT, DATA, CAUSAL, total))


def test_an_aperture_about_the_virtual_source():
    axes = survey_axes(70, 70, 6)
    data = noise(axes.shape)
    apart = np.abs(axes.receiver.values[:, None] - axes.shot.values)[..., None]
    for width, weights in ((0, apart <= 40), (20, np.select([apart <= 20, apart == 30], [1, 0.5]))):
        shots = Shots(aperture=40, aperture_taper=width)
        got = vsm.correlate(data, axes, shots=shots, resources=Resources(megabytes=0.3))
        assert_close(got, direct_sum(data, data, range(6), weights))


def test_a_shot_on_the_edge_of_a_tapered_aperture_has_no_fold():
    axes = survey_axes(1, 9, 6, spacing=0.1)
    shots = Shots(aperture=0.3, aperture_taper=0.2)
    got = vsm.correlate(noise(axes.shape), axes, shots=shots, norm="fold")
    assert np.flatnonzero(got.any(axis=(1, 2))).tolist() == [2, 3, 4, 5, 6]


def test_an_aperture_about_the_specular_ray():
    # Receivers at 100 m over a reflector at 150 m: the ray left the surface one offset behind.
    a, b = AXES.receiver.values[:, None, None], AXES.receiver.values
    weights = np.abs(AXES.shot.values[:, None] - (a - (b - a))) <= 15
    shots, geometry = Shots(aperture=15, reflector=150), Geometry.from_axes(AXES, depth=100)
    expected = direct_sum(INCIDENT, DATA, CAUSAL, weights)
    assert_close(correlate(shots=shots, geometry=geometry), expected)


@pytest.mark.parametrize("pairs", [Pairs(), Pairs(max_offset=2.0, layout="receiver")])
def test_endfire_keeps_the_shots_behind_the_virtual_source(pairs):
    shots, receivers = noise((9, 3), 5) * 3, noise((7, 3), 6)
    shots[0] = receivers[0]
    weights = np.zeros((7, 9, 7))
    for a, k, b in np.ndindex(weights.shape):
        ray, line = receivers[a] - shots[k], receivers[b] - receivers[a]
        angle = np.degrees(np.arctan2(np.linalg.norm(np.cross(ray, line)), ray @ line))
        near = np.linalg.norm(line) <= (pairs.max_offset or np.inf)
        weights[a, k, b] = ray.any() and line.any() and angle <= 50 and near
    options = {"shots": Shots(endfire=50), "geometry": Geometry(shots, receivers), "pairs": pairs}
    expected = direct_sum(INCIDENT, DATA, CAUSAL, weights)
    assert_close(correlate(**options), expected)
    fold = np.maximum(weights.sum(axis=1), 1)[..., None]
    assert_close(correlate(norm="fold", **options), expected / fold)


def test_normalisation_counts_only_live_traces():
    data, incident = DATA.copy(), INCIDENT.copy()
    data[:4, 2] = incident[3:6, 1] = data[:, 6] = 0

    def unit(cube):
        return cube / np.maximum(np.sqrt(np.mean(cube**2, axis=2, keepdims=True)), 1e-30)

    expected = direct_sum(unit(incident), unit(data), CAUSAL)
    assert_close(correlate(data, incident=incident, norm="rms"), expected)
    fold = np.maximum(incident.any(axis=2).T.astype(int) @ data.any(axis=2), 1)[..., None]
    assert_close(correlate(data, incident=incident, norm="rms,fold"), expected / fold)


@pytest.mark.parametrize("max_lag", [None, 0.1])
def test_a_band_limit_filters_the_linear_correlation(max_lag):
    axes = survey_axes(2, 2, 400)
    data = noise(axes.shape)
    hertz = np.fft.rfftfreq(8192, 0.004)
    response = np.sin(np.pi / 2 * np.interp(hertz, [10, 20, 40, 60], [0, 1, 1, 0])) ** 2
    whole = np.fft.rfft(direct_sum(data, data, range(-399, 400)), 8192)
    got = vsm.correlate(data, axes, max_lag=max_lag, spectrum=Spectrum(band=(10, 20, 40, 60)))
    expected = np.fft.irfft(whole * response)[..., 399 : 399 + got.shape[2]]
    assert_close(got, expected, 1e-3)


def echoes():
    """Each shot has its own minimum-phase signature; receiver 1 hears it 60 ms later, halved."""
    axes, cube = survey_axes(5, 2, 256), np.zeros((5, 2, 256))
    for k in range(5):
        cube[k, 0, 10 + 7 * k :][:4] = (k + 1) * np.array([1, 0.1 * k, 0, -0.3])
    cube[:, 1] = 0.5 * np.roll(cube[:, 0], 15, axis=1)
    return cube, axes


@pytest.mark.parametrize(("method", "size"), [("deconvolution", 2.5), ("coherence", 5)])
def test_whitening_removes_each_shots_signature(method, size):
    got = vsm.correlate(*echoes(), spectrum=Spectrum(method=method, eps=1e-6))
    assert_close(got[0, 1], size * (np.arange(256) == 15), 1e-4)


def test_shaping_gives_the_chosen_wavelet():
    cube, axes = echoes()
    phase = (np.pi * 25 * (axes.time.values - 0.06)) ** 2
    got = vsm.correlate(cube, axes, spectrum=Spectrum(wavelet=25, eps=1e-6))
    assert_close(got[0, 1], 2.5 * (1 - 2 * phase) * np.exp(-phase), 1e-4)
    own = vsm.Wavelet([1, -2, 3], Axis(3, -0.004, 0.004))
    got = vsm.correlate(cube, axes, max_lag=0.1, spectrum=Spectrum(wavelet=own, eps=1e-6))
    assert_close(got[0, 1, 13:18], [0, 2.5, -5, 7.5, 0], 1e-4)


def test_correlation_gathers_are_the_terms_of_the_sum():
    gathers = vsm.correlation_gathers(DATA, AXES, 3, incident=INCIDENT, lags="both", max_lag=0.04)
    assert_close(gathers, direct_terms(INCIDENT, DATA, range(-10, 11))[3])
    options = {"shots": Shots(taper=2, endfire=20), "spectrum": Spectrum(wavelet=30), "norm": "rms"}
    gathers = vsm.correlation_gathers(DATA, AXES, 3, incident=INCIDENT, **options)
    assert_close(gathers.sum(axis=0), correlate(**options)[3])


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_extreme_amplitudes_give_the_answer_or_an_error(scale):
    data, incident = DATA * np.float32(scale), INCIDENT * np.float32(scale)
    assert_close(correlate(data, incident=INCIDENT / np.float32(scale)), correlate())
    for options in (
        {"norm": "rms"},
        {"spectrum": Spectrum(method="deconvolution")},
        {"spectrum": Spectrum(method="coherence")},
    ):
        assert_close(correlate(data, incident=incident, **options), correlate(**options))
    with pytest.raises(ParameterError, match="single precision"):
        correlate(data, incident=incident)
    with pytest.raises(ParameterError, match="single precision"):
        vsm.correlation_gathers(data, AXES, 0)


@pytest.mark.parametrize("method", ["correlation", "deconvolution", "coherence"])
def test_dead_and_constant_traces_make_no_nan(method):
    data = DATA.copy()
    data[:, 0], data[:, 1] = 0, 3
    got = vsm.correlate(data, AXES, norm="rms,fold", spectrum=Spectrum(method=method))
    assert np.isfinite(got).all() and not got[:2].any() and not got[:, :2].any() and got[2, 2].any()


def test_an_empty_result_is_not_silent():
    with pytest.warns(vsm.VsmWarning, match="all zeros"):
        correlate(shots=Shots(weights=np.zeros(9)))


def test_the_inputs_are_not_changed():
    data = DATA.copy()
    vsm.correlate(data, AXES, norm="rms", shots=Shots(taper=3, mask=noise((9, 7)) > 0))
    np.testing.assert_array_equal(data, DATA)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("data", lambda: correlate(DATA[:, 1:])),
        ("data", lambda: correlate(DATA * np.nan)),
        ("incident", lambda: correlate(incident_axes=survey_axes(9, 7, 40, dt=0.002))),
        ("incident", lambda: correlate(incident_axes=survey_axes(9, 7, 40, spacing=11))),
        ("incident", lambda: correlate(incident_axes=survey_axes(9, 7, 40, t0=9))),
        ("max_lag", lambda: correlate(max_lag=500)),
        ("lags", lambda: correlate(lags="all")),
        ("norm", lambda: correlate(norm="max")),
        ("taper", lambda: correlate(shots=Shots(taper=5))),
        ("sources", lambda: correlate(pairs=Pairs([7]))),
        ("band", lambda: correlate(spectrum=Spectrum(band=(200, 300)))),
        ("reflector", lambda: correlate(shots=Shots(aperture=5, reflector=50))),
        ("geometry", lambda: correlate(geometry=Geometry([[0, 0]], [[0, 0]]))),
        ("megabytes", lambda: correlate(resources=Resources(megabytes=0.001))),
    ],
)
def test_senseless_arguments_are_named(name, call):
    with pytest.raises(ParameterError) as caught:
        call()
    assert caught.value.name == name
