"""From field files, or the objects of other libraries, to their traces or segments."""

from __future__ import annotations

import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from vsm.errors import FileError, ParameterError, warn
from vsm.io import paths
from vsm.io.reader import open_stream
from vsm.io.staging import blaming
from vsm.io.text import wide_or_marked_encoding
from vsm.io.traces import fibre, headerless, listing, seg2, seismic
from vsm.io.traces.headerless import Shape
from vsm.io.traces.listing import TraceList
from vsm.io.traces.names import Found, expand, shot_numbers
from vsm.io.traces.options import Decoding
from vsm.io.traces.segments import Segment
from vsm.io.traces.segy import Opener, list_segy
from vsm.io.traces.selection import shot_column

_SUFFIXES = (".sgy", ".segy", ".seg", ".su", ".sg2", ".seg2", ".dat")
_CONTINUOUS = ("miniSEED", "SAC", "fibre")
#: How documents and pictures start.
_DOCUMENTS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PK\3\4", b"\xd0\xcf\x11\xe0")
#: While files are listed, their shot numbers are this much too low, to show where they are used.
_MARK = 10**12


@dataclass(frozen=True)
class Access:
    """How a file is `opened`, where pipes are copied to, and what to `say` of a stray file."""

    opened: Callable[[str], BinaryIO] = lambda file: open_stream(file, file)
    scratch: Path | None = None
    say: Callable[[str], None] = lambda note: None


@dataclass(frozen=True)
class _File:
    found: Found
    name: str
    opener: Opener
    kind: str
    start: bytes


@contextmanager
def open_source(
    source: Any,
    name: str,
    decoding: Decoding,
    access: Access,
    shape: Shape | None = None,
    continuous: bool = False,
) -> Iterator[tuple[TraceList | list[Segment], str]]:
    """The shots or the continuous records in `source`, and any doubt about their shot numbers.

    `source` is the text of ``tape=``, a list of paths, or ObsPy's or DASCore's objects. Files of a
    `shape` have no headers, and are `continuous` if they are to be cut.
    """
    if isinstance(source, str | os.PathLike):
        found = expand(os.fspath(source))
    elif isinstance(source, list | tuple) and all(isinstance(s, str | os.PathLike) for s in source):
        found = [Found(os.fspath(path)) for path in source]
    else:
        if shape:
            raise ParameterError("shape", "has no effect on data that are in memory")
        yield _list_objects(source, name), ""
        return
    with ExitStack() as stack:
        files = [
            _open(each, name if len(found) == 1 else each.path, access, stack) for each in found
        ]
        files = _without_strays(files, name, access.say, shape is not None)
        for file in files:  # only now is it known which of a folder's files are inputs
            if file.found.through and Path(file.found.path).is_file():
                access.opened(file.found.path).close()
        if shape and continuous:
            named = [(file.opener, file.name) for file in files]
            yield headerless.list_consecutive(named, decoding, shape), ""
        elif not shape and any(file.kind in _CONTINUOUS for file in files):
            yield _list_continuous(files, name, decoding), ""
        else:
            yield _list_shots(files, name, decoding, shape)


def _open(found: Found, name: str, access: Access, stack: ExitStack) -> _File:
    opener: Opener = partial(open_stream, found.path, name)
    try:
        stream = open_stream(found.path, name) if found.through else access.opened(found.path)
    except FileError:
        if found.through != "folder" or found.path.lower().endswith(_SUFFIXES):
            raise
        return _File(found, name, opener, "text", b"")
    with stream:
        if stat.S_ISCHR(os.fstat(stream.fileno()).st_mode):
            raise FileError(name, "is a device; copy its data to a file first")
        piped = not paths.is_regular(stream.fileno())
        if piped:
            with blaming(name, "copy it to scratch space"):
                copy = stack.enter_context(tempfile.TemporaryFile(dir=access.scratch))  # noqa: SIM115
                shutil.copyfileobj(stream, copy)
                copy.flush()
            opener = partial(_kept_open, copy)
    with blaming(name, "read"), opener() as again:
        start = os.pread(again.fileno(), 4096, 0)
    kind = _kind(start, found.path)
    if piped and kind == "fibre":
        raise FileError(name, "is a fibre format, which cannot come through a pipe; give the file")
    return _File(found, name, opener, kind, start[:8])


@contextmanager
def _kept_open(stream: BinaryIO) -> Iterator[BinaryIO]:
    yield stream


def _kind(start: bytes, path: str) -> str:
    """What a file is, by its first bytes. SEG-Y and SU have no mark, and are "other"."""
    tests = {
        "empty": not start,
        "RSF": re.search(rb'\sin="', start) and re.search(rb"\sn1=", start),
        "SEG-2": start.startswith(seg2.MAGIC) and start[2:4].strip(b"\0") in (b"\1", b"\2", b""),
        "miniSEED": seismic.is_miniseed(start),
        "SAC": seismic.sac_order(start),
        "fibre": fibre.fibre_format(start, path) is not None,
        "text": not re.search(rb"[\0-\10]", start) or start.startswith(_DOCUMENTS),
        "wide text": wide_or_marked_encoding(start) and b"\0\0" not in start,
    }
    return next((kind for kind, holds in tests.items() if holds), "other")


def _without_strays(
    files: Sequence[_File], name: str, say: Callable[[str], None], bare: bool
) -> list[_File]:
    """Leave out what a folder or a pattern brought in with the records: notes, tables, pictures."""
    if not bare:
        # In a folder, files of other names count only if there are no shots with the usual ones.
        usual = {f.name for f in files if f.found.path.lower().endswith(_SUFFIXES)}
        shots = any(f.name in usual and f.kind in ("other", "SEG-2") for f in files)
        known = () if shots else ("SEG-2", *_CONTINUOUS)
        files = [
            f for f in files if f.found.through != "folder" or f.name in usual or f.kind in known
        ]
    stray = [
        f for f in files if f.found.through and f.kind in ("text", "wide text", "RSF", "empty")
    ]
    if len(stray) == len(files):
        raise FileError(name, "holds no SEG-Y, SU, SEG-2, miniSEED, SAC or fibre file")
    for file in stray:
        if file.kind == "empty":
            warn(f"{file.name}: is empty, and is left out")
        else:
            say(f"{file.name}: is not a recording, and is left out")
    names = {file.name for file in stray}
    return [file for file in files if file.name not in names]


def _list_continuous(files: Sequence[_File], name: str, decoding: Decoding) -> list[Segment]:
    given = {key: getattr(decoding, key) for key in ("format", "endian", "dt")}
    given["keys"] = set(decoding.keys.values()) - {"none"}
    for key in (key for key, value in given.items() if value):
        raise ParameterError(key, "has no effect on miniSEED, SAC or fibre formats")
    segments = []
    for file in files:
        with blaming(file.name, "read"):
            if file.kind == "miniSEED":
                segments += seismic.list_miniseed(file.opener, file.name)
            elif file.kind == "SAC":
                segments += seismic.list_sac(file.opener, file.name)
            elif file.kind == "fibre":
                kind = fibre.fibre_format(file.start, file.found.path) or ""
                segments += fibre.list_fibre(file.found.path, file.name, kind)
            elif file.found.through:
                warn(
                    f"{file.name}: is left out, because it is not a continuous record like the rest"
                )
            else:
                raise FileError(
                    file.name, "is not a continuous record like the rest; read it apart"
                )
    fibre.require_one_fibre(name, segments)
    return segments


def _list_objects(source: Any, name: str) -> list[Segment]:
    """The segments of ObsPy's traces and streams, and of DASCore's patches and spools."""
    segments: list[Segment] = []
    several = isinstance(source, list | tuple) and not all(hasattr(s, "stats") for s in source)
    for i, each in enumerate(source if several else [source]):
        libraries = {cls.__module__.partition(".")[0] for cls in type(each).__mro__}
        if "dascore" in libraries and hasattr(each, "dims"):
            segments += fibre.list_patch(each, name, i)
        elif "dascore" in libraries:
            segments += fibre.list_spool(each, name)
        elif "obspy" in libraries and hasattr(each, "stats"):
            segments += seismic.list_stream([each], name)
        elif ("obspy" in libraries or not several) and _are_traces(each):
            segments += seismic.list_stream(each, name)
        else:
            problem = f"must be paths, a Stream, a Patch or a spool, not {type(each).__name__}"
            raise ParameterError("tape", problem)
    fibre.require_one_fibre(name, segments)
    return segments


def _are_traces(each: Any) -> bool:
    return isinstance(each, Iterable) and all(hasattr(trace, "stats") for trace in each)


def _list_shots(
    files: Sequence[_File], name: str, decoding: Decoding, shape: Shape | None
) -> tuple[TraceList, str]:
    lists: dict[int, TraceList] = {}
    failures = []
    for i, file in enumerate(files):
        try:
            lists[i] = _list_file(file, i - _MARK, decoding, shape)
        except FileError as error:
            if not file.found.through or file.kind != "other":
                raise
            failures.append((file, error))
    read = {(files[i].kind, Path(files[i].found.path).suffix.lower()) for i in lists}
    for file, failure in failures:
        # Among its own kind it is a damaged shot, which must not be lost. Elsewhere it is a stray.
        if not lists or (file.kind, Path(file.found.path).suffix.lower()) in read:
            raise failure
    for file, _ in failures:
        warn(f"{file.name}: is left out, because it is not a recording like the rest")
    kept = {i: files[i].found.path for i in lists}
    if shape and "shot" in shape:  # the shots run on from file to file
        starts = np.cumsum([0, *(len(each.shots.values) for each in lists.values())])
        for (i, each), start in zip(lists.items(), starts, strict=False):
            numbers = each.shots.values[:, listing.RECORD] + start
            lists[i] = replace(each, shots=each.shots.mapped(numbers, 0, 0, 0, 0, 0))
    return _numbered(listing.join(name, list(lists.values())), kept)


def _numbered(traces: TraceList, names: Mapping[int, str]) -> tuple[TraceList, str]:
    """`traces` with the numbers in the files' names for their marks, and any doubt that matters."""
    numbers, doubt = shot_numbers(list(names.values()))
    values = traces.shots.values.copy()
    keys = values[:, : listing.XYZ.start]
    marked = keys < -_MARK / 2
    used = marked[:, shot_column(traces.shots)].any() or not keys[~marked].any()
    if len(names) == 1 < len(values):
        doubt = ""  # one number for several shots tells none of them apart
    of_file = np.zeros(max(names) + 1)
    # A table of stations may go by the names instead of the headers, but not by their mere order.
    if used or numbers:
        of_file[list(names)] = numbers or range(1, len(names) + 1)
    keys[marked] = of_file[(keys[marked] + _MARK).astype(np.intp)]
    return replace(traces, shots=traces.shots.mapped(*values.T)), doubt if used else ""


def _list_file(file: _File, number: int, decoding: Decoding, shape: Shape | None) -> TraceList:
    if shape:
        return headerless.list_headerless(file.opener, file.name, number, decoding, shape)
    if file.kind == "RSF":
        raise FileError(file.name, "is RSF; give it as the standard input, without tape=")
    if file.kind != "SEG-2":
        return list_segy(file.opener, file.name, number, decoding)
    for key in ("format", "endian"):
        if getattr(decoding, key):
            raise ParameterError(key, "has no effect on SEG-2")
    return seg2.list_seg2(file.opener, file.name, number, decoding)
