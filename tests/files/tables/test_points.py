"""The table of points: axes, status, and its match with the observations."""

import pytest

from geoteach import InputError, Observation, Point

LINE = "type,from,to,value,sigma\ndistance,A,007,5,1\n"


@pytest.mark.parametrize(
    ("header", "flag", "axes", "xy"),
    [
        ("x,y", None, "en", (1, 2)),
        ("Y,X", "sw", "sw", (2, 1)),
        ("Northing (m),Easting (m)", None, "en", (2, 1)),
        ("E,N", "en", "en", (1, 2)),
        ("east,north", "ne", "ne", (2, 1)),
        ("x (north),y (east)", None, "ne", (1, 2)),
        ("Easting (Y),Northing (X)", "ne", "ne", (2, 1)),
        ("x [km],y_cm", None, "en", (1000, 0.02)),
    ],
)
def test_headers_and_the_flag_set_the_frame(read, header, flag, axes, xy):
    network = read(LINE, f"id,{header}\nA,1,2\n007,,", axes=flag)
    assert (network.axes, network.points) == (axes, (Point("A", *xy), Point("007")))


@pytest.mark.parametrize(
    ("cells", "fixed", "datum"),
    [
        ("1,2,3,Yes", "xyz", ""),
        ("1,2,,y", "xy", ""),
        (",,3,TRUE", "z", ""),
        ("1,2,3,1.0", "xyz", ""),
        ("1,2,3,XY", "xy", ""),
        ("1,2,3,h", "z", ""),
        ("1,2,3,fixed x", "x", ""),
        ("1,2,3,n", "", ""),
        ("1,2,3,", "", ""),
        ("1,2,,datum", "", "xy"),
        ("1,2,3,z + datum xy", "z", "xy"),
    ],
)
def test_status(read, cells, fixed, datum):
    point = read(LINE, f"id,x,y,z,fixed\nA,{cells}\n007").points[0]
    assert (point.fixed, point.datum) == (fixed, datum)


def test_weighted_points_become_observations_after_the_others(read):
    points = "id,north,east,z,fixed,sigma,sigma north\nA,1,2,3,weighted,5,7\n007,4,5,6,no,9,"
    assert read(LINE, points).observations[1:] == (
        Observation("x", "A", "", 2, 0.005),
        Observation("y", "A", "", 1, 0.007),
        Observation("z", "A", "", 3, 0.005),
    )
    unmarked = read(LINE, points.replace("weighted", "no"))
    assert len(unmarked.observations) == 1 and "sigmas were not used" in unmarked.notes[0]


def test_points_may_be_repeated_unobserved_or_unlisted(read):
    network = read(LINE + "dh,A,007,1,1", "id,name,z\nA,church,1.0\n#9,,2\nA,tower,1")
    assert network.points == (Point("A", z=1), Point("#9", z=2), Point("007"))
    assert "added as new points: 007" in network.notes[-1]
    assert read(LINE).points == (Point("A"), Point("007"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("dh,A,B,1,1", "unknown point 'B'. If the name is right"),
        ("dh,A,7,1,1\ndh,A,7,1,1", "unknown point '7'.* has '007'"),
        ("dh,a,007,1,1\ndh,a,007,1,1", "unknown point 'a'.* has 'A'"),
        ("dh,A,02-Jan,1,1\ndh,A,02-Jan,1,1", "unknown point '02-Jan'.*into a date"),
    ],
)
def test_a_slip_in_a_name_is_an_unknown_point(read, rows, message):
    with pytest.raises(InputError, match=f"obs.csv, row 3: {message}"):
        read(LINE + rows, "id,x,y\nA,1,2\n007,3,4")


@pytest.mark.parametrize(
    ("text", "axes", "message"),
    [
        ("id,x,y\nA,1,2\nA,1,3", None, "row 3: point A is defined twice.*row 2"),
        ("id,x,y\nA,1,", None, "row 2: .*only one of x and y"),
        ("id,x,y\n,1,2", None, "row 2: .*no id"),
        ("id,x,y\nA,1,inf", None, "row 2: .*not a finite number"),
        ("id,x,y,fixed\nA,1,2,x", None, "row 2: .*unclear"),
        ("id,x,y,fixed\nA,,,yes", None, "row 2: .*lacks coordinates"),
        ("id,x,y,fixed\nA,1,2,xyz", None, "row 2: .*lacks coordinates"),
        ("id,x,y,fixed\nA,1,2,weighted", None, "row 2: sigma is missing"),
        ("id,u,v\nA,1,2", None, "no column was found for coordinates"),
        ("id,x,north\nA,1,2", None, "x and y, or east and north"),
        ("id,east,north\nA,1,2", "sw", "contradict"),
        ("id,x (north),y (east)\nA,1,2", "en", "contradict"),
    ],
)
def test_faulty_points_are_named(read, text, axes, message):
    with pytest.raises(InputError, match=f"^points.csv.*{message}"):
        read(LINE, text, axes=axes)
