"""From traces to the amplitudes that are drawn: filters, gains, spectra and shared scales."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vsm.arrays import Float64, ratio
from vsm.dsp import fourier, tapers
from vsm.errors import ParameterError, warn
from vsm.plot import maps
from vsm.plot.panel import Gain, Limits, Panel, Section
from vsm.survey.axes import Axis, is_time
from vsm.survey.units import seconds_per

_PCLIP = 99.0
_DECIBELS = 50.0


@dataclass(frozen=True)
class Scale:
    """The values at the two ends of a colour scale, or of a graph's axis.

    Wiggles swing by one trace spacing at `high`. A spectrum is in dB from the amplitude `peak`.
    """

    low: float
    high: float
    peak: float = 1.0


def prepared(panel: Panel, band: Sequence[float] | None = None) -> Panel:
    """`panel` with its sections filtered, transformed, gained and cut to what is in view."""
    section = _prepared(panel.section, panel, band)
    try:
        over = [_prepared(each, panel, band) for each in panel.over]
    except ParameterError as error:
        raise ParameterError("over", f"{error.name} {error.problem}") from None
    if panel.gain.overscale is None:
        over = [each.times(_rms_ratio(section, each)) for each in over]
    else:
        over = [each.times(panel.gain.overscale) for each in over]
    return replace(panel, section=section, over=tuple(over))


def _prepared(section: Section, panel: Panel, band: Sequence[float] | None) -> Section:
    style, frame, gain = panel.look.style, panel.frame, panel.gain
    if section.places is not None:
        return maps.in_view(section, frame).times(gain.scale)
    section = section.rising()
    if band is not None and style != "map":
        section = _band_passed(section, band)
    if style == "fk":
        return spectrum(_filled(_gained(section, gain))).window(
            frame.along, frame.across, fill=True
        )
    if style == "graph":
        return _gained(section.window(frame.along), gain)
    return _gained(section.window(frame.along, frame.across, fill=style != "wiggle"), gain)


def _seconds(axis: Axis) -> float:
    return seconds_per(axis.unit) or 1.0


def _filled(section: Section) -> Section:
    """`section` with zeros for NaN."""
    return replace(section, values=np.where(np.isnan(section.values), 0, section.values))


def _band_passed(section: Section, band: Sequence[float]) -> Section:
    along = section.along
    if along.unit and not is_time(along):
        raise ParameterError("band", f"needs traces in time, but a panel's are in {along.unit}")
    step, n = along.step * _seconds(along), fourier.fast_length(2 * along.n)
    response = tapers.band_pass(fourier.frequencies(n, step), tapers.band_corners(band, step))
    filtered = fourier.irfft(fourier.rfft(_filled(section).values, n) * response, n)
    return replace(
        section, values=np.where(np.isnan(section.values), np.nan, filtered[:, : along.n])
    )


def _gained(section: Section, gain: Gain) -> Section:
    if gain.tpow:
        times = np.abs(section.along.values) * _seconds(section.along)
        away = times > 1e-3 * section.along.step * _seconds(section.along)
        section = section.times(np.power(times, gain.tpow, out=np.zeros_like(times), where=away))
    if gain.norm:
        peaks = np.abs(_filled(section).values).max(axis=1)
        sizes = peaks if gain.norm == "max" else _rms(section, axis=1)
        section = replace(section.times(ratio(1.0, sizes)[:, None]), quantity="")
    return section.times(gain.scale)


def _rms(section: Section, axis: int | None = None) -> Float64:
    known = np.maximum((~np.isnan(section.values)).sum(axis=axis), 1)
    return np.sqrt(np.nansum(section.values**2, axis=axis) / known)


def _extent(axis: Axis) -> Limits:
    return axis.origin - axis.step / 2, axis.last + axis.step / 2


def _rms_ratio(black: Section, red: Section) -> float:
    """The factor that gives `red` the rms of `black`, where both have samples."""
    try:
        ours, theirs = (
            one.window(_extent(other.along), _extent(other.across))
            for one, other in ((black, red), (red, black))
        )
    except ParameterError:
        ours, theirs = black, red
    return float(ratio(_rms(ours), _rms(theirs))) or 1.0


def spectrum(section: Section) -> Section:
    """The amplitude of the f-k transform, with the outer 5% of both axes tapered.

    An event ``t = x / v`` lies along ``f = v · k``, with `k` in cycles per unit of length.
    """
    along, across = section.along, section.across
    if across.n < 2 or along.n < 2:
        raise ParameterError("style", "an f-k spectrum needs more than one trace")
    taper1, taper2 = (tapers.edge_taper(axis.n, axis.n // 20) for axis in (along, across))
    nt, nx = fourier.fast_length(max(along.n, 256)), fourier.fast_length(max(across.n, 256))
    spectra = fourier.rfft(section.values * taper1 * taper2[:, None], nt)
    amplitude = np.abs(fourier.ifft(fourier.resized(spectra, nx, axis=0), 0))
    df, dk = 1 / (nt * along.step * _seconds(along)), 1 / (nx * across.step)
    timed = is_time(along) or not along.unit
    names = ("Frequency", "Hz") if timed else ("Vertical wavenumber", f"1/{along.unit}")
    return Section(
        np.fft.fftshift(amplitude, axes=0) * (nx * along.step * _seconds(along) * across.step),
        Axis(nt // 2 + 1, 0.0, df, *names),
        Axis(nx, -(nx // 2) * dk, dk, "Wavenumber", f"1/{across.unit}" if across.unit else ""),
        "Amplitude (dB)",
    )


def scales(panels: Sequence[Panel]) -> list[Scale]:
    """The scale of each of the prepared `panels`."""
    found = [_scale(panel, _peers(panel, panels)) for panel in panels]
    for number, panel in enumerate(panels, start=1):
        if panel.look.style != "graph" and not _filled(panel.section).values.any():
            warn(f"panel {number} is all zeros" if len(panels) > 1 else "the panel is all zeros")
    return found


def _kind(panel: Panel) -> object:
    look = panel.look
    if look.style == "graph":
        return look.label2 or panel.section.quantity, panel.gain.norm
    return look.style, look.color, look.barlabel, panel.gain.norm


def _peers(panel: Panel, panels: Sequence[Panel]) -> list[Panel]:
    """The panels whose amplitudes set the scale of `panel`."""
    choice = panel.gain.panel
    if choice in ("each", "e"):
        return [panel]
    if choice in ("all", "a"):
        return [p for p in panels if p.gain.panel in ("all", "a") and _kind(p) == _kind(panel)]
    if choice not in (str(number) for number in range(1, len(panels) + 1)):
        raise ParameterError("gainpanel", f"must be all, each, or a panel from 1 to {len(panels)}")
    return [panels[int(choice) - 1]]


def _scale(panel: Panel, peers: Sequence[Panel]) -> Scale:
    style, gain = panel.look.style, panel.gain
    arrays = [section.values for peer in peers for section in (peer.section, *peer.over)]
    arrays = [known for a in arrays if (known := a[~np.isnan(a)]).size] or [np.zeros(1)]
    least, most = min(float(a.min()) for a in arrays), max(float(a.max()) for a in arrays)
    if style == "fk":
        top = gain.limits[1] or 0.0
        return _limited(top - _DECIBELS, top, gain.limits, most or 1.0)
    if style == "graph":
        margin = 0.05 * (most - least)
        return _limited(least - margin, most + margin, panel.frame.across)
    clip = gain.clip or max(_percentile(a, gain.pclip or _PCLIP) for a in arrays) or 1.0
    if style == "wiggle" or least < 0 < most or least == most == 0:
        return _limited(-clip, clip, gain.limits)
    if gain.clip or gain.pclip:
        low = 0.0 if gain.clip else least
        least, most = (low, clip) if most > 0 else (-clip, 0.0)
    return _limited(least, most, gain.limits)


def _percentile(values: Float64, percent: float) -> float:
    """A percentile of the sizes of the samples, leaving out mutes and dead traces."""
    live = np.abs(values[values != 0])
    return float(np.percentile(live, percent)) if live.size else 0.0


def _limited(low: float, high: float, limits: Limits, peak: float = 1.0) -> Scale:
    """The scale from `low` to `high`, with the ends that `limits` fix, and never empty."""
    fixed_low, fixed_high = limits
    low, high = low if fixed_low is None else fixed_low, high if fixed_high is None else fixed_high
    if low >= high:
        centre = low if fixed_high is None else high
        room = 0.05 * abs(centre) or 1.0
        low = centre - room * (fixed_low is None)
        high = centre + room * (fixed_high is None)
    return Scale(low, high, peak)
