"""Source deconvolution that follows the noise, on the data that a fixed stabiliser spoils."""

import numpy as np
import pytest

import land
import vsm
from support import assert_close, noise, survey_axes
from vsm import Pairs, Resources, Shots, SourceFilter, Spectrum
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import ricker

pytestmark = pytest.mark.filterwarnings("ignore:over 2%")
NOISE = Spectrum(wavelet=25, damping="noise")


def recipes(data, axes, incident, frequency, source=0, **options):
    """One virtual gather by each way of treating the source."""

    def gather(field=incident, **spectrum):
        settings = {"pairs": Pairs([source]), "spectrum": Spectrum(**spectrum), **options}
        return vsm.correlate(data, axes, incident=field, **settings)[0]

    found = {"correlation": gather()}
    for damping in ("fixed", "noise"):
        found[f"sfvscorr {damping}"] = gather(wavelet=frequency, damping=damping)
        design = SourceFilter(damping=damping)
        filtered = vsm.deconvolve_source(incident, axes, wavelet=frequency, design=design)
        found[f"sfspecdecon {damping}"] = gather(filtered)
    return found


def repeats(first, second):
    """The NRMS of each recipe, once the two gathers are equally strong."""
    pairs = {name: (first[name], second[name]) for name in first}
    scores = {n: vsm.nrms(*(x / np.linalg.norm(x) for x in pair)) for n, pair in pairs.items()}
    print({name: round(score, 1) for name, score in scores.items()})
    return scores


def echoes(strengths):
    """Shots with a bubble. Receiver 1 hears shot k again 0.1 + 0.1 k seconds later."""
    axes = survey_axes(len(strengths), 2, 400)
    t = axes.time.values - 0.6
    delays = np.outer(0.1 + 0.1 * np.arange(len(strengths)), [0, 1])[..., None]
    waves = ricker(t - delays, 30) + 0.3 * ricker(t - delays - 0.06, 30)
    return waves * np.array(strengths)[:, None, None], axes


@pytest.mark.parametrize("size", [1e-15, 1, 1e15])
@pytest.mark.parametrize("estimate", [None, "near", "receiver"])
def test_clean_shots_get_the_wavelet_and_weak_ones_stay_weak(estimate, size):
    data, axes = echoes([size, 2 * size, 0])
    if estimate is None:
        virtual = vsm.correlate(data, axes, spectrum=NOISE)
    else:
        design = SourceFilter(estimate, damping="noise")
        incident = vsm.deconvolve_source(data, axes, wavelet=25, design=design)
        virtual = vsm.correlate(data, axes, incident=incident)
    t = axes.time.values
    powers = np.array([1, 4]) / 2.5
    weights = powers if estimate is None else 2 * powers / (powers + 1)
    assert_close(virtual[0, 1], weights @ ricker(t - [[0.1], [0.2]], 25), 0.03)


def test_it_is_one_linear_sum_however_the_job_is_cut():
    axes = survey_axes(9, 5, 80)
    data, shots = noise(axes.shape), Shots(taper=2, mask=noise((9, 5), 1) > -1)
    options = {"spectrum": NOISE, "shots": shots, "norm": "rms"}
    whole = vsm.correlate(data, axes, **options)
    assert_close(vsm.correlation_gathers(data, axes, 3, **options).sum(axis=0), whole[3])
    assert_close(vsm.correlate(data, axes, resources=Resources(megabytes=0.035), **options), whole)


def test_the_programs_give_the_cores_results_through_pipes(sh):
    data, axes = echoes([1, 2, 3])
    vsm.write_rsf("in.rsf", data, axes)
    sh("cat in.rsf | sfvscorr freq=25 damping=noise > vs.rsf")
    assert_close(vsm.read_rsf("vs.rsf")[0], vsm.correlate(data, axes, spectrum=NOISE))
    sh("cat in.rsf | sfspecdecon freq=25 damping=noise > out.rsf")
    expected = vsm.deconvolve_source(data, axes, wavelet=25, design=SourceFilter(damping="noise"))
    assert_close(vsm.read_rsf("out.rsf")[0], expected)


@pytest.mark.parametrize("colour", ["white", "red"])
def test_noisy_blows_repeat_as_well_as_by_correlation(shared, colour):
    """Synthetic repeats: one real record, under four blows of random force and ring, with noise."""
    record = vsm.read_segy(shared / "field" / "sodalakes.sgy")[0][12, 20:32]
    axes, rng = survey_axes(4, 12, 256, dt=0.002), np.random.default_rng(1)
    hertz = np.fft.rfftfreq(512, 0.002)

    def survey():
        limits = [(0.5, 1.5), (60, 110), (0, 0.3), (0.03, 0.08)]
        force, corner, ring, delay = (rng.uniform(*each, (4, 1, 1)) for each in limits)
        blows = force * np.exp(-((hertz / corner) ** 2))
        blows = blows * (1 + ring * np.exp(-2j * np.pi * hertz * delay))
        shape = 1 / (1 + (hertz / 25) ** 2) if colour == "red" else 1
        hiss = np.fft.irfft(np.fft.rfft(rng.standard_normal((4, 12, 512))) * shape)
        data = (
            np.fft.irfft(np.fft.rfft(record, 512) * blows) + 0.3 * record.std() * hiss / hiss.std()
        )
        return recipes(data[..., :256], axes, data[..., :256], 40, max_lag=0.4)

    scores = repeats(survey(), survey())
    for program in ("sfvscorr", "sfspecdecon"):
        assert scores[f"{program} noise"] < 1.1 * scores["correlation"] < scores[f"{program} fixed"]


def test_even_and_odd_hammer_shots_repeat_better(shared):
    data, _ = vsm.read_segy(shared / "field" / "sodalakes.sgy")[:2]
    axes = survey_axes(8, 16, 256, dt=0.002, spacing=2)
    halves = [data[first:16:2, 18:34] for first in (0, 1)]
    scores = repeats(*(recipes(x, axes, x, 30, norm="rms", max_lag=0.4) for x in halves))
    assert scores["sfvscorr noise"] < scores["correlation"] < scores["sfvscorr fixed"]


def test_the_two_safod_shots_lose_nothing(shared):
    axes, gathers = survey_axes(1, 39, 2001, dt=0.00025), []
    for shot in (1, 2):
        levels = np.fromfile(shared / "safod" / f"geo_surv_shot_{shot}", "<f4").reshape(80, -1)
        data = np.delete(levels[::-1], 40, axis=0)[17:56]
        onsets = np.argmax(abs(data) > 0.2 * abs(data).max(axis=1, keepdims=True), axis=1)
        t = axes.time.values - 0.00025 * onsets[:, None]
        direct = data * ramp(t, -0.02, -0.01) * ramp(-t, -0.06, -0.05)
        gathers.append(recipes(data, axes, direct, 40, max_lag=0.25))
    scores = repeats(*gathers)
    assert scores["sfvscorr noise"] < 22 < scores["correlation"]


def test_shots_under_a_scattering_overburden_keep_their_weights(shared):
    up, down, axes = land.separated()
    times = vsm.direct_times(vsm.Geometry.from_axes(axes, depth=315), 1700)
    direct = vsm.gate(down, axes, times, before=1, after=0.12)
    found = recipes(up, axes, direct, 30, source=40, shots=Shots(land.TAPER))
    scores = {name: land.match(np.broadcast_to(x, (81, *x.shape))) for name, x in found.items()}
    print({name: round(score, 3) for name, score in scores.items()})
    assert scores["sfvscorr noise"] > scores["correlation"] - 0.02 > scores["sfvscorr fixed"]
    assert scores["sfspecdecon noise"] > scores["correlation"] - 0.02
