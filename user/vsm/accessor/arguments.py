"""A method's Python arguments, as the parameters of its program."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from vsm.cli.parameters import Par
from vsm.cli.selfdoc import Parameter

#: The parameters of sfvsplot whose lists are of texts, and those whose lists are of files.
_TEXTS = ("title", "label1", "label2", "barlabel", "legend")
_FILES = ("panels", "over", "picks", "lines")


class ArgumentPar(Par):
    """Each argument as the text that a command line would have.

    An array stands there under a made-up name, and `objects` has it by key and name. A side output
    that is asked for by True is in `kept`.
    """

    def __init__(self, arguments: Mapping[str, Any], known: list[Parameter]) -> None:
        defaults = {parameter.name: parameter.defaults for parameter in known}
        super().__init__([], defaults, defaults)
        self.objects: dict[tuple[str, str], Any] = {}
        self.kept: set[str] = set()
        self._arguments = arguments
        for parameter in known:
            key, value = parameter.name, arguments.get(parameter.name)
            if value is None or (parameter.is_output and value is False):
                continue
            if parameter.is_output and value is True:
                self.kept.add(key)
                self.given[key] = f"<{key}>"
            elif not _is_default(text := self._as_text(key, value), parameter):
                self.given[key] = text

    def held(self, key: str) -> object:
        value = self._arguments.get(key)
        return None if isinstance(value, str | os.PathLike) else value

    def _as_text(self, key: str, value: Any) -> str:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if isinstance(value, bool):
            return "y" if value else "n"
        if isinstance(value, numbers.Real):
            return repr(float(value)).removesuffix(".0")
        if isinstance(value, range) and len(value) and value.step > 0:
            return f"{value.start}:{value[-1]}:{value.step}"
        if isinstance(value, Mapping):
            return ",".join(f"{role}:{field}" for role, field in value.items())
        if hasattr(value, "scheduler"):  # a Dask client
            return str(value.scheduler.address)
        return self._listed(key, value)

    def _listed(self, key: str, value: Any) -> str:
        items = value if isinstance(value, list | tuple) else None
        if items is not None and key in _TEXTS:
            return ";".join(text.replace(";", r"\;") for text in items)
        of_figure = key in _FILES and "panels" in self._arguments
        if items and of_figure and not all(isinstance(item, numbers.Real) for item in items):
            # In a figure, a comma parts the panels and a plus the files of one panel.
            each = key == "panels" or self._arguments.get("panels") is not None
            return ("," if each else "+").join(self._item(key, item) for item in items)
        name = f"<{key} {len(self.objects) + 1}>" if of_figure else f"<{key}>"
        if _is_flat(value) and not of_figure:
            name = ",".join(self._item(key, item) for item in value)
        self.objects[key, name] = value
        return name

    def _item(self, key: str, item: Any) -> str:
        return "" if item is None else self._as_text(key, item)


def _is_flat(value: Any) -> bool:
    """Whether `value` is a plain list, which may as well be a few numbers as a table of them."""
    if isinstance(value, np.ndarray | xr.DataArray):
        return value.ndim == 1 and value.size <= 4096 and value.dtype.kind in "iuf"
    listed = isinstance(value, list | tuple)
    return listed and all(v is None or isinstance(v, os.PathLike) or np.isscalar(v) for v in value)


def _is_default(text: str, parameter: Parameter) -> bool:
    return text == parameter.default.removesuffix(".0") and text != ""
