"""sfvsplot's parameters as one set for each panel, and the files that they name."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace

from vsm.cli import rsf
from vsm.cli.parameters import words
from vsm.errors import ParameterError
from vsm.io import survey
from vsm.plot import slices
from vsm.plot.panel import Limits, Section
from vsm.plot.slices import Cut, DepthWindow
from vsm.survey.axes import Axis

_MAX_PANELS = 64
_TEXTS = ("title", "label1", "label2", "barlabel")
_FILES = ("panels", "over", "picks", "lines", "sou", "rec")
#: Parameters of the whole figure or run, whose commas are their own.
_WHOLE = ("legend", "note", "band", "plot", "datapath", "tmpdatapath", "out", "--out")
#: A section's bytes in memory for each sample, with the copies that drawing it makes.
_BYTES_PER_SAMPLE = 48


class PanelPar(rsf.Par):
    """The parameters of one panel. Its file is ``panels``, where ``-`` is the standard input."""

    def __init__(self, given: dict[str, str]) -> None:
        self.given = given

    def _text(self, key: str) -> str | None:
        return self.given.get(key)


def texts(value: str) -> list[str]:
    r"""The texts in `value`, which semicolons separate; ``\;`` is a semicolon."""
    return [part.replace(r"\;", ";").strip(" ") for part in re.split(r"(?<!\\);", value)]


def _names(value: str, separator: str) -> list[str]:
    """The files in a list. One whose own name holds the `separator` is taken whole."""
    return [value] if os.path.lexists(value) else value.split(separator)


def _values(key: str, value: str) -> list[str]:
    return _names(value, ",") if key in _FILES else [w.strip() for w in words(key, value)]


def split(par: rsf.Par) -> list[PanelPar]:
    """One set of parameters for each panel: as many as the longest list has values."""
    lists = {
        key: _values(key, par.string(key, "")) for key in par.given if key not in _TEXTS + _WHOLE
    }
    if "" in lists.get("panels", []):
        raise ParameterError("panels", "has an empty name; - stands for the standard input")
    lists["panels"] = ["-", *lists.get("panels", [])]
    longest = max(lists, key=lambda key: len(lists[key]))
    count = len(lists["panels" if "panels" in par.given else longest])
    if count > _MAX_PANELS:
        raise ParameterError(longest, f"asks for {count} panels, but the limit is {_MAX_PANELS}")
    for key in set(_TEXTS) & set(par.given):
        lists[key] = texts(par.given[key]) if count > 1 else [par.given[key].replace(r"\;", ";")]
    for key in par.given:
        if key in lists and len(lists[key]) not in (1, count):
            raise ParameterError(key, f"has {len(lists[key])} values, but there are {count} panels")
    return [
        PanelPar({key: v[i % len(v)] for key, v in lists.items() if v[i % len(v)] or v == [""]})
        for i in range(count)
    ]


class Files:
    """The RSF files of a figure. Each is opened once, however many panels show it."""

    def __init__(self, several: bool) -> None:
        #: With `several` files, a slice that is asked of all panels may not apply to some.
        self._several = several
        self._open = {"-": rsf.Input()}
        self.memory = 0

    def _file(self, tag: str, path: str) -> rsf.Reader:
        if path not in self._open:
            self._open[path] = rsf.Input(tag, path)
        return self._open[path]

    def plan(
        self,
        par: PanelPar,
        at: Mapping[int, float | None],
        index: Mapping[int, int | None],
        limits: Limits,
        attribute: str | None,
    ) -> list[tuple[rsf.Reader, Cut]]:
        """The file and the cut of a panel's own section, followed by those in ``over=``.

        With an `attribute`, axis 1 is reduced to that between the `limits`.
        """
        main = self._file("panels", par.given["panels"])
        chosen = {}
        for i in at:
            par.exclusive(f"at{i}", f"i{i}")
            coordinate, number, n = at[i], index[i], main.axis(i).n
            if n == 1 and self._several:
                continue
            if coordinate is not None:
                chosen[i] = slices.nearest(main, i, coordinate, f"at{i}")
            elif number is not None and not 0 <= number < n:
                raise ParameterError(f"i{i}", f"must be from 0 to {n - 1} in {main.name}")
            elif number is not None:
                chosen[i] = number
        cut = Cut.of(main, chosen, DepthWindow.of(main, limits, attribute) if attribute else None)
        others = [self._file("over", path) for path in listed(par, "over")]
        found = [(main, cut), *((file, _matching(file, cut, at, index)) for file in others)]
        self.memory += _BYTES_PER_SAMPLE * sum(cut.size for _, cut in found)
        return found

    def begin(self) -> None:
        """Refuse panels too large for the memory, end a dry run, and copy pipes to the disk."""
        rsf.budget().require(self.memory, "drawing these panels")
        pipes = [file for file in self._open.values() if not file.seekable]
        rsf.begin(rsf.Estimate(self.memory, sum(f.size * f.dtype.itemsize for f in pipes)))
        for file in pipes:
            file.make_seekable(rsf.session().scratch)


def listed(par: PanelPar, tag: str) -> list[str]:
    return _names(par.given[tag], "+") if tag in par.given else []


def _matching(
    file: rsf.Reader, cut: Cut, at: Mapping[int, float | None], index: Mapping[int, int | None]
) -> Cut:
    """The cut of `file` that lies at the same coordinates as `cut`."""
    chosen = {}
    for i, axis in cut.axes.items():
        coordinate, number = at.get(i), index.get(i)
        if file.axis(i).n == 1 or (i == 1 and cut.window):
            continue
        if axis.n > 1 and i in cut.fixed:
            coordinate = cut.coordinate(i) * slices.conversion(axis.unit, file.axis(i).unit)
        elif number is not None:
            coordinate = file.axis(i).origin + number * file.axis(i).step
        elif coordinate is None and i in cut.fixed and i > max(cut.shown) and axis.label:
            coordinate = axis.origin * slices.conversion(axis.unit, file.axis(i).unit)
        if coordinate is not None:
            chosen[i] = slices.nearest(file, i, coordinate, "over")
    if cut.window is None:
        return Cut.of(file, chosen)
    ours = _in_unit(cut.axes[1], file.axis(1))[cut.window.start : cut.window.stop]
    limits = min(ours.origin, ours.last), max(ours.origin, ours.last)
    return Cut.of(file, chosen, DepthWindow.of(file, limits, cut.window.attribute))


def read_sections(plan: list[tuple[rsf.Reader, Cut]]) -> tuple[Section, tuple[Section, ...]]:
    """A panel's section, and those over it in the same units and from the same origin."""
    (file, cut), *others = plan
    main = slices.read_section(file, cut)
    over = []
    for file, their_cut in others:
        section = slices.read_section(file, their_cut)
        along, across = _in_unit(section.along, main.along), _in_unit(section.across, main.across)
        turn = survey.is_offset(across) - survey.is_offset(main.across)
        if turn and cut.shown == their_cut.shown == (1, 2) and across.label and main.across.label:
            placed = their_cut if their_cut.axes[3].n > cut.axes[3].n else cut
            source = placed.coordinate(3) * slices.conversion(placed.axes[3].unit, across.unit)
            across = replace(across, origin=across.origin + turn * source)
        over.append(replace(section, along=along, across=across))
    return main, tuple(over)


def _in_unit(axis: Axis, like: Axis) -> Axis:
    factor = slices.conversion(axis.unit, like.unit)
    unit = axis.unit if factor == 1 else like.unit
    return replace(axis, origin=axis.origin * factor, step=axis.step * factor, unit=unit)
