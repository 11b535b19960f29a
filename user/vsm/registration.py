"""Giving xarray our accessor, whichever of the two is imported first, without importing xarray."""

from __future__ import annotations

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def import_with(library: str, ours: str) -> None:
    """Import the module `ours` as soon as `library` has been imported, if it ever is."""
    if library in sys.modules:
        importlib.import_module(ours)
    else:
        sys.meta_path.insert(0, _ImportWatcher(library, ours))


class _ImportWatcher:
    """A finder that leaves the finding to the others, and adds a last step to loading `library`."""

    def __init__(self, library: str, ours: str) -> None:
        self._library, self._ours = library, ours

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != self._library:
            return None
        others = (f for f in sys.meta_path if f is not self and hasattr(f, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is None or spec.loader is None:
            return spec
        load = spec.loader.exec_module

        def load_both(module: ModuleType) -> None:
            load(module)
            if module.__name__ == name:
                importlib.import_module(self._ours)

        spec.loader.exec_module = load_both  # type: ignore[method-assign]
        return spec
