import random
from pathlib import Path

import pytest

from vsm import ParameterError, VsmError, VsmWarning
from vsm.cli.parameters import Par, numbers, whole_numbers

KNOWN = ("maxlag", "taper", "verb", "title")


def test_values_defaults_and_the_last_word():
    par = Par(["maxlag=1", "maxlag=6543210.12", "taper=1e2", "verb=Yes", "title=a=b c"], KNOWN)
    assert (par.float("maxlag"), par.int("taper"), par.bool("verb")) == (6543210.12, 100, True)
    assert (par.string("title"), par.float("eps", 0.0), par.string("sou")) == ("a=b c", 0.0, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_parameter_file(sh, encoding):
    text = 'maxlag=2 title="près de A"\r\n# taper=9\r\ntaper=3 # not maxlag=7\r\n'
    Path("p").write_bytes(text.encode(encoding))
    par = Par(["maxlag=1", "par=p", "verb=n"], KNOWN)
    assert par.given == {"maxlag": "2", "title": "près de A", "taper": "3", "verb": "n"}


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("maxlga=1", "did you mean maxlag"),
        ("MAXLAG=1", "did you mean maxlag"),
        ("maxlag", "key=value"),
        ("maxlag=", "needs a value"),
        ("maxlag=1,5", "decimal mark"),
        ("maxlag=1s", "finite number"),
        ("maxlag=inf", "finite number"),
        ("taper=2.5", "whole number"),
        ("verb=true", "y or n"),
        ("par=absent", "No such file"),
    ],
)
def test_a_senseless_argument_is_refused(argument, words):
    with pytest.raises(VsmError, match=words):
        par = Par([argument], KNOWN)
        par.float("maxlag"), par.int("taper"), par.bool("verb")


@pytest.mark.parametrize("text", ["maxlag = 2\n", "maxlag: 2\n", "taper=1\n“maxlag=2”\n"])
def test_a_setting_in_a_file_is_never_skipped_in_silence(sh, text):
    Path("p").write_text(text)
    with pytest.raises(VsmError):
        Par(["par=p"], KNOWN)


def test_a_file_may_hold_other_programs_keys_but_a_near_miss_gets_a_warning(sh, recwarn):
    Path("p").write_text("fhi=60 maxoffset=3 tape=a n1=5 --x=1 taper=2 source=a\n")
    assert Par(["par=p"], (*KNOWN, "sources")).given == {"taper": "2"} and not recwarn
    for key in ("maxlga", "MAXLAG", "max_lag", "maxlags"):
        Path("p").write_text(f"{key}=2\n")
        with pytest.warns(VsmWarning, match="did you mean maxlag"):
            Par(["par=p"], KNOWN)


def test_repeats_in_lists():
    assert numbers("band", "2*5,40,1x-6e1") == [5, 5, 40, -60]
    assert whole_numbers("sources", "2*5,7") == [5, 5, 7]
    for text in ("0*5", "2*", "*5", "1.5*2", "2*2*2", "999999999*1", "0x10"):
        with pytest.raises(ParameterError):
            numbers("band", text)


def test_lists_and_ranges_of_whole_numbers():
    assert whole_numbers("sources", "3,0:4:2,8:9") == [3, 0, 2, 4, 8, 9]
    for text in ("1,,2", "1:2:0", "a", "3:1", "1.5", "1:", "1,0:1e9"):
        with pytest.raises(ParameterError):
            whole_numbers("sources", text)


@pytest.mark.filterwarnings("ignore::vsm.VsmWarning")
def test_fuzzed_parameters_are_read_or_refused(sh):
    pieces = [*'="\n ,:#\0-.e9y', "maxlag=", "taper=", "verb=", "par=", "9" * 400, "\udcff", "٣"]
    rng, outcomes = random.Random(2), set()
    for trial in range(2000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        Path("p").write_bytes(text.encode(errors="surrogateescape"))
        try:
            par = Par(["par=p" if trial % 2 else text.replace("\0", "")], KNOWN)
            par.float("maxlag"), par.int("taper"), par.bool("verb")
            whole_numbers("taper", par.string("taper"))
            outcomes.add("read")
        except VsmError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
