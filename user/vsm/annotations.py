"""Holding the arguments of public functions and classes to their annotations.

A wrong type then gets a `ParameterError` that names the argument, and not some error from deep in
NumPy. Arrays are left to `vsm.arrays`, which converts them.
"""

from __future__ import annotations

import functools
import inspect
import numbers
import typing
from collections.abc import Callable, Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, cast

import numpy as np

from vsm.errors import ParameterError

Function = TypeVar("Function", bound=Callable[..., Any])

_NAMES = {NoneType: "None", bool: "True or False", int: "a whole number", float: "a number"}


def checked(function: Function) -> Function:
    """Make `function` refuse arguments that do not fit their annotations."""

    @functools.wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        signature = _signature(function)
        for name in keywords.keys() - signature.parameters.keys():
            raise UnknownParameterError(name, list(signature.parameters))
        _check(function, signature.bind(*arguments, **keywords).arguments)
        return function(*arguments, **keywords)

    return cast(Function, wrapper)


def check_fields(instance: object) -> None:
    """Refuse fields of a dataclass that do not fit their annotations."""
    _check(type(instance), vars(instance))


class UnknownParameterError(ParameterError, TypeError):
    """A keyword that a function does not have. It is a TypeError too, as Python's own is."""

    def __init__(self, name: str, known: Sequence[str]) -> None:
        import difflib

        nearest = difflib.get_close_matches(name, known, n=1)
        super().__init__(
            name, "no such parameter" + "".join(f"; did you mean {n}?" for n in nearest)
        )


_signature = functools.cache(inspect.signature)
_hints = functools.cache(typing.get_type_hints)


def _check(owner: Any, values: Mapping[str, Any]) -> None:
    hints = _hints(owner)
    for name, value in values.items():
        if name in hints and not _fits(value, hints[name]):
            found = repr(value) if np.isscalar(value) else _a(type(value).__name__)
            raise ParameterError(name, f"must be {_described(hints[name])}, not {found}")


def _fits(value: Any, hint: Any) -> bool:
    kind, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if kind in (typing.Union, UnionType):
        array_like = complex in parts  # NumPy's ArrayLike alone lists it
        return array_like or any(_fits(value, part) for part in parts)
    if kind is Literal:
        return isinstance(value, str) and value in parts
    if kind in (bool, int, float):
        return _is_number(value, kind)
    if kind in (Sequence, tuple, list):
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__"):
            return False
        if getattr(value, "ndim", 1) == 0:
            return False
        return (
            not parts
            or isinstance(value, range)
            or all(_fits(v, parts[0]) for v in value)
            or _is_record(value, kind, parts)
        )
    try:
        return hint is Any or isinstance(value, kind)
    except TypeError:  # a protocol that cannot be checked
        return True


def _is_record(value: Any, kind: Any, parts: tuple[Any, ...]) -> bool:
    """Whether `value` fits a tuple whose places have different types."""
    return kind is tuple and len(value) == len(parts) and all(map(_fits, value, parts))


def _is_number(value: Any, kind: type) -> bool:
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if kind is bool:
        return isinstance(value, int) and value in (0, 1)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return kind is float or float(value).is_integer()


def _described(hint: Any) -> str:
    kind, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if kind in (typing.Union, UnionType):
        return " or ".join(dict.fromkeys(_described(p) for p in parts if p is not NoneType))
    if kind is Literal:
        return f"one of {', '.join(parts)}"
    if kind in (Sequence, tuple, list):
        return "a list"
    return _NAMES.get(kind) or _a(getattr(kind, "__name__", str(kind)))


def _a(name: str) -> str:
    return f"an {name}" if name[0] in "AEIOUaeiou" else f"a {name}"
