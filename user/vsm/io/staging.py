"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vsm.errors import FileError


@contextmanager
def blaming(name: str | Path, doing: str) -> Iterator[None]:
    """Report a failure of the operating system as ``NAME: cannot DOING: cause``."""
    try:
        yield
    except BrokenPipeError:
        raise FileError(name, "the next program closed the pipe before the end") from None
    except OSError as error:
        raise FileError(name, f"cannot {doing}: {error.strerror or error}") from None


class StagedFile:
    """A temporary file, `path`, that takes the place of `target` on `commit`."""

    def __init__(self, target: Path) -> None:
        self._name = target
        # Follow a link, so that the file it points to is replaced and not the link.
        self.target = Path(os.path.realpath(target))
        with blaming(target, "write"):
            if self.target.exists() and not self.target.is_file():
                raise FileError(target, "cannot write: it is not a regular file")
            self.path = self.target.with_name(f".vsm-{os.urandom(6).hex()}.part")
            self.path.touch(exist_ok=False)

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

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)


def require_space(folder: Path, size: int, name: str | Path) -> None:
    """Refuse to go on unless `folder` has room for `size` bytes of the file called `name`."""
    with blaming(name, "write"):
        disk = os.statvfs(folder)
    free = disk.f_bavail * disk.f_frsize
    if disk.f_blocks and size > free:
        raise FileError(
            name, f"needs {size / 2**20:,.0f} MB, but {folder} has {free / 2**20:,.0f} MB free"
        )
