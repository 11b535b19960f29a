"""The errors and the warning that vsm raises on purpose."""

from __future__ import annotations

import os
import warnings


class VsmError(Exception):
    """A job that cannot be done. The message is one line that names the cause."""


class ParameterError(VsmError, ValueError):
    """The argument called `name` makes no sense. Programs report it under their own name for it."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(name, problem)
        self.name = name
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"


class FileError(VsmError):
    """The file called `name` cannot be read or written."""

    def __init__(self, name: str | os.PathLike[str], problem: str) -> None:
        super().__init__(name, problem)
        self.name = os.fspath(name)
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"


class VsmWarning(UserWarning):
    """The job can be done, but the result may not be what was meant."""


def warn(message: str) -> None:
    """Issue a `VsmWarning`; programs print it as one line."""
    warnings.warn(message, VsmWarning, stacklevel=3)
