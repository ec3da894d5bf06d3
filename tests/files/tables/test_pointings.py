"""Tables with one row a pointing, and the set-ups that they show."""

import math

import pytest

from geoteach import InputError
from geoteach.units import ARCSEC, CC, DEGREE, GON, MGON

SIGMA = {"direction": "1″", "zenith": "2″", "slope": "3 mm", "distance": "4 mm", "dh": "5 mm"}


@pytest.fixture
def book(read):
    return lambda text, **options: read(text, **{"sigma": SIGMA, "angle_unit": "deg"} | options)


def noted(network, part):
    return any(part in note for note in network.notes)


def test_pointings_are_the_table_of_their_values(book):
    wide = book(
        "Stn;SD;Point;Hz;V;HI;HT;Code\nA;10,5;B;1 2 3;88 0 0;1,5;1,25;x\nA;;C;5 0 0;-;1,5;;"
    )
    long = book(
        "type,from,to,value,hi,ht,face\nslope,A,B,10.5,1.5,1.25,1\nhz,A,B,1 2 3,,,1\n"
        "zenith,A,B,88 0 0,1.5,1.25,1\nhz,A,C,5 0 0,,,"
    )
    assert wide.observations == long.observations
    assert [one.place for one in wide.observations] == ["obs.csv, row 2"] * 3 + ["obs.csv, row 3"]


@pytest.mark.parametrize(
    "header",
    [
        "from,to,Hz (gon),sigma Hz (cc),V [gon],σ V,SD (ft),sd_SD",
        "from,to,direction_gon,sigma (cc),zenith_gon,sigma,slope distance (ft),sigma",
        "from,to,HA,HA std,ZA,sV,Slope Dist,sigma dist\n,,gon,cc,gon,mgon,ft,mm",
    ],
)
def test_each_column_has_its_unit_and_its_sigma(book, header):
    network = book(f"{header}\nA,B,50,3,99,0.5,1000,1+10ppm\nA,C,60,,,,,")
    assert list(network.values) == pytest.approx([50 * GON, 99 * GON, 304.8, 60 * GON])
    assert list(network.sigmas) == pytest.approx([3 * CC, MGON / 2, 0.004048, ARCSEC])
    assert network.observations[3].unit == "mgon"


def test_the_faces_may_stand_side_by_side(book):
    network = book("Station,Target,Hz I,Hz II,V (face 1),V FR\nA,B,10,190,89,271")
    found = [(one.type, one.face) for one in network.observations]
    assert found == [("direction", 1), ("direction", 2), ("zenith", 1), ("zenith", 2)]


def test_a_station_is_written_once(book):
    network = book("Station,HI,Target,V\nA,1.5,,\n,,B,90\nA,,C,91\nB,1.6,A,90\n,,C,89\nC,,A,90")
    found = [(one.start, one.instrument_height) for one in network.observations]
    assert found == [("A", 1.5), ("A", 1.5), ("B", 1.6), ("B", 1.6), ("C", 0)]
    assert noted(network, "repeat the station's row above") and noted(network, "read as 0")


def test_a_target_is_written_once_for_both_faces(book):
    network = book("Station,Target,HT,Face,V\nA,B,1.3,L,89\n,,,R,271")
    assert [(one.end, one.target_height) for one in network.observations] == [("B", 1.3)] * 2


def test_rounds_that_are_numbered_through_are_one_set_up(book):
    pointings = [f"{number},{line},10" for number in "12" for line in ("A,B", "A,C", "B,A", "B,C")]
    network = book("\n".join(["Round,from,to,Hz", *pointings]))
    assert len(network.sets()) == 4 and {one.setup for one in network.observations} == {""}


def test_what_the_instrument_computed_is_not_counted_twice(book):
    network = book("from,to,V,SD,HD,dh,ppm\nA,B,80,10,9.85,1.74,12\nA,C,90,0,20,0,12")
    assert network.labels == ("zenith A-B", "slope A-B", "zenith A-C", "distance A-C")
    assert network.sigmas[1] == 0.003
    assert noted(network, "'HD' and 'dh' was not used") and noted(network, "distance of 0")


def test_levelling_lines_and_vectors_may_have_a_row_each(book):
    lines = book("from,to,dh,distance (km)\nA,B,1.5,4", sigma={"dh": "2 mm/√km"})
    assert (list(lines.values), list(lines.sigmas)) == ([1.5], [0.004])
    vectors = book("from,to,dx,dy,dz,sx,sy,sz\nA,B,1,2,3,4,5,6")
    assert list(vectors.sigmas) == pytest.approx([0.004, 0.005, 0.006])


def test_an_angle_is_turned_from_its_backsight(book):
    network = book("at,BS,FS,horizontal angle,HD\nA,B,C,10,5", sigma={"angle": "1″", "hd": "1"})
    assert network.labels == ("angle B-A-C", "distance A-C")


def test_a_whole_pointing_or_one_of_its_readings_is_rejected(book):
    network = book("from,to,Hz,HD,use,use HD\nA,B,1,5,,no\nA,C,2,6,no,\nA,B,1,7,yes,")
    assert [position for position, _ in network.rejected] == [1, 2, 3]
    assert (list(network.positions), network.ids) == ([0, 4, 5], ("A", "B"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,Hz,V,Distance\nA,B,1,90,5", "slope or a horizontal distance"),
        ("from,to,dh,sd\nA,B,1,2", "slope distance or a standard deviation"),
        ("from,to,Hz,HD,sigma\nA,B,1,2,3", "cannot serve direction and distance"),
        ("from,to,Hz,VA\nA,B,1,2.5\nA,C,2,358", "above the horizon"),
        ("from,to,Hz (mm)\nA,B,1", "does not fit a direction"),
        ("Station,Hz,HD\nA,1,2", "no column was found for 'to'"),
        ("from,to,Hz,HD\nA,B,1,#REF!", "row 2, column HD: value is '#REF!'"),
        ("from,to,Hz,HD\nA,B,,", "no readings"),
        ("from,to,Hz,HD\nA,B,1,2\nA,,1,2", "row 3: .*'to'"),
        ("from,to,Hz,HD\nA,B,1,2,5", "row 2 has more cells"),
        ("type,from,to,distance\nslope,A,B,5", "no column was found for 'value'"),
    ],
)
def test_an_unclear_book_is_refused(book, text, message):
    with pytest.raises(InputError, match=f"^obs.csv.*{message}"):
        book(text)


def rows(*pointings):
    return "\n".join(["from,to,Hz,V", *(",".join(one.split()) for one in pointings)])


def test_a_return_to_a_station_is_a_set_up_but_a_sorted_table_has_none(book):
    first, other = ["A B 10 90", "A C 20 90"], ["B A 5 90", "B C 9 90"]
    again = book(rows(*first, *other, "A B 10 90", "A C 20 90"))
    assert list(again.sets()) == [("A", "1"), ("B", ""), ("A", "2")]
    assert again.observations[-1].setup == "2" and noted(again, "returns to A")
    by_target = book(rows("A B 10 90", "D B 5 90", "A C 20 90", "D C 9 90"))
    by_face = book(rows(*first, *other, "A B 190 270", "A C 200 270"))
    assert len(by_target.sets()) == len(by_face.sets()) == 2


@pytest.mark.parametrize(
    ("second_round", "sets"),
    [
        ((70, 80, 100), 2),
        ((10, 20, 40), 1),
        ((70, 20, 40), 1),
        ((20, 10, 40), 1),
        ((70, 80, 40), 1),
    ],
    ids=["turned", "not turned", "a blunder", "a swap", "two equal blunders"],
)
def test_a_turned_circle_is_told_from_blunders(book, second_round, sets):
    readings = zip("BCDBCD", (10, 20, 40, *second_round), strict=True)
    network = book(rows(*(f"A {target} {hz} 90" for target, hz in readings)))
    assert len(network.sets()) == sets
    assert noted(network, "circle was turned") == (sets == 2)
    assert network.values[6] == pytest.approx(second_round[0] * DEGREE)  # as it was read


def test_steep_sights_pass_under_the_name_zenith(book):
    assert book("from,to,zenith\nA,B,2.5").values[0] == pytest.approx(math.radians(2.5))
