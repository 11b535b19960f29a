"""Whole builds, over the stand-in and over Madagascar's rsf.proj."""

import json
import re
import shlex
import shutil
import subprocess

import pytest

from support import TOP
from vsm.flows.binaries import binary_of

STEPS = """
    import numpy as np
    import vsm

    def survey(shots, gain):
        axes = [vsm.Axis(8, 0, 0.004, "Time", "s"), vsm.Axis(2), vsm.Axis(shots)]
        return np.full((shots, 2, 8), gain), axes
"""
TINY = """
    from vsm.proj import Claim, Constants, End, Flow, Numbers, Step, sized

    import steps

    shots = sized(full=3, quick=2)
    Constants(shots=shots, name='#panic("x") $5 *a* <b>')
    Step("base", None, steps.survey, shots=shots, gain=1.0)
    Step("monitor", None, steps.survey, shots=shots, gain=3.0)
    Flow("nrms", "monitor base", "nrms base=${SOURCES[1]} mode=total")
    Numbers("scores", "nrms")
    Claim("nrms", "Gain costs #panic() $", within=(99, 101), original="1 @ 2", unit="%")
    End()
"""
PAPER = """
    #import "../template.typ": *
    #show: paper.with(title: [Tiny])
    NRMS is #num("nrms", digits: 2) for #num("shots") shots of #num("name").
    #claims()
"""


def write_tiny(book):
    book.write("tiny/steps.py", STEPS)
    book.write("tiny/paper.typ", PAPER)
    return book.write("tiny/SConstruct", TINY).parent


def write_flow(book, *lines, paper="flow"):
    text = "\n".join(["from vsm.proj import *", *lines, "End()"])
    return book.write(f"{paper}/SConstruct", text).parent


def test_only_what_changed_is_rebuilt(book):
    folder, code = write_tiny(book), book.use_own_copy_of_vsm()
    book.scons("-j2 check", "tiny")
    # 200 |3 - 1| / (3 + 1)
    assert json.loads((folder / "scores.json").read_text()) == {"nrms": pytest.approx(100)}

    def append(file):
        file.write_text(file.read_text() + "# An edit.\n")

    append(code / "plot" / "__init__.py")
    assert book.scons("", "tiny") == set()

    append(code / "timelapse" / "repeatability.py")
    append(folder / "steps.py")
    assert book.scons("nrms.rsf", "tiny") == {"base.rsf", "monitor.rsf", "nrms.rsf"}

    append(folder / "steps.py")  # the steps give the same samples, so nothing follows
    binary_of(folder / "base.rsf").unlink()
    assert book.scons("nrms.rsf", "tiny") == {"base.rsf", "monitor.rsf"}

    binary_of(folder / "base.rsf").unlink()
    book.edit("tiny/SConstruct", "gain=3.0", "gain=2.0")
    assert "FAIL  nrms = 66.67 [99, 101]" in book.fails("check", "tiny")


def test_sizes_are_kept_apart_and_cleaned(book):
    folder = write_tiny(book)
    write_flow(book, "from tiny import steps", 'Borrow("tiny", "base")', paper="other")
    book.edit("other/SConstruct", "End()", 'Flow("gated", "base", "vsgate tmax=0.01")\nEnd()')
    book.write("other/paper.typ", "")
    book.variables["DATAPATH"] = f"{book.top.parent}/data/"
    before = book.files()

    book.scons("tiny")
    full = (folder / "paper.pdf").read_bytes()
    assert {"base.rsf", "gated.rsf", "paper.pdf"} <= book.scons("size=quick")
    assert "n3=2" in (book.top / "book/other/quick/gated.rsf").read_text()
    assert (folder / "paper.pdf").read_bytes() == (folder / "quick/paper.pdf").read_bytes() != full
    assert book.scons("tiny publish") == {"paper.pdf", "tiny.pdf"}
    published = book.top / "docs/papers/tiny.pdf"
    assert published.read_bytes() == full

    book.scons("-c other")
    assert binary_of(folder / "quick/base.rsf"), "it removed what it had only borrowed"
    book.scons("-c")
    assert book.files() == before | {published}
    assert not list(book.top.parent.rglob("*@"))


def test_any_failed_stage_fails_the_build(book):
    folder = write_flow(book, 'Flow("out.txt", None, "echo good | cat -", rsfflow=0)')
    book.scons()
    book.edit("flow/SConstruct", "echo good", "false")
    assert "failed: flow" in book.fails()
    assert not (folder / "out.txt").exists()


def test_a_reader_that_stops_early_fails_nothing(book):
    folder = write_flow(
        book,
        "Flow('a.txt', None, 'yes | tr y n | head -n 2 && echo more')",
        "Flow('b.txt side.txt', None, 'awk -f many.awk -v to=${TARGETS[1]} | head -n 1')",
        "Flow('c.txt', None, 'false | yes | head -n 1')",
    )
    (folder / "many.awk").write_text(
        "BEGIN { for (i = 0; i < 1e5; i++) { print i; print i > to } }"
    )
    book.scons("a.txt b.txt", "flow")
    assert len((folder / "side.txt").read_text().split()) == 100000
    assert "Error 1" in book.fails("c.txt", "flow")


def test_figures_are_viewed_locked_and_tested(book):
    book.variables |= {"RSFFIGS": str(book.top.parent / "figs"), "PDFVIEWER": "ln -sft .."}
    folder = write_flow(book, "Result('a', None, 'echo one', suffix='.pdf')")
    assert "no locked copy" in book.fails("test", "flow")
    book.scons("view lock", "flow")
    assert (folder.parent / "a.pdf").is_symlink()
    assert [p.read_text() for p in book.top.parent.glob("figs/*/book/flow/a.pdf")] == ["one\n"]
    book.scons("test", "flow")
    book.edit("flow/SConstruct", "echo one", "echo two")
    assert "differs" in book.fails("a.test", "flow")


def test_an_interrupted_build_leaves_no_target(plain_book):
    interrupt = "(echo half; builtin kill -TERM $$PPID $$$$)"  # this build and its shell
    folder = write_flow(plain_book, f'Flow("out.txt", None, "{interrupt}", rsfflow=0)')
    assert "echo half" in plain_book.fails("", "flow")
    assert not (folder / "out.txt").exists()


def test_text_and_environment_reach_the_program(book):
    text = "two  spaces | $HOME ${SOURCE} && `id`; \"a\" 'b' \\n\n# é"
    command = f"printf %s,%s,%s {shlex.quote(text)} $$VSM_NOTE $SOURCE"
    folder = write_flow(book, f'Flow(["my out.txt"], ["my `in`.txt"], {command!r})')
    (folder / "my `in`.txt").touch()
    book.variables["VSM_NOTE"] = "kept"
    book.scons("size=quick")
    assert (folder / "quick/my out.txt").read_text() == f"{text},kept,my `in`.txt"


def test_results_are_pdf_figures(book):
    write_tiny(book)
    book.edit("tiny/SConstruct", "Step, sized", "Result, Step, sized")
    book.edit("tiny/SConstruct", "End()", """Result("base", "vsplot title='a | $b'")\nEnd()""")
    book.edit("tiny/paper.typ", "#claims()", '#claims() #fig("base", stand-in: true)[Ones.] @base')
    book.scons("", "tiny")
    if shutil.which("pdftotext"):
        command = ["pdftotext", "-raw", book.top / "book/tiny/paper.pdf", "-"]
        text = " ".join(subprocess.check_output(command, text=True).split())
        assert 'NRMS is 100.00 for 3 shots of #panic("x") $5 *a* <b>.' in text
        for words in ("a | $b", "Gain costs #panic() $", "Reproduced", "Synthetic stand-in"):
            assert words in text


@pytest.mark.parametrize(
    ("flow", "paper", "arguments", "words"),
    [
        ("", '#num("absent")', "", "no number called absent"),
        ("", '#fig("absent")[]', "", "no Result called absent"),
        ('Claim("absent", "", (0, 1))', "", "check", "no step computes"),
        ('Constants(x=2); Claim("x", "", (0, 1))', "", "publish", "1 of 1 claims fail"),
        ("", "", "size=small", "must be full or quick"),
        ("", "", "publish size=quick", "only a full-size"),
        ("", "", "absent", "no paper absent; choose from flow"),
        ('Result("a", "grey")', "", "", "need Madagascar"),
    ],
)
def test_mistakes_fail_the_build(plain_book, flow, paper, arguments, words):
    write_flow(plain_book, flow)
    plain_book.write("flow/paper.typ", f'#import "../template.typ": *\n{paper}')
    said = plain_book.fails(arguments)
    assert words in said
    assert "Traceback" not in said
    assert not (plain_book.top / "docs").exists()


def test_the_manuals_paper(plain_book):
    manual = (TOP / "docs" / "book.md").read_text()
    files = re.findall(r"^`book/(tiny/\S+)`.*?^```\w+\n(.*?)^```", manual, re.S | re.M)
    for name, text in files:
        plain_book.write(name, text)
    assert {"virtual.pdf", "paper.pdf"} <= plain_book.scons("tiny check size=quick")
    scores = plain_book.top / "book/tiny/quick/scores.json"
    assert json.loads(scores.read_text()) == {"lag": pytest.approx(20)}


def test_numbers_are_formatted(plain_book):
    cases = {
        "0.95": "0.95",
        "0.94999": "0.950",
        "321": "321",
        "1234.5": "1235",
        "0.0": "0",
        "-0.04, digits: 1": "0.0",
        "-0.05, digits: 3": "−0.050",
        "9.996, digits: 2": "10.00",
        "(1, 2.5), digits: 1": "1.0, 2.5",
    }
    lines = [f'#assert.eq(fmt({call}), "{text}")' for call, text in cases.items()]
    write_flow(plain_book)
    plain_book.write("flow/paper.typ", "\n".join(['#import "../template.typ": *', *lines]))
    assert plain_book.scons() == {"paper.pdf"}
