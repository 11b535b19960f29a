"""A SEG-2 file, as engineering seismographs write it, as a list of traces."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.errors import ParameterError
from vsm.io.header import parse_number
from vsm.io.traces import delays
from vsm.io.traces.listing import Doubt, Rows, TraceList
from vsm.io.traces.options import Decoding
from vsm.io.traces.seg2_blocks import MAGIC as MAGIC
from vsm.io.traces.seg2_blocks import TraceBlock, trace_blocks
from vsm.io.traces.segy import Opener
from vsm.survey.units import metres_per, seconds_per

#: SEG-Y's codes for SEG-2's trace types, and for the words that recorders add to those.
_CODES = {
    "DEAD": 2,
    "UPHOLE": 5,
    "SWEEP|PILOT": 6,
    "BREAK|TRIGGER|TIMING": 4,
    "TEST|AUX|SIGNATURE": -1,
}
_DIRECTIONS = {"Z": 12, "Y": 13, "X": 14}
_FOOT = 0.3048
#: The string that each field stands for in ``keys=``, by its role.
_KEYWORDS = {
    "shot": {"fldr": "SHOT_SEQUENCE_NUMBER", "ep": "SOURCE_STATION_NUMBER"},
    "receiver": {"tracf": "CHANNEL_NUMBER", "station": "RECEIVER_STATION_NUMBER"},
}


class _Strings:
    """The strings of all the traces of the file called `name`, and the doubts that they raise."""

    def __init__(self, name: str, blocks: Sequence[TraceBlock], decoding: Decoding) -> None:
        self.name, self.decoding, self._blocks = name, decoding, blocks
        self.doubts: list[Doubt] = []

    def doubt(self, problem: str, traces: Sequence[int] | None = None, fatal: bool = False) -> None:
        self.doubts.append(
            Doubt(self.name, problem, fatal, None if traces is None else np.array(traces))
        )

    def texts(self, key: str) -> list[str]:
        return [block.words.get(key, "") for block in self._blocks]

    def table(self, key: str, width: int, cure: str = "") -> Float64:
        """The first `width` numbers of string `key` in each trace; NaN for those that it lacks."""
        table, unreadable = np.full((len(self._blocks), width), np.nan), defaultdict(list)
        for i, text in enumerate(self.texts(key)):
            if (numbers := _numbers(text)) is None:
                unreadable[text].append(i)
            else:
                table[i, : len(numbers)] = numbers[:width]
        for text, traces in unreadable.items():
            self.doubt(f"its {key}, {text[:40]}, is not a number{cure}", traces, fatal=True)
        return table

    def column(self, key: str, default: float, cure: str = "") -> Float64:
        return np.nan_to_num(self.table(key, 1, cure)[:, 0], nan=default)


def list_seg2(opener: Opener, name: str, number: int, decoding: Decoding) -> TraceList:
    """Read the headers of the file called `name`, which is file `number` of its survey."""
    _check_keys(decoding)
    with opener() as stream:
        blocks = trace_blocks(stream.fileno(), name)
    strings = _Strings(name, blocks, decoding)
    sources, receivers, unit = _positions(strings)
    lengths = np.array([block.length for block in blocks])
    code, component = _codes(strings)
    code[lengths == 0] = _CODES["DEAD"]
    start, step = _timing(strings, int(lengths.max()))
    gains = strings.column("DESCALING_FACTOR", 1)
    gains[gains == 0] = 1
    if len(set(strings.texts("POLARITY")) - {""}) > 1:
        strings.doubt("its channels differ in POLARITY, which is not applied")
    rows = (
        Rows.of(*_shot_numbers(strings), number, *sources.T),
        Rows.of(_channels(strings, bool(receivers.any())), 0, *receivers.T),
        Rows.of(code, component, start, step, lengths),
    )
    instrument = blocks[0].words.get("INSTRUMENT", "")
    stored = [replace(block, words={}) for block in blocks]

    def read(indices: Indices) -> Float32:
        out = np.zeros((len(indices), lengths.max()), np.float32)
        with opener() as stream, np.errstate(over="ignore", invalid="ignore"):
            for row, i in zip(out, indices, strict=True):
                row[: lengths[i]] = stored[i].samples(stream.fileno(), name) * gains[i]
        return out

    traces = TraceList(name, *rows, unit, read, doubts=tuple(strings.doubts))
    return traces if decoding.t0 is not None else _with_pre_trigger(traces, instrument)


def _check_keys(decoding: Decoding) -> None:
    for role, field in decoding.keys.items():
        if field != "none" and field not in _KEYWORDS.get(role, ()):
            allowed = "shot:fldr, shot:ep, receiver:tracf, receiver:station and ROLE:none"
            raise ParameterError("keys", f"SEG-2 allows only {allowed}")


def _numbers(text: str) -> list[float] | None:
    """The numbers in `text`. One comma between digits is a decimal mark; others separate."""
    words: list[str] = []
    for word in re.split(r",?\s+|;", text):
        decimal = word.count(",") == 1 and "." not in text
        words += [word.replace(",", ".")] if decimal else word.split(",")
    words = [word for word in words if word]
    scale = 1.0
    if len(words) == 2 and (seconds := seconds_per(words[1])):
        words, scale = words[:1], seconds
    numbers = [parse_number(re.sub("[dD]", "e", word)) for word in words]
    return None if None in numbers else [scale * n for n in numbers if n is not None]


def _positions(strings: _Strings) -> tuple[Float64, Float64, str]:
    """The x, y and depth of each trace's source and receiver, and their unit."""
    ends = []
    for role, key in (("sx", "SOURCE_LOCATION"), ("gx", "RECEIVER_LOCATION")):
        wanted = strings.decoding.keys.get(role) != "none"
        ends.append(strings.table(key if wanted else "", 3, "; give positions as stations="))
    lacking = np.isnan(ends[1][:, 0]) & ~np.isnan(ends[1][:, 0]).all()
    if lacking.any():
        problem = (
            "some traces have no RECEIVER_LOCATION, and are put at 0; channels= leaves them out"
        )
        strings.doubt(problem, np.flatnonzero(lacking).tolist())
    # The source is one for the whole record, though only some traces may say where.
    if len(stated := ends[0][~np.isnan(ends[0][:, 0])]):
        ends[0][np.isnan(ends[0][:, 0])] = stated[0]
    word = strings.texts("UNITS")[0].upper()
    size = _FOOT / 12 if word.startswith("INCH") else metres_per(word)
    size = 0.01 if word.startswith("CENTIMET") else size
    unit = "ft" if size in (_FOOT, _FOOT / 12) else "m"
    scale = (size or 1.0) / (_FOOT if unit == "ft" else 1.0)
    if strings.decoding.unit:
        unit, scale = strings.decoding.unit, 1.0
    elif word and size is None and np.nan_to_num(ends).any():
        strings.doubt(
            f"its UNITS are {word[:20]}, and are taken for metres; unit= says what they are"
        )
    sources, receivers = (
        np.round(np.nan_to_num(end) * [scale, scale, -scale], 6) + 0.0 for end in ends
    )
    return sources, receivers, unit


def _codes(strings: _Strings) -> tuple[Float64, Float64]:
    """SEG-Y's identification code of each trace, and that of its component."""
    types, keys = strings.texts("TRACE_TYPE"), strings.decoding.keys
    code = np.ones(len(types))
    if keys.get("trid") == "none":
        return code, code.copy()
    for i, text in enumerate(types):
        code[i] = next((c for words, c in _CODES.items() if re.search(words, text, re.I)), 1)
    axes = np.array(
        [_DIRECTIONS.get(t.upper(), 1) for t in strings.texts("REGISTRATION_DIRECTION")]
    )
    several = np.ptp(axes) > 0 and keys.get("component") != "none"
    return code, np.where((code == 1) & several, axes, code)


def _shot_numbers(strings: _Strings) -> tuple[Float64, Float64]:
    """Each trace's record and source point."""
    chosen = str(strings.decoding.keys.get("shot", ""))
    if chosen:
        record = strings.column(_KEYWORDS["shot"].get(chosen, ""), 0)
        return record, np.zeros_like(record)
    record, point = (_whole(strings.texts(key)) for key in _KEYWORDS["shot"].values())
    return record, point


def _whole(texts: Sequence[str]) -> Float64:
    """The number that each text is, or 0: a name will do for what only labels a trace."""
    return np.array([(_numbers(text) or [0.0])[0] for text in texts])


def _channels(strings: _Strings, placed: bool) -> Float64:
    keys = strings.decoding.keys
    channels, stations = (_whole(strings.texts(key)) for key in _KEYWORDS["receiver"].values())
    if keys.get("receiver") == "station":
        return strings.column("RECEIVER_STATION_NUMBER", 0)
    in_order = np.arange(1, len(channels) + 1, dtype=np.float64)
    if len(np.unique(channels)) < len(channels) or not any(strings.texts("CHANNEL_NUMBER")):
        if channels.any() and not placed:
            strings.doubt("its CHANNEL_NUMBERs repeat, so its traces are numbered in their order")
        channels = in_order
    distinct = len(np.unique(stations)) > 1 and (stations != channels).any()
    if distinct and not (placed or {"receiver", "gx"} & keys.keys()):
        strings.doubt(
            "its receivers are told apart by channel, though their stations have other numbers; "
            "if the spread rolls, give keys=receiver:station, and if not, keys=receiver:tracf"
        )
    return channels


def _timing(strings: _Strings, length: int) -> tuple[Float64, Float64]:
    """The time of each trace's first sample, and its sample interval."""
    dt, t0 = strings.decoding.dt, strings.decoding.t0
    step = strings.column("" if dt else "SAMPLE_INTERVAL", dt or 0, "; give it as dt=")
    start = strings.column("DELAY" if t0 is None else "", 0, "; give it as t0=")
    if not dt and step.max() > 0.02:
        problem = f"its SAMPLE_INTERVAL of {step.max():g} is taken as seconds"
        strings.doubt(f"{problem}; if it is milliseconds, give dt={step.max() / 1000:g}")
    delay = float(start[np.abs(start).argmax()])
    if step.any() and (delay <= -1 or delay >= 5) and abs(delay) >= length * step.max():
        problem = f"its DELAY of {delay:g} is longer than its traces, but is taken as seconds"
        strings.doubt(f"{problem}; if it is milliseconds, give t0={delay / 1000:g}")
    return start, step


def _with_pre_trigger(traces: TraceList, instrument: str) -> TraceList:
    """Deal with a positive DELAY, unless arrivals within it show that it is a true one."""
    delay = delays.positive_delay(traces)
    arrival = delays.first_arrival(traces) if delay else None
    if not delay or (arrival is not None and arrival < 0.7 * delay):
        return traces
    taken, other = ("a late start", delay), ("a pre-trigger", -delay)
    if re.search(r"summit.?x", instrument, re.I):
        taken, other = other, taken
        code, component, _, step, length = traces.kinds.values.T
        traces = replace(traces, kinds=traces.kinds.mapped(code, component, -delay, step, length))
    problem = (
        f"its DELAY of {delay:g} s is taken for {taken[0]}, which t0={taken[1]:g} confirms; "
        f"if it is {other[0]}, give t0={other[1]:g}"
    )
    return replace(traces, doubts=(*traces.doubts, Doubt(traces.name, problem)))
