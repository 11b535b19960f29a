"""Tables of firing times."""

import numpy as np
import pytest

from vsm import FileError, VsmWarning
from vsm.io.traces.firing import read_firings

TIMES = np.array(["2021-07-27T22:00:03.25", "2021-07-28T00:01:00"], "M8[ns]").astype(np.int64)


@pytest.mark.parametrize(
    "text",
    [
        "shot,time\n7,2021-07-27T22:00:03.250Z\n9,2021-07-28T00:01:00Z\n",
        "7 2021-07-27 22:00:03.25\n9 2021-07-28 00:01:00\n",
        "shot date time x\n7 2021/07/27 22:00:03.25 -1200\n9 2021/07/28 00:01:00 -1100\n",
        "shot time x\n7 2021-07-27 22:00:03.25 UTC 5\n9 2021-07-28 00:01:00 UTC 6\n",
        "Time,FFID\n2021-07-28T00:00:03.25+02:00,7\n2021-07-27T20:31:00-0330,9\n",
        "time,shot\n2021-07-27T22:00:03.25,7\n2021-07-28T00:01:00,9\n",
        "Date;Time (UTC);SP\n27.07.2021;22:00:03,25;7\n28.07.2021;00:01:00;9\n",
        "SP;Date;Time\n7;27.07.2021;22:00:03,25\n9;28.07.2021;00:01:00,00\n",
        '"shot","date","time"\n"7","7/27/2021","10:00:03.25 PM"\n"9","7/28/2021","12:01:00 AM"\n',
        "shot\ttime\nSP7\t2021:208:22:00:03.25\nSP9\t2021:209:00:01:00\n",
        "shot,year,jday,hour,minute,second\n7,2021,208,22,0,3.25\n9,2021,209,0,1,0\n",
        "shot,epoch\n7,1627423203.25\n9,1627430460\n",
    ],
)
def test_ways_to_write_a_time(text):
    firings = read_firings(text.encode(), "t.csv")
    assert firings.times.tolist() == TIMES.tolist()
    assert firings.numbers.tolist() == [7, 9]
    assert not firings.relative


def test_a_shot_that_was_not_fired():
    text = b"shot,time\n7,2021-07-27 22:00:03.25\n8,misfire\n9,2021-07-28 00:01:00\n10,\n"
    with pytest.warns(VsmWarning, match="2 of its rows, from line 3 on"):
        assert read_firings(text, "t.csv").times.tolist() == TIMES.tolist()


def test_seconds_from_the_first_sample():
    firings = read_firings(b"time_ms\n1500\n250.5\n", "t.csv")
    assert firings.relative
    assert firings.times.tolist() == [1_500_000_000, 250_500_000]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("1,01/02/2021 10:00:00\n", "day or the month"),
        ("1,2021-02-30 10:00:00\n", "line 1: 2021-02-30"),
        ("1,2021-07-27 10:00:00 CEST\n", "in UTC"),
        ("shot,local time\n1,2021-07-27 10:00:00\n", "in UTC"),
        ("shot,time (UTC+2)\n1,2021-07-27 10:00:00\n", "in UTC"),
        ("shot,time\n1,10:00:00\n2,10:01:00\n", "needs a column time"),
        ("shot,time\n1,5\n1,6\n", "shot number of shot 1 more than once"),
    ],
)
def test_what_could_be_misread_is_refused(text, problem):
    with pytest.raises(FileError, match=problem):
        read_firings(text.encode(), "t.csv")
