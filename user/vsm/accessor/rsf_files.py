"""Whole RSF files as DataArrays, and back."""

from __future__ import annotations

import os
import re
from contextlib import closing
from pathlib import Path

import numpy as np
import xarray as xr

from vsm.accessor import labelling
from vsm.accessor.describing import described
from vsm.errors import ParameterError
from vsm.io.header import END_OF_HEADER, parse_number
from vsm.io.reader import Reader, open_stream
from vsm.io.rsf import write_rsf
from vsm.io.text import decode
from vsm.survey.axes import is_time

#: The totals that sfnrms leaves in a header.
_TOTALS = ("nrms", "predictability", "noise", "significance", "match")


def is_rsf(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is an RSF header, by its suffix or else by its first words."""
    if Path(path).suffix.lower() in (".rsf", ".h", ".hh"):
        return True
    if not os.path.isfile(path):  # noqa: PTH113 (a pattern may be too long for Path)
        return False
    with open_stream(Path(path), os.fspath(path)) as stream:
        start = stream.read(1 << 16).partition(END_OF_HEADER)[0]
    return b"\0" not in start and bool(re.search(r"(?<!\S)in=\S", decode(start)))


def load(path: str | os.PathLike[str]) -> xr.DataArray:
    """An RSF file as it is stored. A survey has three dimensions, even if it is a single gather."""
    name = os.fspath(path)
    with closing(Reader(open_stream(name, name), name)) as reader:
        reader.check_size()
        reader.nonfinite = "keep"
        samples, header = reader.read_all(reader.dtype), reader.header
    axes, count = labelling.axes_of(header), len(header.axes())
    if is_time(axes[0]) and (count > 1 or axes[1].stations):
        count = max(count, 3)
    attrs = labelling.quantity(header.keys)
    if "nrms" in header.keys:
        attrs |= {key: parse_number(header.keys[key]) for key in _TOTALS if key in header.keys}
    return labelling.labelled(samples, axes, count, attrs)


def save(path: str | os.PathLike[str], array: xr.DataArray, nan: str) -> None:
    """Write `array` as RSF, with its stations."""
    held = described("data", array)
    samples = held.samples
    if samples.dtype.kind in "fc" and not np.isfinite(samples).all():
        if nan != "zero":
            raise ParameterError("data", 'holds NaN or infinity; nan="zero" writes them as zeros')
        samples = np.where(np.isfinite(samples), samples, 0)
    keys = {"label": array.attrs.get("long_name"), "unit": array.attrs.get("units")}
    keys |= {key: array.attrs.get(key) for key in _TOTALS}
    write_rsf(path, samples, held.axes, {k: v for k, v in keys.items() if v is not None})
