"""Positions and picks from text, as people save it."""

import contextlib
import random

import numpy as np
import pytest

from vsm import FileError, VsmWarning
from vsm.io.tables import read_positions, read_values

POSITIONS = [[1200.5, 0, 30], [1210, 0, 30.25], [-5.75, 0, 31]]
PICKS = [[0.5, 0.25, 0.125], [1.5, 2.25, 3]]


@pytest.fixture
def opened(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return (tmp_path / "t.csv").open("rb"), "t.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "1200.5 30\n1210 30.25\n-5.75 31",
        "1200.5,30\r\n1210,30.25\r\n-5.75,31\r\n",
        "1200.5, 0, 30\r1210, 0, 30.25\r-5.75, 0, 31\r",
        "  1200,5   30\n  1210     30,25\n\n  −5,75   31\n\n",
        "1200,5;30;\n;;\n1210;30,25;\n-5,75;31;\n",
        "1200.5\t\t30\n1210\t30.25\n-5.75\t\t31\n",
        '"x","z"\n"1200,5","30"\n"1210","30,25"\n"-5,75","31"\n',
        'X,Z\n"1,200.50",30\n"1,210.00",30.25\n-5.75,31\n',
        "sep=;\nX;Z\n1.200,5;30\n1\u00a0210;30,25\n-5,75;31\n",
        "Line 7, spring 2021,\n\nDEPTH,X\n30,1200.5\n30.25,1210\n31,-5.75\n",
        "Receiver positions\n1200.5 30\n1210 30.25\n-5.75 31\nEND\n",
        "Line 7\n1200.5 30\n1210 30.25\n-5.75 31\n",
        "# surveyed 2021\n# z x\n3.0e1 1.2005D+03\n30.25 1210 # moved\n31 -5.75\n",
        'Name,East,Elev,Note\nR1,1200.5,-30,\nR2,1210,-30.25,"wet, soft"\nR3,-5.75,-31,\n',
        ",RecX,RecZ\n0,1200.5,30\n1,1210,30.25\n2,-5.75,31\n",
        '"x" "z"\n"1" 1200.5 30\n"2" 1210 30.25\n"3" -5.75 31\n',
        "| x | z |\n|---|---|\n| 1200.5 | 30 |\n| 1210 | 30.25 |\n| -5.75 | 31 |\n",
        "Crew:,North\n\n1200.5,30\n1210,30.25\n-5.75,31\nTotal,91.25\n",
        "z,x\n# from the second visit\n30,1200.5\n30.25,1210\n31,-5.75\n",
        "3\n1200.5 30\n1210 30.25\n-5.75 31\n",
        "1 1200.5 0 30\n2 1210 0 30.25\n3 -5.75 0 31\n",
        "x,z,date\n1200.5,30,2021-07-27\nx,z,date\n1210,30.25,2021-07-27\n-5.75,31,2021-07-28\n",
        'x,note,z\n1200.5,"soft\n\n1,2 # ""wet""",30\n1210,12,30.25\n-5.75,"a\r\nb",31\n',
        "x,z,remarks\n1200.5,30,5 m\n1210,30.25,\n-5.75,31,2\n",
        "x,elevation,depth\n1200.5,10,40\n1210,10,40.25\n-5.75,9,40\n",
    ],
)
def test_positions(opened, text):
    assert read_positions(*opened(text)).values.tolist() == POSITIONS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(opened, encoding):
    text = "Géophones à 30°\nX\tZ\n1200,5\t30\n1210\t30,25\n-5,75\t31\n"
    assert read_positions(*opened(text, encoding)).values.tolist() == POSITIONS


@pytest.mark.parametrize(
    "titles", ["x (km),z (m)", "X_km,Depth_m", "x,z\nkm,m", "x [km] z [m]", "# x/km, z/m"]
)
def test_units_in_titles(opened, titles):
    table = read_positions(*opened(f"{titles}\n1.5,300\n2.5,400\n"))
    np.testing.assert_allclose(table.in_unit("m"), [[1500, 0, 300], [2500, 0, 400]])


def test_a_length_in_a_title_is_not_the_unit(opened):
    assert read_positions(*opened("North line of 2 km\n10 5\n20 5\n")).unit == ""


def test_titles_say_which_coordinates_there_are(opened):
    assert read_positions(*opened("northing,easting\n1,5\n")).values.tolist() == [[5, 1, 0]]
    assert read_positions(*opened("Depth\n500,5\n515\n")).values[:, 2].tolist() == [500.5, 515]
    assert read_positions(*opened("10,5\n20,5\n")).values.tolist() == [[10, 0, 5], [20, 0, 5]]


def test_a_level_with_both_its_depth_and_its_own_elevation(opened):
    with pytest.warns(VsmWarning, match="wellhead at elevation 660"):
        table = read_positions(*opened("x,depth,elevation\n0,50,610\n0,150,510\n"))
    assert table.values[:, 2].tolist() == [50, 150]
    assert read_positions(*opened("x,elevation\n0,610\n0,510\n")).values[0, 2] == -610
    assert read_positions(*opened("x,depth,elevation\n0,50,-50\n0,60,-60\n")).values[0, 2] == 50


def test_a_column_that_might_be_y(opened):
    with pytest.warns(VsmWarning, match="Nord is ignored"):
        read_positions(*opened("x,Nord,z\n2,10,5\n"))


def test_rows_out_of_their_numbers_order(opened):
    with pytest.warns(VsmWarning, match="file's order"):
        read_positions(*opened("receiver,x,z\n2,10,5\n1,0,5\n"))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "is empty"),
        ("x,z\n", "holds no numbers"),
        ("1O,2\n3,4\n5,6\n", "line 1: 1O"),
        ("1,2O\n3,4\n5,6\n", "line 1: 2O"),
        ("1,2\n3,#REF!\n5,6\n", "line 2: #REF!"),
        ("1,2\n#VALUE!,4\n5,6\n", "line 2: #VALUE!"),
        ("x,z\n1,2\n3,\n5,6\n", "line 3 lacks a number"),
        ("x,z\n,2\n3,4\n5,6\n", "line 2 lacks a number"),
        ("x,z\n1,2\n3,nan\n", "line 3 lacks a number"),
        ("x,z\n1,2\n3,4\n5,5,6\n", "line 4 has 3 columns"),
        ("1 2 3\n4 5\n6 7 8\n", "line 2 has 2 columns"),
        ("x,z\n1,5,2,5\n3,5,4,5\n", "cannot match"),
        ("x;z\n1,5;2.5\n", "another decimal mark"),
        ("x;z\n1.200;30\n990;31\n", "mark of thousands"),
        ('x,z\n"1,200",30\n', "mark of thousands"),
        ("1 100 5\n2 110 5\n3 120 5\n", "station number"),
        ("Nr,Rechtswert,Tiefe\n1,100,5\n", "call them x, y"),
        ("x,Tiefe\n100,5\n", "Tiefe is unknown"),
        ("Offset,Depth\n100,5\n", "Offset is unknown"),
        ("# z x\n# from the second visit\n1 2\n", "cannot match"),
        ("lon,lat\n16.8,47.7\n", "project them"),
        ("sx,sz,gx,gz\n1,2,3,4\n", "keep only"),
        ("Station x Station elevation\n1 2\n", "cannot match"),
        ("x,z\n1,5,2\n3,5,4\n", "cannot match"),
        ("inf,2\n3,4\n5,6\n", "line 1: inf"),
        ("id,x,y,z\nA,about 1,2,3\nB,4,5,6\nC,7,8,9\n", "line 2: about 1"),
        ("x,y,depth\n1,2,\n4,5,\n", "line 2 lacks a number"),
        ("1,2,3 m\n4,5,6 m\n", "3 m has a unit"),
        ("1 2\n3 1e999\n", "too large"),
        (b"PK\x03\x04", "save the table as CSV"),
        (b"\x01\x02\x00\x00\x00\x07", "neither RSF nor"),
    ],
)
def test_what_could_be_misread_is_refused(opened, text, problem):
    with pytest.raises(FileError, match=problem):
        read_positions(*opened(text))


@pytest.mark.parametrize(
    "text",
    [
        "0.5 0.25 0.125\n1.5 2.25 3\n",
        "0,5;0,25;0,125\n1,5;2,25;3\n",
        "0,5\n0,25\n0,125\n1,5\n2,25\n3\n",
        "0.5,0.25,0.125,1.5,2.25,3",
        ",0,1,2\n0,0.5,0.25,0.125\n1,1.5,2.25,3\n",
        "shot,1,2,3\n1,0.5,0.25,0.125\n2,1.5,2.25,3\n",
        "Shot,R1,R2,R3\n11,0.5,0.25,0.125\n12,1.5,2.25,3\n",
        "7 1 .5\n7 2 .25\n7 3 .125\n9 1 1.5\n9 2 2.25\n9 3 3\n",
        "TIME,Channel,FFID,Offset\n3,3,2,9\n.5,1,1,9\n1.5,1,2,9\n.25,2,1,9\n2.25,2,2,9\n.125,3,1,9",
    ],
)
def test_picks(opened, text):
    assert read_values(*opened(text), (2, 3)).values.tolist() == PICKS


def test_one_long_row(opened):
    values = read_values(*opened(" ".join(map(str, range(20000)))), (100, 200)).values
    np.testing.assert_array_equal(values.ravel(), np.arange(20000))


@pytest.mark.parametrize("title", ["Pick (ms)", "time_ms", "First breaks in ms"])
def test_the_unit_of_picks(opened, title):
    assert read_values(*opened(f"{title}\n12.5\n14\n"), (1, 2)).unit == "ms"


@pytest.mark.parametrize(
    "text", ["0,5\n1\n0,25", "shot,weight\n3,.25\n1,.5\n2,1", "1 .5\n2 1\n3 .25"]
)
def test_weights(opened, text):
    assert read_values(*opened(text), (3,)).values.tolist() == [0.5, 1, 0.25]


@pytest.mark.parametrize(
    ("text", "shape", "problem"),
    [
        ("1,5\n2,5\n3,5\n", (3,), "columns or decimals"),
        ("1 2\n3 4\n5 6\n", (2, 3), "holds 3 rows of 2, but 2 rows of 3"),
        ("shot,receiver,t\n1,1,5\n1,2,5\n2,1,5\n2,1,6\n", (2, 2), "line 5 repeats"),
        ("shot,receiver,t\n1,1,5\n1,2,5\n2,1,5\n", (2, 2), "no row for shot 2, receiver 2"),
        ("shot,weight\n50,1\n25,2\n0,3\n", (3,), "order is unclear"),
    ],
)
def test_values_that_do_not_fit(opened, text, shape, problem):
    with pytest.raises(FileError, match=problem):
        read_values(*opened(text), shape)


@pytest.mark.filterwarnings("ignore::vsm.VsmWarning")
def test_any_text_gives_numbers_or_one_error(opened):
    pieces = [*"0123,,..;\t\n\n\n\"'-e#|( é\r\0", "x", "z", "shot", "time", "ms", "nan", "1e400"]
    seeds = ["x,z\n1,2\n3,4\n", "1 2\n3 4\n", "shot;receiver;time\n1;1;,5\n1;2;1\n2;1;1\n2;2;1\n"]
    generator = random.Random(1)
    for _ in range(1000):
        text = list(generator.choice(seeds))
        for _ in range(generator.randint(1, 6)):
            at = generator.randrange(len(text) + 1)
            text[at : at + generator.randint(0, 3)] = generator.choices(pieces, k=2)
        for read in (read_positions, lambda *file: read_values(*file, (2, 2))):
            with contextlib.suppress(FileError):
                assert np.isfinite(read(*opened("".join(text))).values).all()
