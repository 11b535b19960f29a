"""The examples in the docstrings run, and print what they say."""

import doctest

import matplotlib
import pytest

import vsm
from vsm.accessor import Accessor

matplotlib.use("agg")
PUBLIC = {f"vsm.{name}": getattr(vsm, name) for name in vsm.__all__}
METHODS = {f"method {n}": getattr(Accessor, n) for n in dir(Accessor) if not n.startswith("_")}
FUNCTIONS = {name: held for name, held in PUBLIC.items() if not isinstance(held, type)}


@pytest.mark.parametrize("name", ["vsm", *FUNCTIONS, *METHODS])
def test_the_example_runs(sh, name):
    text = ({"vsm": vsm} | FUNCTIONS | METHODS)[name].__doc__
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert tried and not failed
