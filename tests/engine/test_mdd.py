"""Multidimensional deconvolution against known responses, direct solutions and the outside data."""

import numpy as np
import pytest

import land
import seabed
import vsm
from support import assert_close, noise, survey_axes
from vsm import Inversion, ParameterError, Resources, Shots

mdd = vsm.deconvolve_multidimensional


def known(receivers=5, samples=64, shots=30, symmetric=False):
    """A downgoing field, a response with no structure at all, and their convolution."""
    axes = survey_axes(shots, receivers, samples)
    down, response = noise(axes.shape, 1), noise((receivers, receivers, samples), 2)
    down[..., samples // 2 :] = response[..., samples // 2 :] = 0
    if symmetric:
        response += response.swapaxes(0, 1)
    up = np.zeros(axes.shape)
    for lag in range(samples // 2):
        up[..., lag:] += np.einsum("kat,ab->kbt", down[..., : samples - lag], response[..., lag])
    return up, down, axes, response


@pytest.mark.parametrize(("receivers", "samples"), [(5, 64), (6, 51)])
@pytest.mark.parametrize("decay", [0, 1, 3])
def test_recovers_a_known_response_at_its_true_amplitude(receivers, samples, decay):
    up, down, axes, response = known(receivers, samples)
    got = mdd(up, down, axes, inversion=Inversion(decay=decay), shots=Shots(taper=4))
    assert_close(got, response, 1e-3)


def test_solves_the_damped_normal_equations():
    axes = survey_axes(8, 4, 32)
    up, down = noise(axes.shape, 1), noise(axes.shape, 2)
    u, d = (np.fft.rfft(x.astype(float), 64).transpose(2, 0, 1) for x in (up, down))
    psf, correlation = (d.conj().swapaxes(1, 2) @ x for x in (d, u))
    eps = 0.05 * np.linalg.eigvalsh(psf)[:, -1, None, None]
    expected = np.fft.irfft(np.linalg.solve(psf + eps * np.eye(4), correlation), axis=0)[:32]
    got = mdd(up, down, axes, inversion=Inversion(eps=0.05, decay=0))
    assert_close(got, expected.transpose(1, 2, 0), 1e-4)


def test_shapes_to_a_wavelet():
    up, down, axes, response = known()
    phase = (np.pi * 30 * 0.004 * np.arange(-20, 21)) ** 2
    expected = np.apply_along_axis(np.convolve, 2, response, (1 - 2 * phase) * np.exp(-phase))
    assert_close(mdd(up, down, axes, wavelet=30, max_lag=0.16), expected[..., 20:61], 1e-3)


def error(got, response):
    return np.linalg.norm(got - response) / np.linalg.norm(response)


def test_the_automatic_damping_is_close_to_the_best_at_any_noise():
    up, down, axes, response = known(receivers=10, shots=16)
    for level in (0.01, 0.3, 1.5):
        noisy = up + level * up.std() * noise(axes.shape, 7)
        tried = (Inversion(eps=eps, decay=0) for eps in np.logspace(-6, 0, 13))
        best = min(error(mdd(noisy, down, axes, inversion=each), response) for each in tried)
        assert error(mdd(noisy, down, axes, inversion=Inversion(decay=0)), response) < 1.25 * best


def test_each_constraint_helps_where_shots_are_few():
    up, down, axes, response = known(receivers=8, shots=6, symmetric=True)
    errors = {}
    for reciprocal, causal in np.ndindex(2, 2):
        inversion = Inversion(eps=1e-4, reciprocal=bool(reciprocal), causal=bool(causal))
        got = mdd(up, down, axes, inversion=inversion)
        errors[reciprocal, causal] = error(got, response)
        if reciprocal:
            assert_close(got, got.swapaxes(0, 1), 1e-3)
    assert errors[1, 0] < 0.7 * errors[0, 0] and errors[0, 1] < 0.7 * errors[0, 0]
    assert errors[1, 1] < 0.7 * min(errors[1, 0], errors[0, 1])


def test_dead_receivers_and_shots_stay_out():
    axes = survey_axes(30, 6, 64)
    up, down = (np.insert(x, 2, 0, axis=1) for x in known(receivers=5)[:2])
    up[3] = down[3] = 0
    expected = np.insert(np.insert(known(receivers=5)[3], 2, 0, axis=0), 2, 0, axis=1)
    assert_close(mdd(up, down, axes), expected, 1e-3)
    assert not mdd(up, down, axes, inversion=Inversion(velocity=9000))[2].any()


@pytest.mark.parametrize("megabytes", [0.04, 0.05])
def test_a_small_memory_changes_nothing(megabytes, tmp_path):
    up, down, axes, _ = known()
    up += noise(axes.shape, 5)
    small = mdd(up, down, axes, resources=Resources(megabytes=megabytes, scratch=tmp_path))
    assert_close(small, mdd(up, down, axes))
    assert not list(tmp_path.iterdir())


def test_the_noise_estimate_is_half_the_difference_of_the_halves(tmp_path):
    up, down, axes, _ = known()
    up += noise(axes.shape, 5)
    even, odd, rest = (
        mdd(up, down, axes, shots=Shots(half=half), resources=Resources(scratch=tmp_path))
        for half in ("even", "odd", "noise")
    )
    assert_close(rest, (even - odd) / 2)


def test_amplitudes_give_the_answer_or_an_error():
    up, down, axes, response = known()
    for scale in (1e-12, 1e12):
        assert_close(mdd(up * scale, down * scale, axes), response, 1e-3)
    for scale in (1e-20, 1e20):
        with pytest.raises(ParameterError, match="single precision"):
            mdd(up * scale, down * scale, axes)
    with pytest.raises(ParameterError, match="no receiver"):
        mdd(up, 0 * down, axes)


def test_coarse_receivers_get_a_warning():
    up, down, axes, _ = known()
    with pytest.warns(vsm.VsmWarning, match="alias steep waves above 15 Hz"):
        mdd(up, down, axes, wavelet=25, inversion=Inversion(velocity=300))


def test_seabed_scores(shared):
    def virtual(name):
        fields = vsm.separate(*seabed.survey(name), seabed.AXES)
        inversion, shots = Inversion(seabed.VELOCITY), Shots(seabed.TAPER)
        return mdd(*fields, seabed.AXES, inversion=inversion, wavelet=25, shots=shots)

    base, repeat, monitor = map(virtual, ("base", "repeat", "monitor"))
    assert seabed.match(base) >= 0.99
    assert seabed.nrms(base, repeat) <= 3
    assert seabed.difference_match(base, monitor) >= 0.98


def test_land_score(shared):
    options = {"inversion": Inversion(land.VELOCITY), "shots": Shots(land.TAPER)}
    assert land.match(mdd(*land.separated(), wavelet=30, **options)) >= 0.99


def test_a_gap_in_the_shots_spoils_only_the_sources_beneath_it(shared):
    shots = Shots(seabed.TAPER, weights=np.abs(np.arange(241) - 120) > 20)
    fields = vsm.separate(*seabed.survey("base"), seabed.AXES)
    virtual = mdd(*fields, seabed.AXES, inversion=Inversion(1500), wavelet=25, shots=shots)
    assert min(vsm.match(seabed.scored(virtual, a), seabed.truth()) for a in (20, 100)) >= 0.95


def test_only_the_ratios_of_the_weights_matter():
    up, down, axes, _ = known()
    up += 3 * noise(axes.shape, 5)
    assert_close(
        mdd(up, down, axes, shots=Shots(weights=np.full(30, 0.01))), mdd(up, down, axes), 1e-4
    )


@pytest.mark.parametrize("decay", [0, 1, 3])
def test_the_band_is_zero_phase_whatever_the_decay(decay):
    up, down, axes, response = known(samples=128)
    hertz = np.fft.rfftfreq(2048, 0.004)
    band = np.sin(np.pi / 2 * np.interp(hertz, [5, 20, 40, 60], [0, 1, 1, 0])) ** 2
    expected = np.fft.irfft(np.fft.rfft(response, 2048) * band)[..., :128]
    got = mdd(up, down, axes, band=(5, 20, 40, 60), inversion=Inversion(decay=decay))
    assert_close(got, expected, 1e-2)


def test_scattered_dead_traces_get_a_warning():
    up, down, axes, _ = known()
    up[3, 1] = down[3, 1] = 0
    with pytest.warns(vsm.VsmWarning, match="lack traces"):
        mdd(up, down, axes)


def test_the_noise_estimate_plans_for_what_each_half_needs(sh):
    vsm.write_rsf("in.rsf", noise((4, 64, 64)), survey_axes(4, 64, 64))  # for a result of 1 MB
    command = "< in.rsf sfvsmdd down=in.rsf vel=3000 memsize=2 --dryrun=y > out.rsf"
    plans = (sh(f"{command} half={half}").stderr for half in ("even", "noise"))
    one, both = (float(plan.split("scratch ")[1].split()[0]) for plan in plans)
    assert one > 0 and both == pytest.approx(one + 2)
    sh.fails(f"{command} half=noise causal=y", "too little", "causal")
