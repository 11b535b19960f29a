"""One run of a program: its open files, and how they are committed or discarded together."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from vsm.cli.common import read_common
from vsm.cli.parameters import Par
from vsm.errors import FileError, ParameterError, VsmError
from vsm.io import paths, pipes
from vsm.io.backend import Backend
from vsm.io.header import Header
from vsm.io.reader import Reader, open_stream
from vsm.io.staging import StagedFile, blaming, require_space
from vsm.io.writer import Destination, Writer
from vsm.runtime.resources import MB, Budget, Estimate


class DryRun(BaseException):
    """Ends a ``--dryrun=y`` run, successfully, once its plan is printed."""


class Session:
    """A run on files and pipes. The accessor has its own kind, in which arrays stand for them."""

    #: A Matplotlib figure or axes to draw on, where the caller wants that rather than a file.
    canvas: Any = None

    def __init__(self, program: str, par: Par, backend: Backend) -> None:
        self.program = program
        self.par = par
        self.common = read_common(par)
        self.budget = Budget.of(self.common.resources)
        self.dry = par.bool("--dryrun", False)
        self.stdin: Reader | None = None
        self.after_commit: list[Callable[[], None]] = []
        self._backend = backend
        self._readers: list[Reader] = []
        self._kept: dict[tuple[str | None, str | None], tuple[Reader, Header]] = {}
        self._pipes_opened = 0
        self._stdout: Writer | None = None
        self._sides: list[Writer] = []
        self._files: list[StagedFile] = []
        self._read: list[os.stat_result] = []
        self._targets: dict[Path, str] = {}
        self._announced: dict[str, StagedFile] = {}
        self._reserved = 0
        self._begun = False

    @cached_property
    def data_path(self) -> str:
        return paths.data_path(self.par.string("datapath"))

    @property
    def scratch(self) -> Path:
        """The folder for temporary files."""
        return paths.scratch_folder(self.par.string("tmpdatapath"), self.par.string("datapath"))

    @property
    def has_output(self) -> bool:
        """Whether the standard output leads anywhere but to a terminal."""
        return not os.isatty(1)

    def reserve(self, size: int, what: str) -> None:
        """Take `size` bytes, which are held for the whole run, out of the memory budget."""
        self.budget.require(size, what)
        self.budget = replace(self.budget, memory=self.budget.memory - size)
        self._reserved += size

    def announce(self, tags: Iterable[str]) -> None:
        """Mark the side outputs `tags` as being rewritten, before waiting for any input."""
        for tag in tags:
            path = Path(self.par.given.get(tag) or ".")
            if not self.dry and os.path.isfile(path):  # noqa: PTH113 (Path raises on a long name)
                self._announced[tag] = StagedFile(path)

    def open_named(self, tag: str, path: str | None = None) -> tuple[io.BufferedReader, str]:
        """Open the file that the parameter `tag` names; return it, and its name for messages."""
        path = path or self.par.string(tag)
        if path is None:
            raise ParameterError(tag, "is needed")
        name = f"{tag}={path}"
        if self.dry and not os.path.lexists(path):
            raise FileError(name, "does not exist; a dry run of an earlier stage does not make it")
        stream = open_stream(path, name)
        self._read.append(os.fstat(stream.fileno()))
        self._pipes_opened += not stream.seekable()
        return stream, name

    def input(self, tag: str | None, path: str | None = None) -> Reader:
        if (kept := self._kept.get((tag, path))) and kept[0] not in self._readers:
            reader = kept[0]
            reader.header = kept[1]
        else:
            stream, name = self._open_stdin() if tag is None else self.open_named(tag, path)
            self._pipes_opened -= tag is not None and not stream.seekable()  # this one is kept
            pipes.widen(stream.fileno())
            reader = Reader(stream, name, self._backend)
            self._kept[tag, path] = reader, reader.header
        reader.nonfinite = self.common.nonfinite
        self._readers.append(reader)
        if reader.binary is not None:
            self._read.append(reader.binary.stat())
        if not self.dry:
            reader.check_size()
        if tag is None:
            self.stdin = reader
        return reader

    def start_over(self) -> bool:
        """Forget what the program has done, to run it again; False if it is too late for that."""
        if self._begun or self._pipes_opened or not all(r.can_start_over for r in self._readers):
            return False
        self.discard()
        self.budget = replace(self.budget, memory=self.budget.memory + self._reserved)
        self._reserved, self._stdout, self.stdin = 0, None, None
        for record in (self._readers, self._sides, self._files, self._targets, self.after_commit):
            record.clear()
        tags, self._announced = list(self._announced), {}
        self.announce(tags)
        return True

    def _open_stdin(self) -> tuple[io.BufferedReader, str]:
        if os.isatty(0):
            raise VsmError("no input: give it as < in.rsf, or through a pipe")
        self._read.append(os.fstat(0))
        path = paths.path_of(0)
        return os.fdopen(os.dup(0), "rb"), paths.shown(path) if path else "standard input"

    def output(self, tag: str | None, like: Reader | None) -> Writer:
        name, destination = self._to_stdout() if tag is None else self._to_named(tag)
        like = like or self.stdin
        parent = like.header if like else None
        writer = Writer(name, destination, self.program, parent, self._backend)
        writer.run_goes_on = self._is_still_wanted
        if tag is None:
            self._stdout = writer
        else:
            self._sides.append(writer)
        return writer

    def _is_still_wanted(self) -> bool:
        """Whether an output is left whose reader has not stopped."""
        writers = [w for w in (self._stdout, *self._sides) if w is not None]
        return bool(self._files) or not all(writer.abandoned for writer in writers)

    def _to_stdout(self) -> tuple[str, Destination]:
        if os.isatty(1) and not self.dry:
            raise VsmError("no output: give it as > out.rsf, or pipe it on")
        stream = os.fdopen(os.dup(1), "wb")
        path = paths.path_of(1)
        name = paths.shown(path) if path else "standard output"
        if path is not None:
            self._claim(path, name)
        binary = self.par.string("out") or self.par.string("--out")
        if not paths.is_regular(1) or binary == "stdout":
            pipes.widen(1)
            return name, Destination(stream, None)
        if binary is not None:
            self._claim(Path(binary), f"out={binary}")
            if path is None or not path.parent.samefile("."):  # readers look beside the header
                binary = str(Path(binary).absolute())
        return name, Destination(stream, binary or self._binary_for(path))

    def _to_named(self, tag: str) -> tuple[str, Destination]:
        path = Path(self.par.string(tag, ""))
        name = f"{tag}={path}"
        with blaming(name, "write"):
            if path.exists() and not path.is_file():
                return name, Destination(pipes.open_for_writing(path, name), None)
            self._claim(path, name)
            return name, Destination(path, self._binary_for(path), self._announced.get(tag))

    def _binary_for(self, header: Path | None) -> str:
        binary = paths.binary_name(header, self.data_path)
        if self._is_read(Path(binary)):  # an input whose header was renamed still uses that name
            binary = paths.binary_name(header, self.data_path, unique=True)
        return binary

    def _claim(self, path: Path, name: str) -> None:
        target = Path(os.path.realpath(path))
        if target in self._targets:
            raise FileError(name, f"is the same file as {self._targets[target]}")
        self._targets[target] = name
        self._protect_inputs()

    def _protect_inputs(self) -> None:
        for target, name in self._targets.items():
            if self._is_read(target):
                raise FileError(name, "would overwrite an input; choose another name")

    def _is_read(self, path: Path) -> bool:
        return path.is_file() and any(os.path.samestat(path.stat(), s) for s in self._read)

    def output_file(self, tag: str) -> Path:
        """A temporary path that becomes the file named by `tag` if the run succeeds."""
        path = self.par.string(tag)
        if path is None:
            raise ParameterError(tag, "is needed")
        self._claim(Path(path), f"{tag}={path}")
        self._files.append(StagedFile(Path(path)))
        return self._files[-1].path

    def begin(self, estimate: Estimate) -> None:
        """Start the work, or print the plan and stop if this is a dry run.

        A later stage of a pipe opens its side inputs as soon as our header reaches it. So side
        outputs that are whole by now are committed first, and if any other is still to come, the
        standard output is held back until that is in place too.
        """
        if self._begun:
            return
        self._begun = True
        self._protect_inputs()
        if estimate.in_place and self._stdout and self._stdout.destination.binary is None:
            estimate = replace(estimate, scratch=estimate.scratch + self._stdout.size)
        if self.dry:
            self._print_plan(estimate)
            raise DryRun
        self._check_inputs()
        if estimate.scratch:
            require_space(self.scratch, int(estimate.scratch), "scratch space")
        for side in self._sides:
            side.open()
        if self._stdout is None:
            return
        if self._is_piped(self._stdout):
            on_disk = [s for s in self._sides if isinstance(s.destination.header, Path)]
            if all(side.complete for side in on_disk):
                for side in on_disk:
                    side.commit()
                    self._sides.remove(side)
            else:
                self._stdout.hold_back(self.scratch)
        self._stdout.open()

    def _check_inputs(self) -> None:
        for reader in self._readers:
            reader.check_current()

    @staticmethod
    def _is_piped(writer: Writer) -> bool:
        return writer.destination.binary is None and not paths.is_regular(1)

    def _print_plan(self, estimate: Estimate) -> None:
        writers = [w for w in (self._stdout, *self._sides) if w is not None]
        rows = [("reads", r.name, r.axes, r.size * r.dtype.itemsize) for r in self._readers]
        rows += [("writes", w.name, w.axes, w.size) for w in writers]
        for verb, name, axes, size in rows:
            shape = " × ".join(str(axis.n) for axis in axes)
            self.say(f"{verb} {name}: {shape} samples, {size / MB:,.1f} MB")
        self.say(
            f"memory {(estimate.memory + self._reserved) / MB:,.1f} MB "
            f"of {(self.budget.memory + self._reserved) / MB:,.0f} MB, "
            f"scratch {estimate.scratch / MB:,.1f} MB in {self.scratch}, "
            f"passes {estimate.passes}, threads {self.budget.threads}"
        )
        if estimate.checkpoint:
            self.say(f"checkpoint {estimate.checkpoint / MB:,.1f} MB")
        if self._stdout is not None and not os.isatty(1):
            # sfomp and sfmpi learn the output's size from this header.
            stream = self._stdout.destination.header
            assert not isinstance(stream, Path)
            with blaming(self._stdout.name, "write"):
                stream.write(self._stdout.header_text(packed=True))
                stream.flush()

    def say(self, message: str) -> None:
        say(self.program, message)

    def commit(self) -> None:
        self.begin(Estimate())
        self._check_inputs()
        for output in (*self._files, *self._sides, self._stdout):
            if output is not None:
                output.commit()
        for unused in self._announced.values():
            unused.discard()
        # The next program may have failed, and then a checkpoint is still of use.
        if not (self._stdout and self._stdout.abandoned):
            for action in self.after_commit:
                action()

    def discard(self) -> None:
        for output in (*self._files, *self._sides, self._stdout, *self._announced.values()):
            if output is not None:
                output.discard()

    def close(self) -> None:
        """Close the inputs, for a caller whose process goes on."""
        for reader, _ in self._kept.values():
            reader.close()


def say(program: str, message: str) -> None:
    """Print one line on standard error, whatever a file's name or label holds."""
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in message)
    with contextlib.suppress(OSError):
        sys.stderr.write(f"{program}: {line}\n")
        sys.stderr.flush()
