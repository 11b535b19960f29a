"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import fcntl
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from vsm.errors import FileError


class PipeClosedError(FileError):
    """The reader of a pipe has stopped, which for a program is no failure."""


@contextmanager
def blaming(name: str | Path, doing: str) -> Iterator[None]:
    """Report a failure of the operating system as ``NAME: cannot DOING: cause``."""
    try:
        yield
    except BrokenPipeError:
        raise PipeClosedError(name, "the next program closed the pipe before the end") from None
    except OSError as error:
        raise FileError(name, f"cannot {doing}: {error.strerror or error}") from None


class StagedFile:
    """A temporary file, `path`, that takes the place of `target` on `commit`."""

    def __init__(self, target: Path) -> None:
        self._name = target
        self._held: BinaryIO | None = None
        self._finished = False
        # Follow a link, so that the file it points to is replaced and not the link.
        self.target = Path(os.path.realpath(target))
        with blaming(target, "write"):
            if self.target.exists() and not self.target.is_file():
                raise FileError(target, "cannot write: it is not a regular file")
            # A name that follows from the target's lets a rerun reclaim what a killed run left.
            if not self._take():
                self.path = self.target.with_name(f".vsm-{os.urandom(6).hex()}.part")
                self.path.touch(exist_ok=False)

    def _take(self) -> bool:
        """Empty the target's usual temporary file, and hold it, unless a live run does."""
        self.path = _usual_part(self.target)
        try:
            flags = os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW
            self._held = os.fdopen(os.open(self.path, flags, 0o666), "rb")
            fcntl.flock(self._held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.path.samestat(self.path.stat(), os.fstat(self._held.fileno())):
                if self.path.stat().st_size:
                    os.ftruncate(self._held.fileno(), 0)
                return True
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOSYS):  # a file system without locks
                self.path.unlink(missing_ok=True)
        self._release()
        return False

    def _release(self) -> None:
        if self._held is not None:
            self._held.close()

    def reserve(self, size: int) -> None:
        """Claim `size` bytes now, so that a job too big for the disk fails before it starts."""
        require_space(self.path.parent, size, self._name)
        with blaming(self._name, "write"), self.path.open("r+b") as stream:
            try:
                if size and hasattr(os, "posix_fallocate"):
                    os.posix_fallocate(stream.fileno(), 0, size)
            except OSError as error:
                if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
                    raise

    def commit(self) -> None:
        with blaming(self._name, "write"):
            # Renaming over a file makes ext4 write the new one out at once, which takes as long
            # as a whole job; a missing file is as safe as an old one here.
            self.target.unlink(missing_ok=True)
            self.path.rename(self.target)
        self._finished = True
        self._release()

    def discard(self) -> None:
        if not self._finished:  # by now the name may be another run's
            self.path.unlink(missing_ok=True)
        self._finished = True
        self._release()


def _usual_part(target: Path) -> Path:
    return target.with_name(f".vsm-{zlib.crc32(os.fsencode(target.name)):08x}.part")


def is_being_replaced(target: Path) -> bool:
    """Whether a live run is writing a new `target`."""
    try:
        with _usual_part(target).open("rb") as part:
            fcntl.flock(part, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def require_space(folder: Path, size: int, name: str | Path) -> None:
    """Refuse to go on unless `folder` has room for `size` bytes of the file called `name`."""
    with blaming(name, f"write in {folder}"):
        disk = os.statvfs(folder)
    free = disk.f_bavail * disk.f_frsize
    if disk.f_blocks and size > free:
        raise FileError(
            name, f"needs {size / 2**20:,.0f} MB, but {folder} has {free / 2**20:,.0f} MB free"
        )
