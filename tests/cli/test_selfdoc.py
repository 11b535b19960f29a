"""Every program is marked up so that its help, and sfdoc's sorted page, can be read."""

import re

import pytest

from support import TOP
from vsm.cli import selfdoc

SOURCES = {f"sf{p.stem[1:]}": p.read_text() for p in sorted((TOP / "user" / "vsm").glob("M*.py"))}
#: Words that point at a neighbouring line, which sfdoc puts somewhere else.
LEANING = re.compile(
    r"^(the same|its|their|it|they|also|and)\b|\blikewise\b|\binstead(;|$)|\bsame form\b"
    r"|\b(between|behind|of) them\b|\b(those|that|such) (times|part|distance)\b|\bthe last two\b"
)
SAMPLE = '''"""Do a thing.

Main parameters: width base
Keywords: 4D
"""
    par.string("base")
    # file: the base
    par.string("kept")
    # output: what is kept
    # Group: Windows
    par.float("width", 0.5)
    # its width
    par.float("step")
    # step; the default is 0.1 s, or 25 samples in depth
    par.float("end")
    # end; the default is the end of the trace
    par.string("sou")
    # file: shots
'''


def test_the_marks_are_read():
    groups = {title: [p.name for p in group] for title, group in selfdoc.groups(SAMPLE).items()}
    assert list(groups.items())[:-1] == [
        ("Main parameters", ["width", "base"]),
        ("Windows", ["step", "end"]),
        ("Stations", ["sou"]),
        ("Side outputs", ["kept"]),
    ]
    found = {p.name: p for p in selfdoc.parameters(SAMPLE)}
    assert [found[key].defaults for key in ("width", "step", "end")] == [["0.5"], ["0.1", "25"], []]
    assert selfdoc.side_outputs(SAMPLE) == {"kept"}
    assert selfdoc.help_text("sfthing", SAMPLE).startswith(
        "sfthing: Do a thing.\n\nMain parameters:\n  float  width=0.5\n"
    )
    assert "  file   base=\n             the base\n" in selfdoc.help_text("sfthing", SAMPLE)


@pytest.mark.parametrize("name", SOURCES)
def test_help_opens_with_a_few_parameters_and_groups_the_rest(name):
    groups, main = selfdoc.groups(SOURCES[name]), selfdoc.main_parameters(SOURCES[name])
    assert 1 <= len(main) <= 7, "the docstring needs a line 'Main parameters: a b c'"
    assert [p.name for p in groups[selfdoc.MAIN]] == main
    crowded = [title for title, group in groups.items() if len(group) > 12]
    assert not crowded, "divide them with lines '# Group: Title'"


@pytest.mark.parametrize("name", SOURCES)
def test_each_line_stands_alone_and_files_are_files(name):
    parameters = selfdoc.parameters(SOURCES[name])
    lines = {p.name: p.text.removeprefix("output: ") for p in parameters}
    assert {key: line for key, line in lines.items() if LEANING.search(line)} == {}
    named = set(re.findall(r"(\w+)=[\w/-]+\.(?:rsf|csv|sgy)", SOURCES[name])) | {"sou", "rec"}
    like_files = [p for p in parameters if p.name in named or re.match("(file|table) ", p.text)]
    assert [p.name for p in like_files if p.kind != "file"] == [], "start with file: or output:"


@pytest.mark.parametrize(
    ("name", "words"),
    {
        "sfvscorr": "interferometry redatum",
        "sfvsmdd": "interferometry redatum",
        "sfnrms": "time-lapse 4D",
        "sfvsalign": "time-lapse 4D",
        "sfupdown": "OBC PZ",
    }.items(),
)
def test_the_line_that_sfdoc_searches_has_the_words_of_the_trade(name, words):
    line = selfdoc.sfdoc_page(name, SOURCES[name], "").splitlines()[0]
    assert [word for word in words.split() if word.lower() not in line.lower()] == []
