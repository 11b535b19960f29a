from pathlib import Path

import numpy as np
import pytest

import vsm
from vsm.flows import step


def run(function, *targets, sources=(), **keywords):
    step.run(step.pack(function, keywords)[0], list(map(Path, targets)), list(map(Path, sources)))


def test_each_kind_of_target_is_written(sh):
    axes = (vsm.Axis(2, 1.0, 0.5, "Depth", "m"),)
    numbers = {"x": np.float32(0.5), "list": np.arange(2)}
    run(_identity, "a.rsf", "b.json", "c.txt", content=[([3.0, 4.0], axes), numbers, "é"])
    samples, found = vsm.read_rsf("a.rsf")
    assert (samples.tolist(), found) == ([3, 4], axes)
    assert Path("b.json").read_text() == '{\n  "x": 0.5,\n  "list": [0, 1]\n}\n'
    assert Path("c.txt").read_bytes() == "é".encode()
    run(_identity, "d.rsf", content=[([5.0, 6.0], axes)])
    assert vsm.read_rsf("d.rsf")[0].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("targets", "content", "words"),
    [
        (["a.json"], {"score": np.float32("nan")}, "score is .*nan"),
        (["a.json"], 3.0, "dict of named numbers"),
        (["a.rsf", "b.rsf"], [np.ones(2)], "list of 2"),
        (["a.pdf"], None, "take `target`"),
    ],
)
def test_wrong_results_are_refused(sh, targets, content, words):
    with pytest.raises(vsm.VsmError, match=words):
        run(_identity, *targets, content=content)


def test_a_step_that_writes_nothing_fails(sh):
    with pytest.raises(vsm.VsmError, match=r"did not write a\.pdf"):
        run(_idle, "a.pdf")


def test_only_one_sample_is_a_number(sh):
    vsm.write_rsf("many.rsf", np.ones(3))
    with pytest.raises(vsm.VsmError, match="3 samples"):
        run(step.single_values, "a.json", sources=["many.rsf"])


def test_the_modules_of_keywords_count_too():
    assert "vsm.survey.axes" in step.pack(_identity, {"content": [vsm.Axis(2)]})[1]
    with pytest.raises(vsm.VsmError, match="top of a module"):
        step.pack(lambda: 1, {})


def _identity(content):
    return content


def _idle(target):
    pass
