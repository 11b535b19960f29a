import math

import pytest

from vsm import VsmError
from vsm.flows.claims import Claim, check, read_numbers

HELD = Claim("x", "", (2, 3), quick=(1, None), original="2–3")
MISSED = Claim("x", "", (2, 3), instead=(1, 2.5), why="Less scattering.")


@pytest.mark.parametrize(
    ("claim", "value", "quick", "passed", "finding"),
    [
        (HELD, 2, False, True, "Reproduced"),
        (HELD, 3.01, False, False, "Fails"),
        (HELD, 1.5, False, False, "Fails"),
        (HELD, 1.5, True, True, "Within the quick tolerance"),
        (HELD, 0.5, True, False, "Fails"),
        (MISSED, 1.5, False, True, "Not reproduced"),
        (MISSED, 0.5, False, False, "Fails"),
        (MISSED, 2.2, False, False, "Holds, though the paper says otherwise"),
        (Claim("x", "", (None, 0)), -1, True, True, "Holds"),
    ],
)
def test_verdicts(claim, value, quick, passed, finding):
    verdict = claim.judge({"x": value}, quick=quick)
    assert (verdict.passed, verdict.finding) == (passed, finding)


@pytest.mark.parametrize("numbers", [{}, {"x": math.nan}, {"x": "2.5"}, {"x": [2.5]}, {"x": 9}])
def test_check_fails_without_a_good_number(numbers):
    with pytest.raises(VsmError, match="1 of 1 claims fail: x"):
        check([HELD], numbers, quick=False)


def test_a_check_that_cannot_fail_is_refused():
    for within in [(None, None), (-math.inf, math.inf), (3, 2), 2, None]:
        with pytest.raises(VsmError, match="within="):
            Claim("x", "", within)
    with pytest.raises(VsmError, match="why="):
        Claim("x", "", (2, 3), instead=(1, 2))
    with pytest.raises(VsmError, match="no Claim"):
        check([], {"x": 1}, quick=False)


def test_a_name_has_one_meaning(tmp_path):
    files = [tmp_path / "a.json", tmp_path / "b.json"]
    for file in files:
        file.write_text('{"x": 1}')
    with pytest.raises(VsmError, match=r"b\.json: the number x is also in .*a\.json"):
        read_numbers(files)
