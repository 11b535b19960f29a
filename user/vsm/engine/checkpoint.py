"""A folder in which a long run keeps its sums, and the proof that they belong to this run."""

from __future__ import annotations

import contextlib
import dataclasses
import fcntl
import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from vsm.engine.partition import Partition
from vsm.errors import ParameterError, warn
from vsm.io.staging import StagedFile, blaming

FORMAT = 2
#: The formats that resume. In format 1 the sums have no checksums.
_READ = (1, FORMAT)
_MANIFEST = "checkpoint.json"
_DIFFERENCES = {
    "program": "another program",
    "parameters": "other parameters or axes",
    "inputs": "other input data",
    "transform": "another length of transform",
}


class Checkpoint:
    """The checkpoint `folder` of `program`; sums are saved at least `interval` seconds apart."""

    def __init__(self, folder: Path, program: str, interval: float) -> None:
        self.folder = folder.absolute()
        self.interval = interval
        self._program = program
        self._path = self.folder / _MANIFEST
        self._made = not folder.exists()
        self._lock: int | None = None
        #: What ties the checksums of the sums to this run, once it has claimed the folder.
        self.seal: str | None = None
        self._saved = self._read() if self._path.exists() else None

    def _read(self) -> dict[str, Any]:
        try:
            with blaming(self._path, "read"):
                saved = json.loads(self._path.read_bytes())
            version = saved["format"]
            whole = version not in _READ or min(int(saved["passes"]), int(saved["lanes"])) > 0
        except (ValueError, KeyError, TypeError):
            whole = False
        if not whole:
            raise ParameterError("checkpoint", f"its {_MANIFEST} is damaged, or is not ours")
        if version not in _READ:
            raise ParameterError(
                "checkpoint", f"has format {version}, but this vsm reads up to {FORMAT}"
            )
        return dict(saved)

    @property
    def partition(self) -> Partition | None:
        """The passes and lanes of the run to be resumed, if there is one."""
        if self._saved is None:
            return None
        return Partition(int(self._saved["passes"]), int(self._saved["lanes"]), 1, 1, 0)

    def check(self, **identity: Any) -> None:
        """Refuse to resume a run whose `identity` was another."""
        for key, value in ({"program": self._program} | identity).items():
            if self._saved is not None and self._saved.get(key) != value:
                raise ParameterError(
                    "checkpoint",
                    f"is from a run with {_DIFFERENCES[key]}; remove it, or name another folder",
                )

    def claim(self, partition: Partition, **identity: Any) -> None:
        """Take the folder for the run with this `identity`, new or resumed."""
        self.check(**identity)
        with blaming(f"checkpoint={self.folder}", "write"):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(self.folder, os.O_RDONLY)
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ParameterError("checkpoint", "another run is using it") from None
            except OSError:
                pass  # some network file systems have no locks
            manifest = {"format": FORMAT, "program": self._program, **identity}
            manifest |= {"passes": partition.passes, "lanes": partition.lanes}
            if self._saved is not None and self._saved["format"] == 1:
                warn(
                    f"checkpoint={self.folder.name} is of format 1, which has no checksums; "
                    "if its disk or a copy of it may have failed, remove it and start again"
                )
                return
            self.seal = json.dumps(manifest, sort_keys=True)
            if self._saved is not None:
                return
            if any(self.folder.glob("sources-*.sums")):
                raise ParameterError("checkpoint", f"holds sums, but no {_MANIFEST}; remove it")
            staged = StagedFile(self._path)
            staged.path.write_text(json.dumps(manifest, indent=1) + "\n")
            staged.commit()

    def remove(self) -> None:
        """Remove our files, once the result is safe, and the folder if nothing else is in it."""
        for pattern in ("sources-*.sums", ".vsm-*.part", _MANIFEST):
            for path in self.folder.glob(pattern):
                path.unlink(missing_ok=True)
        if self._made or self._saved is not None:
            with contextlib.suppress(OSError):
                self.folder.rmdir()
        if self._lock is not None:
            os.close(self._lock)


def fingerprint(value: Any) -> str:
    """A digest of nested dataclasses, arrays and scalars.

    Fields at their defaults are left out, so a new option does not disown older checkpoints.
    """
    if dataclasses.is_dataclass(value):
        compared = (f for f in dataclasses.fields(value) if f.compare)
        fields = ((f.name, f.default, getattr(value, f.name)) for f in compared)
        text = ",".join(
            f"{name}={fingerprint(held)}"
            for name, default, held in sorted(fields, key=lambda field: field[0])
            if not (held is default or (np.isscalar(held) and held == default))
        )
        content = text.encode()
    elif value is None or isinstance(value, str):
        content = repr(value).encode()
    else:
        digest = hashlib.sha256()
        for row in np.atleast_2d(value):
            digest.update(np.asarray(row, dtype="<f8").tobytes())
        return digest.hexdigest()[:32]
    return hashlib.sha256(content).hexdigest()[:32]
