"""What the accessor's methods share: their types, their help, and the call of their program."""

from __future__ import annotations

import inspect
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from xarray import DataArray

from vsm.annotations import Function, checked
from vsm.cli import selfdoc

File: TypeAlias = str | os.PathLike
#: Samples: an array, or the name of an RSF file.
Data: TypeAlias = DataArray | np.ndarray | File
#: Positions, or a value for each station or trace: as `Data`, a list, a data frame or a text file.
Values: TypeAlias = Data | pd.DataFrame | Sequence[Any]
#: A side output: the name of a file to write, or True to keep it in the result's ``vsm.outputs``.
Output: TypeAlias = File | bool


class Methods:
    """Methods on one array. `outputs` has the side outputs of the call that made it."""

    def __init__(self, array: DataArray) -> None:
        self._array = array
        self.outputs: dict[str, DataArray] = {}

    def _run(self, program: str, arguments: Mapping[str, Any]) -> DataArray:
        return call(program, self._array, arguments)

    def _run_for(self, program: str, arguments: Mapping[str, Any], *tags: str) -> tuple[Any, ...]:
        """The result, followed by the side outputs `tags`."""
        result = self._run(program, {**arguments, **dict.fromkeys(tags, True)})
        return result, *(result.vsm.outputs.pop(tag) for tag in tags)


def call(program: str, data: DataArray | None, arguments: Mapping[str, Any]) -> DataArray:
    """The output of `program`, with those side outputs on its accessor that are to be kept."""
    from vsm.accessor.session import run

    outputs = run(program, data, arguments)
    result = outputs.pop(None)
    result.vsm.outputs.update(outputs)
    return result


def face_of(program: str) -> Callable[[Function], Function]:
    """Mark a function as the Python face of `program`, whose help then explains its arguments."""
    source = (Path(__file__).parents[1] / f"M{program[2:]}.py").read_text(encoding="utf-8")

    def decorate(function: Function) -> Function:
        names = inspect.signature(function).parameters
        rows = (f"{p.name}: {p.text}" for p in selfdoc.parameters(source) if p.name in names)
        lines = (
            textwrap.fill(r, 92, initial_indent=" " * 4, subsequent_indent=" " * 8) for r in rows
        )
        summary, _, example = inspect.cleandoc(function.__doc__ or "").partition("\n>>>")
        function.__doc__ = "\n".join(
            [summary, f"Args, as in {program}:", *lines, "", f">>>{example}"]
        )
        function.program = program  # type: ignore[attr-defined]
        return checked(function)

    return decorate
