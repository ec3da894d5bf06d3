"""Leica GSI: files of our own, and the public ones where they lie beside the checkout."""

import math
import random
import re
from pathlib import Path

import numpy as np
import pytest

import geoteach
from geoteach import InputError, Point
from geoteach.files import limits
from geoteach.units import ARCSEC, DEGREE, GON

SIGMA = {"direction": "1.5″", "zenith": "2″", "slope": "2 mm + 2 ppm"}
PUBLIC = Path(__file__).parents[4] / "shared" / "field-data" / "gsi"
public = pytest.mark.skipif(
    not PUBLIC.exists(), reason="the public files are not beside the checkout"
)

#: The size of the last digit for each unit, in metres or radians.
LENGTH_STEPS = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": 0.3048e-3, "7": 0.3048e-4}
ANGLE_STEPS = {"2": GON / 1e5, "3": DEGREE / 1e5, "4": ARCSEC / 10, "5": math.tau / 6400e4}


class Writer:
    """Writes GSI from metres and radians."""

    def __init__(self, width=8, angles="2", lengths="0"):
        self.width, self.angles, self.lengths = width, angles, lengths
        self.lines = []

    def word(self, head, value):
        sign = "-" if isinstance(value, int) and value < 0 else "+"
        return f"{head}{sign}{str(value).lstrip('-'):0>{self.width}}"

    def length(self, index, metres):
        return self.word(f"{index}..1{self.lengths}", round(metres / LENGTH_STEPS[self.lengths]))

    def angle(self, index, radians):
        steps = round(radians % math.tau / ANGLE_STEPS[self.angles])
        if self.angles == "4":
            steps = steps // 36000 * 100_000 + steps // 600 % 60 * 1000 + steps % 600
        return self.word(f"{index}.32{self.angles}", steps)

    def line(self, index, name, *words):
        first = self.word(f"{index}{len(self.lines) + 1:04d}", name)
        self.lines.append(("*" if self.width == 16 else "") + " ".join([first, *words]) + " ")
        return self

    def code(self, station, height):
        return self.line(41, 21, self.word("42....", station), self.length(43, height))

    def station(self, station, height, at=(0, 0, 0)):
        return self.line(11, station, *map(self.length, (84, 85, 86, 88), (*at, height)))

    def sight(self, target, hz, v=math.pi / 2, slope=10, height=1.5, at=()):
        words = [self.angle(21, hz), self.angle(22, v), self.length(31, slope)]
        words += [self.length(87, height), *map(self.length, (81, 82, 83), at)]
        return self.line(11, target, *words, self.word("71....", "-----"))

    def shot(self, target, station, at, recorded=True):
        """A level sight between two positions, with the circle's zero to the north."""
        east, north = np.subtract(at, station)
        position = (*at, 0) if recorded else ()
        return self.sight(
            target, math.atan2(east, north), slope=math.hypot(east, north), at=position
        )

    def text(self, end="\n"):
        return end.join(self.lines) + end


@pytest.fixture
def gsi(read):
    def gsi(content, points=None, **options):
        text = content.text() if isinstance(content, Writer) else content
        return read(text, points, name="job.gsi", **{"sigma": SIGMA} | options)

    return gsi


def noted(network, part):
    return any(part in note for note in network.notes)


def test_a_line_typed_from_the_format(gsi):
    network = gsi(
        "410001+00000002 42....+0000ST 1 43....+00001538\r"
        "110002+00000100 21.324+12345306 22.324+27000000 31..06+10000000 51..1.+0008-034 "
        "87..10-00000100 32..10+01000000\r"
    )
    assert network.labels == ("direction ST 1-100", "zenith ST 1-100", "slope ST 1-100")
    hz = math.radians(123 + 45 / 60 + 30.6 / 3600)
    assert list(network.values) == pytest.approx([hz, 1.5 * math.pi, 1000], abs=1e-12)
    assert list(network.sigmas) == pytest.approx([1.5 * ARCSEC, 2 * ARCSEC, 0.004])
    slope = network.observations[2]
    assert (slope.instrument_height, slope.target_height) == pytest.approx((1.538, -0.1))
    assert (slope.face, slope.place) == (2, "job.gsi, line 2")
    assert noted(network, "word 32 was not used")


@pytest.mark.parametrize("seed", range(40))
def test_what_is_written_is_read_back(gsi, seed):
    pick = random.Random(seed)
    writer = Writer(pick.choice([8, 16]), pick.choice("2345"), pick.choice("01678"))
    names = ["A", "B7", "100", "P-1", "X.05"]
    expected = []
    for _ in range(pick.randint(1, 4)):
        station, instrument = pick.choice(names), pick.uniform(1, 2)
        pick.choice([writer.code, writer.station])(station, instrument)
        for target in (name for name in names if name != station):
            values = pick.uniform(0, 6.28), pick.uniform(1, 5), pick.uniform(1, 900)
            height = pick.uniform(-1, 3)
            writer.sight(target, *values, height)
            expected.append((station, target, values, (instrument, height)))
    found = gsi(writer.text(pick.choice(["\n", "\r", "\r\n", "\r\r\n"]))).observations
    assert len(found) == 3 * len(expected)
    for row, (station, target, values, heights) in enumerate(expected):
        hz, v, slope = found[3 * row : 3 * row + 3]
        assert {(one.start, one.end) for one in (hz, v, slope)} == {(station, target)}
        assert (hz.value, v.value) == pytest.approx(values[:2], abs=ANGLE_STEPS[writer.angles])
        lengths = (slope.value, v.instrument_height, v.target_height)
        assert lengths == pytest.approx((values[2], *heights), abs=LENGTH_STEPS[writer.lengths])
        assert hz.unit == ("mgon" if writer.angles == "2" else "″")


def test_damaged_files_are_read_or_refused_but_never_crash(gsi):
    writer = Writer().shot("B", (0, 0), (5, 5)).shot("C", (0, 0), (9, 1))
    writer.station("B", 1.5, (5, 5, 0)).shot("C", (5, 5), (9, 1)).shot("A", (5, 5), (0, 0))
    good = writer.code("C", 1.4).sight("A", 1).sight("B", 2).text().encode()
    pieces = [*(bytes([b]) for b in b"*+-. \n\r\0012489?e\xff"), b"", b"9" * 400, "²٣".encode()]
    pick, refused = random.Random(9), 0
    for _ in range(600):
        damaged = bytearray(good)
        for _ in range(pick.randint(1, 2)):
            at = pick.randrange(len(damaged))
            damaged[at : at + pick.choice([0, 1, 1, 1, 16, 90])] = pick.choice(pieces)
        try:
            gsi(bytes(damaged))
        except InputError as error:
            assert "job.gsi" in str(error)
            refused += 1
    assert 200 < refused < 600


def test_a_file_that_is_cut_inside_a_value_is_refused(gsi):
    text = Writer().code("A", 1.5).sight("B", 1).text()
    start = text.index("31..")
    for end in range(start + 1, start + 15):
        with pytest.raises(InputError, match="job.gsi, line 2"):
            gsi(text[:end])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("21.322", "21.320", "line 2: .*no unit of angle"),
        ("31..10", "31..12", "line 2: .*no unit of length"),
        ("21.322+06366198", "21.324+06366198", "line 2: .*66 minutes"),
        ("21.322+0", "21.322+5", "line 2: .*more than a circle in gon"),
        ("31..10+0001", "31..10+00O1", "line 2: .*digits only"),
        ("43..10+00001500", "43....+00015000", "line 1: .*15 m high"),
        ("110002+0000000B ", "", "line 2: .*no point"),
        ("87..10", "31..10", "line 2: .*occurs twice"),
        ("0B 21.322", "0B21.322", "line 2: .*not a GSI word"),
    ],
)
def test_faults_are_named_with_their_line(gsi, old, new, message):
    with pytest.raises(InputError, match=f"^job.gsi, {message}"):
        gsi(Writer().code("A", 1.5).sight("B", 1).text().replace(old, new))


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_OBSERVATIONS", "MOST_CELLS"])
def test_limits_are_enforced(gsi, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match="job.gsi is too large"):
        gsi(Writer().code("A", 1.5).sight("B", 1).sight("C", 2))


def test_all_the_missing_sigmas_are_asked_for_at_once(gsi):
    with pytest.raises(InputError, match="--sigma direction=.* --sigma slope="):
        gsi(Writer().code("A", 1.5).sight("B", 1), sigma={"zenith": "1″"})


def test_coordinates_alone_are_refused(gsi):
    with pytest.raises(InputError, match="no angles or distances"):
        gsi("110001+0000000A 81..00+00001000 82..00+00002000")


def test_a_station_that_is_occupied_again_is_a_set_up_of_its_own(gsi):
    writer = Writer().code("A", 1.5).station("A", 1.5).sight("B", 1).sight("C", 2)
    network = gsi(writer.code("A", 1.6).sight("B", 1).sight("C", 2), centring="1 mm")
    assert network.sets() == {("A", "1"): [0, 3], ("A", "2"): [6, 9]}
    slopes = [
        (one.setup, one.instrument_height, one.centring) for one in network.observations[2::3]
    ]
    assert slopes == [("1", 1.5, 0.001)] * 2 + [("2", 1.6, 0.001)] * 2


def test_a_distance_of_zero_was_not_measured(gsi):
    writer = Writer().code("A", 1.5).sight("B", 1, slope=0).sight("B", 1).sight("SPIRE", 2, slope=0)
    network = gsi(writer)
    assert list(network.types) == ["direction", "zenith", "direction", "zenith", "slope"]
    assert noted(network, "distance of 0") and noted(network, "sights to SPIRE were left out")
    assert "SPIRE" in gsi(writer, "id,x,y\nA,0,0\nSPIRE,1,1").ids


def test_a_first_set_up_without_a_station_line_is_a_point_of_its_own(gsi):
    tied = gsi(Writer().sight("B", 1).sight("C", 2).code("B", 1.5).sight("C", 1).sight("D", 2))
    assert tied.ids[0] == "station@1" and noted(tied, "no station is named for the lines 1 to 2")
    loose = gsi(Writer().sight("E", 1).code("B", 1.5).sight("C", 1).sight("D", 2))
    assert loose.ids == ("B", "C", "D") and noted(loose, "from station@1 were left out")


def test_coordinates_start_the_points_only_if_they_fit(gsi):
    def job(second):
        writer = Writer().station("A", 1.5, (100, 200, 0)).shot("B", (100, 200), (130, 240))
        return writer.station("B", 1.5, second).sight("A", 1, slope=50)

    good = job((130, 240, 0))
    assert gsi(good).points == (Point("A", 100, 200, 0), Point("B", 130, 240, 0))
    assert gsi(good, axes="ne").points[0] == Point("A", 200, 100, 0)
    assert noted(gsi(good), "none is fixed")
    for unfit in (gsi(job((100, 200, 0))), gsi(job((0, 0, 0)))):
        assert unfit.points == (Point("A"), Point("B")) and noted(unfit, "were not used")


def test_a_table_of_points_gives_the_control_and_the_spelling(gsi):
    writer = Writer().station("7", 1.5, (1, 2, 3)).sight("B", 1)
    network = gsi(writer, "id,east,north,h,fixed\n007,5,6,7,yes")
    assert network.points == (Point("007", 5, 6, 7, fixed="xyz"), Point("B"))
    assert network.labels[0] == "direction 007-B" and noted(network, "coordinates were not used")


def test_the_sights_of_a_free_station_come_before_its_line(gsi):
    writer = Writer().station("A", 1.5).shot("B", (0, 0), (10, 0)).shot("C", (0, 0), (0, 10))
    writer.shot("B", (9, 9), (10, 0), recorded=False).shot("C", (9, 9), (0, 10), recorded=False)
    network = gsi(
        writer.station("F", 1.5, (9, 9, 0)).shot("D", (9, 9), (20, 20)).shot("B", (9, 9), (10, 0))
    )
    assert [one.start for one in network.observations[::3]] == list("AAFFFF")
    assert geoteach.adjust(network).vtpv < 1 and noted(network, "lines 4 and 5")


def test_recorded_coordinates_show_a_move_that_has_no_station_line(gsi):
    writer = Writer().station("A", 1.5)
    for station in ((0, 0), (30, 5)):
        for name, at in {"B": (10, 0), "C": (0, 10), "D": (20, 20)}.items():
            writer.shot(name, station, at)
    assert [one.start for one in gsi(writer).observations[::3]] == ["A"] * 3 + ["station@5"] * 3


@pytest.mark.parametrize(("count", "points"), [(3, 4), (12, 25)])
def test_a_numbering_begun_again_is_told_from_a_few_wrong_names(gsi, count, points):
    writer = Writer().station("A", 1.5)
    for north in (10, 50):
        for number in range(1, count + 1):
            writer.shot(number, (0, 0), (number**2, north))
    assert len(gsi(writer).points) == points


def test_a_mask_that_repeats_the_station_in_every_pointing(gsi):
    writer = Writer().station("A", 1.5, (1, 2, 3)).sight("B", 1).sight("C", 2)
    writer.lines[1:] = [line + writer.lines[0][16:] for line in writer.lines[1:]]
    assert gsi(writer).sets() == {("A", ""): [0, 3]}


def test_a_code_block_changes_the_target_height(gsi):
    network = gsi(
        "410001+00000002 42....+0000000A 43....+0001.500 44....+00001300\n"
        "110002+0000000B 22.322+10000000 31..00+00010000\n"
        "410003+00000003 42....+00002150\n410004+0000TREE\n"
        "110005+0000000C 22.322+10000000 31..00+00010000\n"
    )
    assert list(network.target_heights) == pytest.approx([1.3, 1.3, 2.15, 2.15])
    assert network.instrument_heights[0] == 1.5 and noted(network, "not used: TREE")


def two_stations(opening, width=8):
    writer = Writer(width, angles="4", lengths="0")
    for station, at, target in (("A", (1, 2, 3), "B"), ("B", (7, 8, 9), "A")):
        writer.station(station, 1.523, at) if opening == "line" else writer.code(station, 1.523)
        writer.sight(target, 1.1, 1.4, 12.345).sight("C", 0.001, 4.8, 123.456)
    return writer.text()


#: Forms that real files have, as a change to every line of a regular file.
ODD_FORMS = {
    "short head": (r"86\.\.10", "86.."),
    "short height": (r"(87\.\.10\+)00", r"\1"),
    "long name": (r"(11\d{4}\+)", r"\g<1>000"),
    "height with an angle's unit": (r"88\.\.10", "88.104"),
    "decimal seconds": (r"(2[12]\.324\+)0?(\d+)(\d) ", r"\g<1>0\2.\g<3>0 "),
    "packed with a point": (r"(2[12]\.324\+)(\d+)(\d{5}) ", r"\1\2.\3 "),
    "decimal millimetres": (r"((?:31|87|88)\.\.10\+\d+)", r"\1.0"),
    "decimal metres": (r"(31\.\.10\+)0(\d+)(\d{3})", r"\1\2.\3"),
}


@pytest.mark.parametrize("seed", range(16))
def test_words_outside_the_layout_are_read_with_a_note(gsi, seed):
    pick = random.Random(seed)
    text = regular = two_stations("line", pick.choice([8, 16]))
    forms = list(ODD_FORMS.values())
    for pattern, replacement in (forms[seed % len(forms)], pick.choice(forms[:3])):
        text = re.sub(pattern, replacement, text)
    found, expected = gsi(text), gsi(regular)
    assert (found.labels, found.points) == (expected.labels, expected.points)
    for column in ("values", "instrument_heights", "target_heights"):
        np.testing.assert_allclose(getattr(found, column), getattr(expected, column), atol=1e-12)
    assert noted(found, "depart from Leica's layout") and not noted(expected, "depart")


@pytest.mark.parametrize("opening", ["line", "code"])
@pytest.mark.parametrize(
    "block",
    [
        "410009+00000002 42....+0000BOLT",
        "410009+00000002 42....+0000BOLT 43....+00000012 45....+00NORTH!",
        "410009+00000002 42....+0000000C 43....+000RUSTY",
        "410009+00000003 42....+00000OAK",
    ],
)
def test_a_feature_code_is_no_station(gsi, opening, block):
    lines = two_stations(opening).splitlines(keepends=True)
    coded = gsi("".join([*lines[:2], block + "\n", *lines[2:]]))
    assert coded.observations == gsi("".join(lines)).observations
    assert noted(coded, "code blocks were not used")


def test_a_code_block_among_station_lines_opens_a_set_up_only_with_a_note(gsi):
    lines = two_stations("line").splitlines(keepends=True)
    lines[3] = "410009+00000021 42....+0000FREE 43....+00001500\n"
    network = gsi("".join(lines))
    assert network.observations[-1].start == "FREE" and noted(network, "a set-up on FREE")


@pytest.mark.parametrize(
    "words", ["41....+0000PILL", "21.322+12345670 22.322+09912340 31..00+00000000"]
)
def test_a_station_line_may_hold_a_code_or_angles(gsi, words):
    regular = two_stations("line")
    changed = regular.replace(" 84..", f" {words} 84..")
    assert gsi(changed).observations == gsi(regular).observations


@public
def test_seven_stations_agree_with_gama_on_their_means():
    sigma = {"direction": "0.5 mgon", "zenith": "1 mgon", "slope": "1 mm"}
    network = geoteach.read_network(PUBLIC / "seven-stations.gsi", sigma=sigma)
    assert (len(network.observations), len(network.sets()), network.notes) == (1260, 7, ())
    plane = dict(zip(network.ids, geoteach.adjust(network).coordinates[:, :2], strict=True))
    gama = {("BP04", "BP00"): 57.5095, ("BP05", "BP01"): 67.8696, ("BP02", "BP06"): 42.0789}
    for (start, end), distance in gama.items():
        assert math.dist(plane[start], plane[end]) == pytest.approx(distance, abs=5e-4)


@public
def test_one_sight_in_every_unit_is_the_same_sight():
    values = geoteach.read_network(PUBLIC / "tps_data.gsi", sigma=SIGMA).values.reshape(-1, 3)
    assert np.all(np.ptp(values, axis=0) < [2 * ARCSEC, 2 * ARCSEC, 2e-4])


@public
def test_a_detail_survey_gives_back_the_coordinates_that_its_instrument_computed():
    network = geoteach.read_network(PUBLIC / "leica_gsi8_ertola.gsi", sigma=SIGMA)
    result = geoteach.adjust(network)
    known = np.isfinite(network.coordinates[:, 0])
    assert known.sum() > 300 and result.dof == 0
    np.testing.assert_allclose(
        result.coordinates[known, :2], network.coordinates[known, :2], atol=0.01
    )


@pytest.mark.parametrize(
    ("later", "slope", "is_noted"),
    [
        ("+0008+030", 10, False),
        ("-0012+030", 10, False),  # other air, and the same prism
        ("+0008-030", 10, True),
        ("+0008+000", 10, True),
        ("+0008+000", 0, False),  # no distance was measured
        ("+00000008", 10, False),  # no constant is stated
    ],
)
def test_a_target_with_two_prism_constants_is_noted(gsi, later, slope, is_noted):
    book = Writer().code("A", 1.5)
    sights = [("B", "+0008+030", 10), ("C", "+0008+017", 10), ("B", later, slope)]
    for target, corrections, length in sights:
        book.sight(target, 1.0, slope=length)
        book.lines[-1] += f"51..1.{corrections}"
    assert noted(gsi(book), "the distances to B were recorded with more than one") == is_noted
