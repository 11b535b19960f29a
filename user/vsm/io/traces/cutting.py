"""Cutting continuous records into shots: at firing times, or into equal windows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64, Indices
from vsm.errors import FileError, ParameterError, warn
from vsm.io.numbering import some
from vsm.io.polarity import UPWARD
from vsm.io.traces import sensors
from vsm.io.traces.firing import Firings, shown
from vsm.io.traces.listing import Rows, TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.segments import SECOND, Segment, Sensor, Timeline, covered
from vsm.io.traces.selection import among
from vsm.survey.units import length_factor

_MOST_TRACES = 10**8


@dataclass(frozen=True)
class Cutting:
    """Shots that last `length` seconds: one for each of `firings`, or else end to end."""

    firings: Firings | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        checks.positive("length", self.length)
        if self.firings is not None and self.length is None:
            raise ParameterError("length", "is needed with times=: the seconds in each shot")


@dataclass(frozen=True, eq=False)
class _Windows:
    """Shots with `numbers`, of `length` samples from `starts`, which are `delay` after firing."""

    numbers: Float64
    starts: np.ndarray
    length: int
    delay: float


@dataclass(frozen=True, eq=False)
class _Receiver:
    """A station, or a fibre, with the `numbers` of its channels and their `x`."""

    name: str
    numbers: Float64
    x: Float64
    timeline: Timeline | None


def cut(
    name: str,
    segments: Sequence[Segment],
    cutting: Cutting,
    decoding: Decoding,
    binning: Binning,
    listed: Mapping[str, float] | None,
    say: Callable[[str], None],
) -> TraceList:
    """The traces of every shot at every station of `segments`, for ``binning.component``.

    `listed` has the numbers of the names in a table of stations, if there is such a table.
    """
    if not segments:
        raise FileError(name, "holds no samples")
    names = sensors.station_names({each.sensor for each in segments})
    chosen = set(sensors.choose(name, names, binning.component))
    wanted = [each for each in segments if each.sensor in chosen]
    step = wanted[0].step
    # Every component gets the same shots, whatever its own gaps.
    alike = [each for each in segments if abs(each.step / step - 1) < 1e-3]
    windows = _windows(name, alike, cutting, decoding.t0, binning, say)
    if other := next((e for e in wanted if abs(e.step / step - 1) * windows.length > 0.25), None):
        problem = f"has records sampled at {step:.9g} s and at {other.step:.9g} s"
        raise FileError(name, f"{problem}; read them apart, or resample them")
    numbers = _numbers(name, names, listed, binning, say)
    receivers = _receivers(wanted, names, numbers)
    _report_gaps(name, receivers, windows, step, binning)
    traces = _listed(name, receivers, windows, step, decoding.unit or "m")
    if str(binning.component).lower() == "down":
        return replace(traces, read=lambda indices: 0 - traces.read(indices))
    if all(each.channel.upper().endswith("Z") for each in chosen):
        return replace(traces, label=UPWARD)
    return traces


def _numbers(
    name: str,
    names: Mapping[Sensor, str],
    listed: Mapping[str, float] | None,
    binning: Binning,
    say: Callable[[str], None],
) -> dict[str, float]:
    numbers, ranked = sensors.station_numbers(names, listed or {})
    absent = sorted(station for station, number in numbers.items() if number is None)
    if absent and binning.channels is None:
        cure = "add it, or choose the others by their numbers with channels="
        raise ParameterError("stations", f"has no station {absent[0]}, which {name} holds; {cure}")
    if ranked and len(numbers) > 1:
        first, *_, last = numbers
        note = f"{name}: its stations are numbered by name, from {first} (1) to {last}"
        if listed is None:
            say(note)
        else:
            warn(f"{note}; to be sure of their positions, put their names in stations=")
    return {station: number for station, number in numbers.items() if number is not None}


def _receivers(
    segments: Sequence[Segment], names: Mapping[Sensor, str], numbers: Mapping[str, float]
) -> list[_Receiver]:
    own = defaultdict(list)
    for segment in segments:
        own[names[segment.sensor]].append(segment)
    receivers = []
    for station, number in numbers.items():
        sensor = own[station][0].sensor if own[station] else Sensor()
        x = np.frombuffer(sensor.distances) if sensor.distances else np.zeros(sensor.count)
        channels = np.arange(sensor.count, dtype=np.float64) + number
        timeline = Timeline(own[station]) if own[station] else None
        receivers.append(_Receiver(station, channels, x, timeline))
    return receivers


def _windows(
    name: str,
    segments: Sequence[Segment],
    cutting: Cutting,
    delay: float | None,
    binning: Binning,
    say: Callable[[str], None],
) -> _Windows:
    spans, step = covered(segments), segments[0].step
    if cutting.length is None:
        return _as_recorded(name, segments, spans, delay, say)
    length, delay = round(cutting.length / step), delay or 0.0
    duration = length * step * SECOND
    extent = f"{shown(spans[0, 0])} to {shown(spans[-1, 1])}"
    if length < 2 or duration > 2 * int(spans[-1, 1] - spans[0, 0]):
        problem = f"must be in seconds: {name} runs from {extent}, with a sample every {step:g} s"
        raise ParameterError("length", problem)
    if cutting.firings is None:
        return _end_to_end(name, spans, length, step, delay, say)
    firings = cutting.firings
    starts = firings.times + round(delay * SECOND) + (spans[0, 0] if firings.relative else 0)
    next_span = np.searchsorted(spans[:, 1], starts, side="right")
    recorded = np.append(spans[:, 0], 2**62)[next_span] < starts + round(duration)
    if not recorded.any():
        fired = f"its shots are from {shown(firings.times.min())} to {shown(firings.times.max())}"
        cure = "times without a zone are taken as UTC"
        raise FileError(firings.name, f"{fired}, but {name} runs from {extent}; {cure}")
    missed = firings.numbers[~recorded & among(firings.numbers, binning.shots)]
    if len(missed):
        warn(
            f"{firings.name}: {len(missed)} of its shots ({some(missed)}) are left out: they fall "
            f"in a gap of {name}, or outside its {extent}"
        )
    return _Windows(firings.numbers[recorded], starts[recorded], length, delay)


def _end_to_end(
    name: str, spans: np.ndarray, length: int, step: float, delay: float, say: Callable[[str], None]
) -> _Windows:
    """The whole windows, from the first sample on, that hold any samples."""
    places = np.rint((spans - spans[0, 0]) / SECOND / step).astype(np.int64)
    count, left = divmod(int(places[-1, 1]), length)
    if not count:
        raise ParameterError("length", f"is more than the {left * step:g} s of {name}")
    if left > 1:
        say(f"{name}: its last {left * step:g} s fill no window, and are left out")
    touched = [np.arange(first // length, (stop - 1) // length + 1) for first, stop in places]
    index = np.unique(np.concatenate(touched))
    index = index[index < count]
    if len(index) < count:
        warn(f"{name}: {count - len(index)} windows fall in a gap, and have no samples at all")
    starts = spans[0, 0] + np.rint(index * (length * step * SECOND)).astype(np.int64)
    return _Windows(index + 1.0, starts, length, delay)


def _as_recorded(
    name: str,
    segments: Sequence[Segment],
    spans: np.ndarray,
    delay: float | None,
    say: Callable[[str], None],
) -> _Windows:
    """A shot for each firing time that the records state, or else for each stretch of them."""
    step = segments[0].step
    stated = [(each.zero, each.start, each.end) for each in segments if each.zero is not None]
    if len(stated) == len(segments):
        times = np.array(sorted(stated), np.int64)
        zeros = times[np.append(True, np.diff(times[:, 0]) > 2e6), 0]
        first, last = (times[:, 1] - times[:, 0]).min(), (times[:, 2] - times[:, 0]).max()
        starts, lengths = zeros + first, np.array([last - first]) / SECOND / step
        delay = round(first / SECOND, 9) if delay is None else delay
    else:
        starts, lengths = spans[:, 0], (spans[:, 1] - spans[:, 0]) / SECOND / step
        if len(spans) > 1:
            (warn if np.ptp(lengths) > 2 else say)(
                f"{name}: has gaps, the first at {shown(spans[0, 1])}, and each of its "
                f"{len(spans)} stretches is taken as a shot; times= or length= cuts it otherwise"
            )
    length = max(round(lengths.max()), 1)
    return _Windows(np.arange(1.0, len(starts) + 1), starts, length, delay or 0.0)


def _report_gaps(
    name: str, receivers: Sequence[_Receiver], windows: _Windows, step: float, binning: Binning
) -> None:
    kept = among(windows.numbers, binning.shots)
    duration, count, total, stations = windows.length * step, 0, 0.0, []
    shots: set[float] = set()
    for receiver in receivers:
        channels = int(among(receiver.numbers, binning.channels).sum())
        missing = np.full(len(kept), duration)
        if receiver.timeline is not None:
            missing -= receiver.timeline.recorded(windows.starts, duration)
        lacking = kept & (missing > 0.99 * step)
        if channels and lacking.any():
            count += channels * int(lacking.sum())
            total = max(total, missing[lacking].max())
            shots.update(windows.numbers[lacking])
            stations += [receiver.name] if receiver.name else []
    if count:
        where = f", at {', '.join(stations[:4])}{', ...' * (len(stations) > 4)}" * bool(stations)
        warn(
            f"{name}: gaps of up to {total:.4g} s are filled with zeros in {count} of its traces: "
            f"shot {some(np.array(sorted(shots)))}{where}"
        )


def _listed(
    name: str, receivers: Sequence[_Receiver], windows: _Windows, step: float, unit: str
) -> TraceList:
    numbers = np.concatenate([each.numbers for each in receivers])
    x = np.concatenate([each.x for each in receivers]) * length_factor("m", unit)
    firsts = np.cumsum([0, *(len(each.numbers) for each in receivers)])
    shots, warned = len(windows.starts), False
    if shots * len(numbers) > _MOST_TRACES:
        raise ParameterError("length", f"would make {shots:,} shots of {name}; read less at once")

    def read(indices: Indices) -> Float32:
        nonlocal warned
        out = np.zeros((len(indices), windows.length), np.float32)
        shot, channel = np.divmod(indices, len(numbers))
        groups = shot * len(receivers) + np.searchsorted(firsts, channel, side="right") - 1
        for group in np.unique(groups):
            rows, (k, i) = groups == group, divmod(group, len(receivers))
            if (timeline := receivers[i].timeline) is None:
                continue
            start = int(windows.starts[k])
            out[rows] = timeline.window(channel[rows] - firsts[i], start, step, windows.length)
            if timeline.contradicts and not warned:
                warned = True
                warn(
                    f"{name}: records overlap with different samples, as in shot "
                    f"{windows.numbers[k]:.0f} at {receivers[i].name or 'the fibre'}; the one that "
                    "starts first is used"
                )
        return out

    return TraceList(
        name,
        Rows.of(np.repeat(windows.numbers, len(numbers)), 0, 0, 0, 0, 0),
        Rows.of(np.tile(numbers, shots), 0, np.tile(x, shots), 0, 0),
        Rows.of(np.ones(shots * len(numbers)), 1, windows.delay, step, windows.length),
        unit,
        read,
        shots_known=False,
    )
