"""Reading files into DataArrays, and writing them again."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from xarray import DataArray

from vsm.accessor import rsf_files
from vsm.accessor.method import Data, File, Methods, Output, Values, call, face_of
from vsm.errors import ParameterError


@face_of("sfvsread")
def read(
    tape: Any,
    *,
    stations: Values | None = None,
    component: str | int | None = None,
    times: Values | None = None,
    length: float | None = None,
    shots: Sequence[int] | str | None = None,
    channels: Sequence[int] | str | None = None,
    repeated: Literal["error", "mean", "sum", "first", "last"] = "error",
    snap: float | None = None,
    fill: bool = True,
    dx: float | None = None,
    dz: float | None = None,
    shape: str | None = None,
    keys: Mapping[str, str | int] | str | None = None,
    format: int | None = None,
    endian: Literal["big", "little"] | None = None,
    dt: float | None = None,
    t0: float | None = None,
    unit: str | None = None,
    tfile: Data | None = None,
    offset: bool | None = None,
    sou: Output | None = None,
    rec: Output | None = None,
    verb: bool | None = None,
    nthreads: int | None = None,
    memsize: float | None = None,
    nan: Literal["error", "zero"] = "error",
) -> DataArray:
    """Read an RSF file as it is, or bin field files into a survey: ``(shot, receiver, time)``.

    `tape` may also be a list of files, an ObsPy ``Stream`` or a DASCore ``Patch``. A list of traces
    or a moving spread, as RSF or as a DataArray, is binned if `tfile` or `offset` says so.

    Stations are coordinates: ``shot_x``, ``_y``, ``_z`` (down) and ``_number``, and the same for
    ``receiver``.

    >>> import tempfile, vsm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vsm.example_survey()[0].vsm.write(f"{folder}/line.sgy")
    ...     survey = vsm.read(f"{folder}/line.sgy")
    >>> survey.dims, float(survey.receiver_z[0])
    (('shot', 'receiver', 'time'), 150.0)
    """
    arguments = dict(locals())
    if isinstance(tape, DataArray):
        return call("sfvsread", tape, arguments | {"tape": None})
    if isinstance(tape, int | float) or tape is None:
        raise ParameterError("tape", f"must name a file, not {tape!r}")
    if not (isinstance(tape, str | os.PathLike) and rsf_files.is_rsf(tape)):
        return call("sfvsread", None, arguments)
    stored = rsf_files.load(tape)
    if tfile is not None or offset:
        return call("sfvsread", stored, arguments | {"tape": None})
    _refuse_unused(read, arguments, "on an RSF file, without tfile= or offset=", "offset")
    return stored.fillna(0) if nan == "zero" else stored


class FileMethods(Methods):
    @face_of("sfvswrite")
    def write(
        self,
        tape: File,
        *,
        su: bool | None = None,
        endian: Literal["big", "little"] | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> None:
        """Write this array with its stations: as RSF if `tape` ends in .rsf, else as SEG-Y or SU.

        >>> import tempfile, vsm
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     vsm.example_survey()[0].sel(shot=0).vsm.write(f"{folder}/shot.su")
        """
        arguments = dict(locals())
        if Path(tape).suffix.lower() == ".rsf":
            _refuse_unused(self.write, arguments, "on an RSF file")
            rsf_files.save(tape, self._array, nan)
            return
        if Path(tape).suffix.lower() in (".nc", ".zarr", ".pdf", ".png", ".npy", ".csv"):
            raise ParameterError("tape", "is written as .rsf, .sgy or .su; xarray has the others")
        from vsm.accessor.session import run

        run("sfvswrite", self._array, arguments)


def _refuse_unused(function: Any, arguments: Mapping[str, Any], reason: str, *used: str) -> None:
    """Refuse arguments for field files that are not at their defaults."""
    for name, default in function.__wrapped__.__kwdefaults__.items():
        harmless = name in ("verb", "nthreads", "memsize", "nan", *used)
        if not harmless and not (arguments[name] is default or arguments[name] == default):
            raise ParameterError(name, f"has no effect {reason}")
