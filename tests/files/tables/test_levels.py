"""Level books, as textbooks and students lay them out."""

import re

import numpy as np
import pytest

import geoteach
from geoteach import InputError
from geoteach.files import limits

BM1 = "Point,RL,Fixed\nBM1,50.000,yes"
#: One loop of three set-ups, 80, 75 and 90 m long, which closes by -4 mm.
LOOP = [0.463, 0.765, -1.232]
LAYOUTS = {
    "rise and fall": """Station,B.S.,I.S.,F.S.,Rise,Fall,R.L.,Distance,Remarks
        BM1,1.425,,,,,50.000,,Benchmark
        TP1,1.873,,0.962,0.463,,50.463,80,
        TP2,0.744,,1.108,0.765,,51.228,75,
        BM1,,,1.976,,1.232,49.996,90,misclosure 4 mm
        Σ,4.042,,4.046,1.228,1.232,,245,
        Check,-0.004,,,-0.004,,-0.004,,""",
    "names in the remarks, and sums without a label": """Levelling of 3 May,,,,,,
        Back sight,Inter,Fore sight,H of C,Reduced level,Chainage,Remarks
        1.425,-,-,51.425,50.000,0,B.M. 1 (RL 50.000)
        1.873,-,0.962,52.336,50.463,80,CP
        0.744,-,1.108,51.972,51.228,155,CP
        -,-,1.976,,49.996,245,Close on BM1
        4.042,,4.046,,,,
        ,,4.042,,,,
        0.004,,,,0.004,,""",
    "change points on two rows, with a distance to each sight": """Point,BS,FS,Dist,HPC,RL
        BM1,1.425,,41,51.425,50.000
        TP1,,0.962,39,,50.463
        TP1,1.873,,30,52.336,
        TP2,,1.108,45,,51.228
        ,0.744,,45,51.972,
        BM1,,1.976,45,,50.000""",
    "plus and minus, with HI on a line of its own": """Sta.,+S,HI,−S,Elev.,Adj. Elev.,Length
        BM1,,,,50.000,50.000,
        ,1.425,51.425,,,,
        TP1,,,0.962,50.463,50.464,80
        ,1.873,52.336,,,,
        TP2,,,1.108,51.228,51.231,75
        ,0.744,51.972,,,,
        BM1,,,1.976,49.996,50.000,90
        ,ΣBS = 4.042,,ΣFS = 4.046,,,
        Page check:,50.000,,,,,
        ,+4.042,,,,,
        ,-4.046,,,,,""",
    "both readings between the points": """Station,BS (+),HI,FS (-),Elevation,Distance
        BM1,,,,50.000,
        ,1.425,51.425,0.962,,80
        TP1,,,,50.463,
        ,1.873,52.336,1.108,,75
        TP2,,,,51.228,
        ,0.744,51.972,1.976,,90
        BM1,,,,49.996,""",
    "signed readings, and lengths beside the backsight": """Sta,Plus,HI,Minus,Elev,Distance
        BM1,+1.425,51.425,,50.000,80
        TP1,+1.873,52.336,-0.962,50.463,75
        TP2,+0.744,51.972,-1.108,51.228,90
        BM1,,,-1.976,49.996,""",
    "decimal commas, and two distances": """Point;BS;Distance;FS;Distance;Height;Correction
        BM1;1,425;40;;;50,000;
        TP1;1,873;35;0,962;40;50,463;0,001
        TP2;0,744;50;1,108;40;51,228;0,003
        BM1;;;1,976;40;49,996;0,004""",
    "a header of two rows, and millimetres": """Station,Staff readings,,Distance,,Reduced
        ,BS (mm),FS (mm),BS,FS,level
        BM1,1425,,40,,50.000
        ,1873,962,35,40,50.463
        ,744,1108,50,40,51.228
        BM1,,1976,,40,49.996""",
    "distances that count from the start": """Station,BS,FS,Distance (km)
        BM1,1.425,,0
        1,1.873,0.962,0.080
        2,0.744,1.108,0.155
        BM1,,1.976,0.245""",
    "a row a set-up": """Set-up,From,To,Backsight,Foresight,dH,Distance
        1,BM1,TP1,1.425,0.962,0.463,80
        2,TP1,TP2,1.873,1.108,0.765,75
        3,TP2,BM1,0.744,1.976,-1.232,90
        ,,,4.042,4.046,-0.004,245""",
    "a row a line": """Line,BS,FS,BS dist,FS dist
        BM1-TP1,1.425,0.962,40,40
        TP1 to TP2,1.873,1.108,35,40
        TP2–BM1,0.744,1.976,50,40
        Total,4.042,4.046,125,120""",
    "three wires": """Sta,Backsight,,,Foresight,,,Length (m)
        ,Upper,Middle,Lower,Upper,Middle,Lower,
        BM1,1.625,1.425,1.225,,,,
        TP1,2.048,1.873,1.698,1.162,0.962,0.762,80
        TP2,0.994,0.744,0.494,1.308,1.108,0.908,75
        BM1,,,,2.176,1.976,1.776,90""",
    "two pages": """Station,BS,FS,RL,Distance
        BM1,1.425,,50.000,
        TP1,,0.962,50.463,80
        Page total,1.425,0.962,,
        Page 2,,,,
        Station,BS,FS,RL,Distance
        TP1,1.873,,50.463,
        TP2,0.744,1.108,51.228,75
        BM1,,1.976,49.996,90
        Sum,2.617,3.084,,""",
}


@pytest.fixture
def book(read):
    return lambda text, points=None, dh="2 mm": read(text, points, sigma={"dh": dh})


def disagreements(network):
    return [note for note in network.notes if "disagrees" in note]


def fixed(network):
    return {point.id: point.z for point in network.points if point.fixed}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_loop_and_its_lengths(book, layout):
    network = book(LAYOUTS[layout], BM1, dh="10 mm/√km")
    assert network.values == pytest.approx(LOOP)
    route = [(one.start, one.end) for one in network.observations]
    assert [start for start, _ in route] == ["BM1", route[0][1], route[1][1]]
    assert route[2][1] == "BM1" and len(network.points) == 3
    sigmas = [one.sigma for one in network.observations]
    assert sigmas == pytest.approx(0.01 * np.sqrt([0.080, 0.075, 0.090]))
    assert [one.length for one in network.observations] == pytest.approx([80, 75, 90])
    assert not disagreements(network)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("type,from,to,value,length (km)\ndh,A,B,1.2,0.4", 400),
        ("from,to,dh,Distance (m)\nA,B,1.2,400", 400),
        ("from,to,dh,length\nA,B,1.2,0.4", None),
        ("from,to,dh,length (m)\nA,B,1.2,paced", None),
        (
            '<gama-local><network><points-observations><point id="A" z="0" fix="z"/>'
            '<point id="B" adj="z"/><height-differences><dh from="A" to="B" val="1.2" dist="0.4"/>'
            "</height-differences></points-observations></network></gama-local>",
            400,
        ),
    ],
)
def test_a_levelled_line_keeps_its_length_if_the_unit_is_known(book, text, metres):
    assert book(text).observations[0].length == metres


def simulated(rng):
    """A loop with intermediate sights, in a random layout, and its readings by set-up and point."""
    pick = lambda *choices: choices[rng.integers(len(choices))]  # noqa: E731
    count = rng.integers(1, 6)
    heights = {"BM1": 50.0}
    rows, readings = [], []
    two_rows = pick(True, False)
    for setup in range(count):
        start = f"TP{setup}" if setup else "BM1"
        sighted = [f"P{setup}{n}" for n in range(rng.integers(count == 1, 3))] + ["A1"] * pick(0, 1)
        end = f"TP{setup + 1}" if setup + 1 < count else "BM1"
        line_of_sight = rng.uniform(52, 53)
        for n, name in enumerate([start, *sighted, end]):
            height = heights.setdefault(name, rng.uniform(49.5, 51.5))
            reading = round(line_of_sight - height + rng.normal(0, 0.0014), 3)
            column = 0 if n == 0 else 2 if name == end else 1
            if column or two_rows or not setup:
                rows.append([name, "", "", ""])
            rows[-1][column + 1] = f"{reading:.3f}"
            readings.append((setup, name, reading))
    header = [
        pick("Station", "Point", "Remarks", "Sta."),
        pick("BS", "B.S.", "Back sight", "+S", "BS (+)", "Plus"),
        pick("IS", "Inter", "IFS", "Intermediate sight", "ROD"),
        pick("FS", "F.S.", "Foresight", "-S", "FS (−)", "Minus"),
    ]
    sums = [f"{sum(float(row[n] or 0) for row in rows):.3f}" for n in (1, 3)]
    rows = [header, *rows, *[[pick("", "Sum", "Σ"), sums[0], "", sums[1]]] * pick(0, 1)]
    order = rng.permutation(4)
    separator, mark = pick(",.", ";,", "\t.")
    lines = [
        separator.join(row[n].replace(".", mark if r else ".") for n in order)
        for r, row in enumerate(rows)
    ]
    return "\n".join(["Level book"] * pick(0, 1) + lines), readings


@pytest.mark.parametrize("seed", range(25))
def test_a_book_adjusts_like_readings_with_an_unknown_line_of_sight_for_each_setup(read, seed):
    text, readings = simulated(np.random.default_rng(seed))
    adjustment = geoteach.adjust(
        read(text, BM1, sigma={"dh": "2 mm"}, decimal="comma" if ";" in text else None)
    )
    unknowns = list(
        dict.fromkeys(key for reading in readings for key in reading[:2] if key != "BM1")
    )
    design = np.array(
        [[(u == setup) - (u == name) for u in unknowns] for setup, name, _ in readings], float
    )
    observed = np.array([reading + 50 * (name == "BM1") for _, name, reading in readings])
    solution, squares, *_ = np.linalg.lstsq(design, observed)
    points = adjustment.points()
    variance = 0.002**2 / 2
    sigmas = np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))
    for name, height, sigma in zip(unknowns, solution, sigmas, strict=True):
        if isinstance(name, str):
            assert tuple(points.loc[name, ["z", "sigma_z_mm"]]) == pytest.approx(
                (height, 1000 * sigma), abs=1e-6
            )
    assert adjustment.vtpv == pytest.approx(squares[0] / variance, abs=1e-6)


@pytest.mark.parametrize(
    ("layout", "right", "wrong", "note"),
    [
        (
            "rise and fall",
            "0.765,,51.228",
            "0.775,,51.238",
            "row 4: 'Rise' is 0.775, .* give 0.765",
        ),
        ("rise and fall", "0.765,,51.228", ",0.765,49.698", "row 4: 'Fall' is 0.765, .* -0.765"),
        ("rise and fall", "50.463", "50.464", "row 3: 'R.L.' is 50.464, .* give 50.463"),
        (
            "both readings between the points",
            "52.336",
            "52.326",
            "row 5: 'HI' is 52.326, .* 52.336",
        ),
        ("a row a set-up", "0.765", "0.756", "row 3: 'dH' is 0.756, .* give 0.765"),
    ],
)
def test_only_the_first_slip_in_the_arithmetic_is_named(book, layout, right, wrong, note):
    network = book(LAYOUTS[layout].replace(right, wrong))
    assert network.values == pytest.approx(LOOP)
    (found,) = disagreements(network)
    assert re.search(note, found)


def test_levels_that_are_rounded_agree(book):
    text = "Point,BS,FS,RL\nA,1.425,,50.00\nB,1.873,0.962,50.46\nC,,1.108,51.23"
    assert not disagreements(book(text))
    assert disagreements(book(text.replace("51.23", "51.25")))


def test_the_opening_level_and_known_levels_are_held_but_not_computed_ones(book):
    text = """Station,BS,FS,RL,Remarks
        BM1,1.425,,50.000,
        TP1,1.873,0.962,50.463,
        BM2,,1.108,51.228,known RL 51.230
        Second run,,,,
        TP1,1.000,,50.463,
        BM3,,1.500,49.963,"""
    network = book(text)
    assert fixed(network) == {"BM1": 50, "BM2": 51.23}
    assert network.labels == ("BM1-TP1", "TP1-BM2", "TP1-BM3")
    assert any("held fixed" in note and "BM2 at 51.230" in note for note in network.notes)


def test_an_assumed_level_gives_way_to_a_listed_benchmark(book):
    assert fixed(book("Point,BS,FS,RL\nA,1.425,,100\nBM1,,0.962,100.463", BM1)) == {"BM1": 50}


def test_remarks_that_only_describe_do_not_join_points(book):
    text = "BS,IS,FS,Remarks\n1.5,,,Gate\n,1.2,,kerb\n,1.3,,kerb\n"
    text += ",1.1,,5 m from BM1\n,1.1,,B (CP)\n,,1.5,Gate"
    ends = [one.end for one in book(text).observations]
    assert ends == ["obs row 3", "obs row 4", "5 m from BM1", "B", "Gate"]


@pytest.mark.parametrize(
    ("cell", "remark"), [("-2.1", ""), ("2.1", "inverted"), ("-2.1", "inverted")]
)
def test_an_inverted_staff_is_above_the_line_of_sight(book, cell, remark):
    text = f"Point,BS,IS,FS,Remarks\nA,1.5,,,\nSoffit,,{cell},,{remark}\nMH,,,2.5,invert level"
    assert book(text).values == pytest.approx([3.6, -1])


def test_feet_in_one_header_hold_for_the_book(book):
    network = book("Sta,BS,HI,FS,Elev (ft)\nBM A,4.52,104.52,,100.00\nB,,,3.52,101.00")
    assert (*network.values, fixed(network)["BM A"]) == pytest.approx((0.3048, 30.48))


@pytest.mark.parametrize(
    ("title", "metres"),
    [
        ("All readings in feet", 0.3048),
        ("Units:,ft", 0.3048),
        ("Levels (US survey feet)", 1200 / 3937),
        ("Levels in metres along the 6 ft fence", 1),
    ],
)
def test_the_title_may_give_the_unit(book, title, metres):
    network = book(f"{title}\nSta,BS,FS,Elev\nA,4.52,,100\nB,,3.52,")
    assert (*network.values, fixed(network)["A"]) == pytest.approx((metres, 100 * metres), 1e-9)


def test_any_other_word_of_feet_is_asked_about(book):
    text = "Sta,BS,FS,Remarks\nA,4.52,,100.00 ft\nB,,3.52,"
    with pytest.raises(InputError, match=r"mentions feet.*'BS \(ft\)' or 'BS \(m\)'"):
        book(text)
    assert book(text.replace("BS", "BS (ft)")).values == pytest.approx([0.3048])
    assert book(text.replace("BS", "BS (m)")).values == pytest.approx([1])


def test_a_header_may_add_its_abbreviation_and_its_datum(book):
    network = book("Point,Back Sight (BS) (mm),Fore Sight (FS),RL (mAOD)\nA,1425,,50\nB,,962,")
    assert (*network.values, fixed(network)["A"]) == pytest.approx((0.463, 50))


def test_setups_without_names_follow_one_another(book):
    network = book("Setup,BS,FS\n1,1.425,0.962\n2,1.873,1.108\n3,0.744,1.976\nTotal,4.04,4.05")
    assert network.values == pytest.approx(LOOP)
    assert len(network.points) == 4
    assert any("'From' and 'To'" in note for note in network.notes)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Station,BS,FS,Distance\n101,900,102,50\n101,900,103,60", "distance 101-102"),
        ("Station,BS,FS,dH\n101,100,102,0.4\n102,101,103,0.7", "dh 101-102"),
        ("Station,BS,FS,HD\n1,1.1,2.1,50\n1,1.1,2.2,60", "distance 1-2.1"),
        ("From,To,BS,FS,Distance\nA,B,14,9,50", "dh A-B"),
    ],
)
def test_numbers_under_bs_and_fs_are_names_if_fs_is_the_target(read, text, name):
    assert read(text, sigma={"distance": "2 mm", "dh": "2 mm"}).observations[0].name == name


def test_distances_that_can_be_read_in_two_ways_matter_only_to_sigmas_that_need_them(book):
    text = "Point,BS,FS,Distance\nA,1.4,,\nB,1.8,0.9,60\nC,0.7,1.1,130\nD,,1.9,170"
    assert len(book(text).observations) == 3
    with pytest.raises(InputError, match="two ways. Head it 'Set-up length .m.' or 'Chainage"):
        book(text, dh="1 mm/√km")
    for header, metres in ("Set-up length (m)", 170), ("Chainage (m)", 40):
        last = book(text.replace("Distance", header), dh="1 mm/√km").observations[-1]
        assert last.sigma == pytest.approx(0.001 * (metres / 1000) ** 0.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1.425,0.962\nB,1.873,1.108", "row 2: .*From,To,BS,FS"),
        ("A,1.425,\nB,,0.962\n,,1.108", "row 4: .*from a backsight above it"),
        ("A,1.425,\nB,1.8z3,0.962\nC,,1.108", "row 3: .*'1.8z3'"),
        ("A,1.425,\nB,,O.962", "row 3: .*'O.962'"),
        ("A,1425,\nB,,962", r"row 2: no staff reads 1425 m.*'BS \(mm\)'"),
        (",1.425,peg\n,,0.962", "row 2: .*'peg'"),
        ("A,1.425,", "no other sights"),
    ],
)
def test_what_is_unclear_is_refused(book, rows, message):
    with pytest.raises(InputError, match=message):
        book(f"Point,BS,FS\n{rows}")


@pytest.mark.parametrize("limit", ["MOST_CORRELATED", "MOST_COVARIANCES", "MOST_OBSERVATIONS"])
def test_a_book_has_the_size_limits_of_other_tables(book, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(InputError, match="too large"):
        book("Point,BS,IS\nA,1.5,\n" + "".join(f"P{n},,1.2\n" for n in range(5)))


@pytest.mark.parametrize(("name", "is_slip"), [("BM2", False), ("TP2", True)])
def test_a_run_may_open_on_a_published_level_but_not_at_a_change_point(book, name, is_slip):
    text = f"Point,BS,FS,RL\nBM1,1.4,,50\n{name},,0.9,50.5\n{name},1.0,,50.53\nBM1,,1.5,50.03"
    network = book(text)
    assert bool(disagreements(network)) == is_slip
    assert any("give 50.500, so a new run" in note for note in network.notes) != is_slip
    if not is_slip:
        (later,) = disagreements(book(text.replace("50.03", "50.13")))
        assert "row 5" in later and "give 50.030" in later


@pytest.mark.parametrize("sigma", ["2mm/setup", "2 mm per set-up", "2 mm/sqrt(setups)"])
def test_a_sigma_may_say_that_it_is_for_a_setup(book, sigma):
    network = book("Point,BS,FS\nA,1.4,\nB,,0.9", dh=sigma)
    assert network.observations[0].sigma == 0.002
    assert any("each dh to be one set-up" in note for note in network.notes)


def test_headers_may_be_abbreviated_and_have_their_unit_in_the_row_above(book):
    network = book("Pt,Staff (ft),,Inst. Ht\n,Bk rdg,Fwd rdg,\nA,4.5,,104.5\nB,,3.5,")
    assert network.values == pytest.approx([0.3048])
    assert not any("not used" in note for note in network.notes)
