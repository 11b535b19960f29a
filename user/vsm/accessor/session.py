"""Running a program's body in this process, with DataArrays for its files.

That is why a method makes the same checks as its program, and computes the same numbers.
"""

from __future__ import annotations

import importlib
import io
import logging
import re
from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np
import xarray as xr

from vsm.accessor import memory
from vsm.accessor.alignment import table_for
from vsm.accessor.arguments import ArgumentPar
from vsm.accessor.describing import Description, described
from vsm.accessor.memory import ArrayReader, ArrayWriter
from vsm.accessor.results import result_of
from vsm.arrays import Indices
from vsm.cli import rsf, selfdoc
from vsm.cli.parameters import numbers, whole_numbers
from vsm.cli.program import Program
from vsm.cli.session import Session
from vsm.dsp.wavelet import Wavelet
from vsm.errors import FileError, ParameterError
from vsm.io import embedded
from vsm.io.reader import Reader
from vsm.io.writer import Writer
from vsm.survey.axes import Axis
from vsm.survey.geometry import stations_at

_DATA = "data"
#: Parameters that are coordinates on the axis whose number they end in; ``at`` is on axis 2.
_COORDINATES = re.compile(r"at|(?:at|min|max)([234])")


def program_named(name: str) -> Program:
    program: Program = importlib.import_module(f"vsm.M{name[2:]}").main
    return program


def run(
    name: str, data: xr.DataArray | None, arguments: Mapping[str, Any], canvas: Any = None
) -> dict[str | None, xr.DataArray]:
    """Run the program `name` on `data`. Return its output under None, and those kept by name."""
    program = program_named(name)
    survey = None if data is None else described(_DATA, data)
    par = ArgumentPar(_on_counted_axes(arguments, survey), selfdoc.parameters(program.source))
    try:
        session = ArraySession(name, par, data, survey, canvas)
        with closing(session), rsf.running(session):
            program.run(session)
    except ParameterError as error:
        renamed = program.names.get(error.name, error.name)
        raise ParameterError(_DATA if renamed == "axes" else renamed, error.problem) from None
    except FileError as error:
        if error.name == _DATA or par.held(error.name) is not None:
            raise ParameterError(error.name, error.problem) from None
        raise
    chosen = _chosen_receivers(par, survey) if name == "sfvscorr" else None
    return {tag: result_of(writer, survey, data, chosen) for tag, writer in session.kept.items()}


def _chosen_receivers(par: ArgumentPar, survey: Description | None) -> Indices | None:
    """The receivers that a correlation was told to make sources of."""
    if survey is not None and "at" in par.given:
        return stations_at("at", np.array(numbers("at", par.given["at"])), survey.axes[1])
    listed = whole_numbers("sources", par.given.get("sources"))
    return None if listed is None else np.array(listed)


def _on_counted_axes(arguments: Mapping[str, Any], survey: Description | None) -> dict[str, Any]:
    """`arguments`, with coordinates on an uneven dimension turned into places on its axis."""
    moved = dict(arguments)
    for key, value in arguments.items():
        found = _COORDINATES.fullmatch(key)
        if survey is None or found is None or value is None:
            continue
        dim = [*survey.dims, "", "", "", ""][int(found[1] or 2) - 1]
        if dim in survey.uneven:
            coordinates = survey.uneven[dim].to_numpy()
            if (np.diff(coordinates) <= 0).any():
                raise ParameterError(key, f"needs a rising {dim} coordinate; use sortby first")
            if key.startswith("at") and not np.isin(value, coordinates).all():
                raise ParameterError(key, f"is not among the {dim} coordinates")
            moved[key] = np.interp(value, coordinates, np.arange(len(coordinates)) + 1).tolist()
    return moved


class ArraySession(Session):
    """A `Session` whose standard input is `data`, and whose standard output is `kept` in memory.

    Any other file may be a path, as in a program, or an array.
    """

    par: ArgumentPar
    has_output = True

    def __init__(
        self,
        program: str,
        par: ArgumentPar,
        data: xr.DataArray | None,
        survey: Description | None,
        canvas: Any,
    ) -> None:
        # Madagascar's library has global state, which belongs to the caller.
        super().__init__(program, par, embedded)
        self.canvas = canvas
        self.kept: dict[str | None, ArrayWriter] = {}
        self._data, self._survey = data, survey

    def _object(self, tag: str, path: str | None) -> Any:
        return self.par.objects.get((tag, path or self.par.given.get(tag, "")))

    def _described(self, tag: str, value: Any) -> Description:
        if isinstance(value, Wavelet):
            return Description(value.samples, [value.time])
        if not isinstance(value, xr.DataArray):
            try:
                value = np.asarray(value)
            except ValueError:
                raise ParameterError(tag, "its rows must all have one length") from None
            if self._data is None or value.shape != self._data.shape:
                return Description(value, [Axis(n) for n in value.shape[::-1]] or [Axis(1)])
            value = self._data.copy(data=value)
        side = described(tag, value)
        for dim, theirs in side.uneven.items():
            ours = self._survey.uneven.get(dim) if self._survey else None
            if ours is not None and not np.array_equal(theirs, ours):
                raise ParameterError(tag, f"its {dim} coordinate is not that of the data")
        return side

    def input(self, tag: str | None, path: str | None = None) -> Reader:
        if tag is None:
            if self._survey is None:
                raise ParameterError(_DATA, "is needed")
            self.stdin = reader = ArrayReader(_DATA, self._survey)
        elif (value := self._object(tag, path)) is not None:
            if tag == "mask" and isinstance(value, xr.DataArray) and self._data is not None:
                value = table_for(tag, value, self._data)
            reader = ArrayReader(tag, self._described(tag, value))
        else:
            return super().input(tag, path)
        # A figure leaves blank what a measure left out.
        reader.nonfinite = "keep" if self.canvas is not None else self.common.nonfinite
        return reader

    def open_named(self, tag: str, path: str | None = None) -> tuple[io.BufferedReader, str]:
        value = self._object(tag, path)
        if value is None or tag == "tape":
            return super().open_named(tag, path)
        if hasattr(value, "to_csv"):  # a pandas table, whose columns have names
            return memory.nameless_file(value.to_csv(index=False).encode()), tag
        if isinstance(value, xr.DataArray) and self._data is not None:
            value = table_for(tag, value, self._data)
        return memory.as_stream(tag, self._described(tag, value)), tag

    def output(self, tag: str | None, like: Reader | None) -> Writer:
        if tag is not None and tag not in self.par.kept:
            return super().output(tag, like)
        like = like or self.stdin
        self.kept[tag] = ArrayWriter(tag or "result", self.program, like.header if like else None)
        return self.kept[tag]

    def say(self, message: str) -> None:
        logging.getLogger("vsm").info("%s: %s", self.program, message)
        if self.common.verbose:
            super().say(message)

    def start_over(self) -> bool:
        self.kept.clear()
        return super().start_over()

    def commit(self) -> None:
        for writer in self.kept.values():
            writer.commit()
        super().commit()
