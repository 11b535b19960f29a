import random
import shlex

import pytest

from vsm import VsmError
from vsm.flows import commands


@pytest.mark.parametrize(
    ("flow", "expected"),
    [
        ("vsgate | vscorr incident=vsgate", ["vsgate", "vscorr"]),
        ("\n  window n1=3|vsgate&&sfnrms; echo", ["window", "vsgate", "sfnrms", "echo"]),
        ("vscorr incident=<(vsgate < a.rsf)", ["vscorr", "vsgate"]),
        ("omp split=3 join=0 vscorr maxlag=1", ["vscorr"]),
        ("""vsplot title='a | vsgate' note="b; nrms" """, ["vsplot"]),
        ("./vsgate | vsgate.exe", []),
    ],
)
def test_programs_are_the_words_that_run(flow, expected):
    assert commands.programs(flow) == expected


def test_only_known_programs_get_the_prefix():
    flow = "vsgate picks=vsgate | sort | sfvsgate | vsgate title='| vsgate'"
    expected = "sfvsgate picks=vsgate | sort | sfvsgate | sfvsgate title='| vsgate'"
    assert commands.with_prefix(flow, {"sfvsgate"}.__contains__) == expected


def test_quoted_text_survives_splitting_and_reflowing():
    generator = random.Random(0)
    for _ in range(300):
        text = "".join(generator.choices("a '\"$|&;\\\n\t\u00a0\u3000é(#", k=12))
        protected = commands.protect(f"show  title={shlex.quote(text)}")
        assert not set(protected) & set("|&$")
        assert commands.protect(protected) == protected
        reflowed = " ".join(protected.split())
        assert shlex.split(commands.restore(reflowed)) == ["show", f"title={text}"]


def test_an_open_quote_is_refused():
    with pytest.raises(VsmError, match="not closed"):
        commands.protect("vsplot title=Ann's")
