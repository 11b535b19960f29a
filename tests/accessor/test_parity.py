"""The programs and their methods have one set of parameters."""

import inspect
import typing

import pytest

import vsm
from support import TOP
from vsm.accessor import Accessor
from vsm.cli import selfdoc

SOURCES = {f"sf{p.stem[1:]}": p.read_text() for p in sorted((TOP / "user/vsm").glob("M*.py"))}
CANDIDATES = [vsm.read, vsm.aperture, *(getattr(Accessor, name) for name in dir(Accessor))]
FACES = {function.program: function for function in CANDIDATES if hasattr(function, "program")}
FACES["sfupdown"] = Accessor.updown
#: Parameters that choose among outputs which the method always returns.
RETURNED = {"sfupdown": {"wave", "down"}, "sfvscommon": {"baseout"}, "sfvsrotate": {"yout", "zout"}}
ADDED = {"self", "ax"}


def literals(hint):
    if typing.get_origin(hint) is typing.Literal:
        return set(typing.get_args(hint))
    return set().union(*map(literals, typing.get_args(hint)))


def test_geophone_gives_the_waves_that_updown_does_not():
    (wave,) = (p for p in selfdoc.parameters(SOURCES["sfupdown"]) if p.name == "wave")
    ours = literals(typing.get_type_hints(Accessor.geophone)["wave"])
    assert ours | {"up", "down"} == set(wave.choices.strip("[]").split(","))
    both = [inspect.signature(f).parameters.keys() for f in (Accessor.geophone, Accessor.updown)]
    assert both[0] - {"wave"} == both[1]


@pytest.mark.parametrize("program", SOURCES)
def test_a_method_has_its_programs_names_defaults_and_choices(program):
    arguments = inspect.signature(FACES[program]).parameters
    hints = typing.get_type_hints(FACES[program])
    declared = {p.name: p for p in selfdoc.parameters(SOURCES[program])}
    assert arguments.keys() - ADDED == declared.keys() - RETURNED.get(program, set())
    for name in arguments.keys() - ADDED:
        default, parameter = arguments[name].default, declared[name]
        if default in (None, inspect.Parameter.empty):
            assert not parameter.default, name
        elif isinstance(default, bool):
            assert parameter.default == "ny"[default], name
        else:
            assert type(default)(parameter.default) == default, name
        if parameter.kind == "string" and parameter.choices:
            choices = set(parameter.choices.strip("[]").split(","))
            assert {word for c in literals(hints[name]) for word in c.split(",")} == choices, name
        assert f"    {name}: " in FACES[program].__doc__
