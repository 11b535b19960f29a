"""A list of traces, binned into a survey cube that is read in blocks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vsm.arrays import Float32, Indices, first_nonfinite
from vsm.errors import FileError
from vsm.io.traces import blanks, lines, listing, selection
from vsm.io.traces.binning import StationBins, find_stations
from vsm.io.traces.listing import TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.restoring import restore
from vsm.runtime.resources import MB, Budget
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axes, Axis
from vsm.survey.stations import Stations
from vsm.survey.units import length_factor, metres_per

#: Decoding and combining take up to this many bytes for each sample in a block.
_WORKSPACE = 48


class Cube:
    """`traces` on `axes`, with the positions of the `shots` and `receivers` in `unit`, if known.

    `nonfinite` says what to do about NaN and infinity: "error" or "zero".
    """

    def __init__(
        self,
        traces: TraceList,
        decoding: Decoding,
        binning: Binning,
        budget: Budget,
        nonfinite: str = "error",
    ) -> None:
        index = listing.BYTES_PER_TRACE * len(traces)
        budget.require(index, f"the index of {len(traces):,} traces")
        if traces.axes is None and "trid" not in decoding.keys:
            traces = blanks.with_blanks_dead(traces)
        self._traces, self._repeated, self._nonfinite = traces, binning.repeated, nonfinite
        chosen = selection.select(traces, decoding, binning)
        live = chosen.live
        traces.voice(live)
        time, self._first = selection.time_axis(traces, live, decoding)
        plain = not (decoding.keys or decoding.unit or chosen.partial) and binning.snap is None
        if restored := restore(traces, time) if plain else None:
            self.axes, cells = restored[0], restored[1][live]
        else:
            self.axes, cells = _binned(traces, chosen, time, decoding, binning)
        self.unit, self.label = _unit(self.axes.receiver, traces), traces.label
        self.shots, self.receivers = (
            end.stations.positions if end.stations else None
            for end in (self.axes.shot, self.axes.receiver)
        )
        order = np.argsort(cells, kind="stable")
        #: The live traces in the cube's order, and their places in it.
        self._sources, self._cells = np.flatnonzero(live)[order], cells[order]
        cost = _WORKSPACE * max(time.n, traces.length)
        budget.require(index + cost, "one trace")
        self._block = int(max(min(16 * MB, budget.memory - index) // cost, 1))
        self.memory = index + self._block * cost
        self.repeats = int(np.count_nonzero(self._cells[1:] == self._cells[:-1]))

    def summary(self) -> str:
        """One line on what became of the traces."""
        shots, receivers, samples = self.axes.shape
        counts = {
            "left out as dead, auxiliary or not chosen": len(self._traces) - len(self._cells),
            "repeated": self.repeats,
            "of the cube's are zeros": shots * receivers - len(self._cells) + self.repeats,
        }
        return (
            f"{len(self._traces)} traces into {shots} shots × {receivers} receivers × {samples} "
            "samples" + "".join(f"; {count} {what}" for what, count in counts.items() if count)
        )

    def check_repeats(self) -> None:
        """Refuse now, before anything is written, repeated traces that would be refused later."""
        if self.repeats and self._repeated == "error":
            repeated = np.unique(self._cells[1:][self._cells[1:] == self._cells[:-1]])
            for part in blocks(len(repeated), self._block):
                self._read_cells(repeated[part])

    def blocks(self) -> Iterator[Float32]:
        """All the cube's traces in order, ``(trace, time)``."""
        for part in blocks(self.axes.shot.n * self.axes.receiver.n, self._block):
            yield self._read_cells(np.arange(part.start, part.stop))

    def _read_cells(self, cells: Indices) -> Float32:
        first = np.searchsorted(self._cells, cells)
        counts = np.searchsorted(self._cells, cells, side="right") - first
        if (counts == 1).all():
            return self._read(first)
        out = np.zeros((len(cells), self.axes.time.n), np.float32)
        fold = np.zeros(len(cells), np.float32)
        for layer in range(counts.max()):
            rows = np.flatnonzero(counts > layer)
            samples = self._read(first[rows] + layer)
            alive = samples.any(axis=1)
            rows, samples = rows[alive], samples[alive]
            seen = fold[rows] > 0
            if self._repeated in ("mean", "sum"):
                samples += out[rows]
            elif self._repeated == "first":
                samples[seen] = out[rows[seen]]
            elif self._repeated == "error":
                differ = seen & (samples != out[rows]).any(axis=1)
                if differ.any():
                    raise self._conflict(first[rows[differ][0]], layer)
            out[rows] = samples
            fold[rows] += 1
        if self._repeated == "mean":
            out /= np.maximum(fold, 1)[:, None]
        return out

    def _read(self, entries: Indices) -> Float32:
        sources, length = self._sources[entries], self.axes.time.n
        samples = self._traces.read(sources)
        if (bad := first_nonfinite(samples)) is not None:
            if self._nonfinite == "error":
                raise FileError(
                    self._traces.name,
                    f"trace {sources[bad[0]] + 1} ({self._describe(entries[bad[0]])}) holds "
                    f"{samples[bad]} at sample {bad[1]}; {_cure_for_nan(samples[bad[0]])}",
                )
            samples[~np.isfinite(samples)] = 0
        shifts = self._first[self._traces.kinds.index[sources]]
        if not shifts.any() and samples.shape[1] == length:
            return samples
        out = np.zeros((len(sources), length), np.float32)
        for shift in np.unique(shifts):
            part = samples[shifts == shift, : length - shift]
            out[shifts == shift, shift : shift + part.shape[1]] = part
        return out

    def _describe(self, entry: int) -> str:
        shot, receiver = divmod(int(self._cells[entry]), self.axes.receiver.n)
        return f"shot {shot}, receiver {receiver}, counting from 0"

    def _conflict(self, entry: int, layer: int) -> FileError:
        pair = self._sources[[entry, entry + layer]]
        channels = self._traces.receivers.column(listing.CHANNEL)[pair]
        cure = "choose with repeated=mean, sum, first or last, or tell them apart with keys="
        if channels[0] != channels[1]:
            cure = (
                f"if channels {channels[0]:.0f} and {channels[1]:.0f} are components, choose one "
                "with channels=FIRST:LAST:STEP; if not, give keys=receiver:tracf or repeated=mean"
            )
        return FileError(
            self._traces.name,
            f"traces {pair[0] + 1} and {pair[1] + 1} differ but belong in one place "
            f"({self._describe(entry)}); {cure}",
        )


def _cure_for_nan(trace: Float32) -> str:
    """Bytes that are not what they are taken for make floats of every size, and a few NaN."""
    sizes = np.abs(trace[np.isfinite(trace) & (trace != 0)])
    if len(sizes) and min(np.mean(sizes > 1e15), np.mean(sizes < 1e-15)) > 0.1:
        return "its other samples are rubbish too, so the file is damaged or format= is needed"
    return "nan=zero reads it as zero"


def _unit(receivers: Axis, traces: TraceList) -> str:
    return receivers.unit if metres_per(receivers.unit) else traces.unit


def _binned(
    traces: TraceList, chosen: selection.Chosen, time: Axis, decoding: Decoding, binning: Binning
) -> tuple[Axes, Indices]:
    """The axes that the headers lead to, and the place of each live trace in the cube."""
    ends = find_stations(traces.name, chosen.shots, chosen.receivers, decoding.keys, binning)
    if not traces.shots_known:
        ends = replace(ends[0], located=False), ends[1]
    shot, receiver = lines.place(*ends, traces.unit, binning.fill, chosen.partial)
    unit = _unit(receiver.axis, traces)

    def with_stations(end: lines.Placement, bins: StationBins) -> Axis:
        numbers, positions = None, None
        if bins.numbers is not None and bins.numbers.any() and not bins.label:
            numbers = np.full(end.axis.n, np.nan)
            numbers[end.slots] = bins.numbers
        if end.positions is not None:
            positions = end.positions * length_factor(traces.unit, unit)
        if positions is None and numbers is None:
            return end.axis
        return replace(end.axis, stations=Stations(positions, numbers, unit))

    cells = (shot.slots * receiver.axis.n)[ends[0].index] + receiver.slots[ends[1].index]
    axes = Axes(time, with_stations(receiver, ends[1]), with_stations(shot, ends[0]))
    return axes, cells[chosen.live[chosen.marking]]
