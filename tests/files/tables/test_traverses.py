"""Traverse sheets, as textbooks and students lay them out, and vectors headed dE, dN, dU."""

import cmath
import math
import re

import numpy as np
import pytest

import geoteach
from geoteach import InputError
from geoteach.files.tables.headers import TRAVERSE, kind_of
from geoteach.files.tables.sheets import split_text

SIGMA = {"angle": "5″", "azimuth": "10″", "distance": "3 mm", "vector": "5 mm"}


def dms(degrees, form="{}°{:02}′{:05.2f}″"):
    minutes, hundredths = divmod(round(degrees * 360_000), 6000)
    return form.format(*divmod(minutes, 60), hundredths / 100)


def survey(seed):
    """A simulated loop that runs either way: its points, and the cells of each station's row."""
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 8)
    way = (-1) ** seed
    turns = way * (np.arange(count) + rng.uniform(-0.25, 0.25, count)) / count + rng.uniform()
    places = rng.uniform(100, 200, count) * np.exp(2j * np.pi * turns)  # north + i east
    names = "ABCDEFG"[:count]
    rows = []
    for n, at in enumerate(names):
        ahead, behind = places[(n + 1) % count] - places[n], places[n - 1] - places[n]
        right = math.degrees(cmath.phase(ahead / behind)) % 360
        azimuth = math.degrees(cmath.phase(ahead)) % 360
        interior = 360 - right if way > 0 else right
        acute = math.degrees(math.atan(abs(ahead.imag / ahead.real)))
        rows.append(
            {
                "at": at,
                "back": names[n - 1],
                "to": names[(n + 1) % count],
                "right": dms(right),
                "parts": dms(right, "{},{},{}"),
                "left": dms(360 - right),
                "interior": dms(interior),
                "exterior": dms(360 - interior),
                "deflection": dms(abs(right - 180)),
                "hand": "R" if right > 180 else "L",
                "sign": "" if right > 180 else "-",
                "azimuth": dms(azimuth, "{}-{}-{}"),
                "azimuth_parts": dms(azimuth, "{},{},{}"),
                "acute": dms(acute),
                "acute_parts": dms(acute, "{},{},{}"),
                "pole": "N" if ahead.real > 0 else "S",
                "side": "E" if ahead.imag > 0 else "W",
                "east": f"{places[n].imag:.1f}",
                "north": f"{places[n].real:.1f}",
                "length": f"{abs(ahead):.4f}",
                "before": f"{abs(behind):.4f}",
            }
        )
    return dict(zip(names, places, strict=True)), rows


def control(places, count):
    lines = [f"{name},{places[name].imag},{places[name].real},yes" for name in "ABC"[:count]]
    return "\n".join(["Point,Easting,Northing,Fixed", *lines])


def sheet(rows, header, row, end=""):
    total = sum(float(cells["length"]) for cells in rows)
    lines = [header, *(row.format(**cells) for cells in rows), end.format(total=total, **rows[0])]
    return "\n".join(lines)


#: A header, the form of a row, and what follows the last. Two fixed points are enough for these.
LAYOUTS = [
    ("At,From,To,Angle,Distance", "{at},{back},{to},{right},{length}", "Σ,,,900 00 00,{total}"),
    ("From,Station,To,Horizontal angle,Length", "{back},{at},{to},{right},{length}"),
    ("At,From,To,Angle,Distance", "{at},{back},{to},{right},{before}"),
    ("Station,BS,FS,Angle,Distance", "{at},{back},{to},{right},{length}", ",,,900 0 0,{total}"),
    ("Station,BS,FS,Deg,Min,Sec,Distance", "{at},{back},{to},{parts},{length}"),
    ("Station,BS,FS,Angle,,,Distance", "{at},{back},{to},{parts},{length}"),
    ("Stn,BS,FS,Observed angle,,,Distance\n,,,°,′,″,(m)", "{at},{back},{to},{parts},{length}"),
    ("Occupied,Backsight,Foresight,Angle left,HD", "{at},{back},{to},{left},{length}"),
    (
        "Station,BS,FS,Angle,Back distance,Fore distance",
        "{at},{back},{to},{right},{before},{length}",
    ),
    ("At,From,To,Angle D,Angle M,Angle S,Distance", "{at},{back},{to},{parts},{length}"),
    ("Station,Angle right,Length", "{at},{right},\n{at}-{to},,{length}"),
    ("Station,Bearing,Length", "{at}-{to},{azimuth},{length}"),
    ("At,From,To,Angle,HD", "{at},{back},{to},{right},{length}", ",,Sum,900 0 0,{total}"),
    ("Occ. Pt.,BS Pt.,FS Pt.,Angle Rt.,Dist.", "{at},{back},{to},{right},{length}"),
    ("Point,RO,Foresight,Angle,Distance", "{at},{back},{to},{right},{length}"),
    ('From Stn,To Stn,WCB,RB,"Length, m"', "{at},{to},{azimuth},{pole}{acute}{side},{length}"),
    ("Station,To,Angle right,Length", "{at},{to},{right},{length}"),
    ("Station,Angle to the right,Distance", "{at},{right},{length}", "Sum,900 0 0,\nError,0 0 5,"),
    ("Point,Clockwise angle,Distance", "{at},{right},{before}"),
    ("Station,Angle right,Distance from previous", "{at},{right},{before}"),
    ("Station,Angle right,Length", "{at},{right},\n,,{length}", "{at},,\n,900 0 0,{total}"),
    ("Station,Angle right,Line,Length", "{at},{right},{at}{to},{length}"),
    ("Station,Deflection angle,Distance", "{at},{deflection} {hand},{length}", "{at},,"),
    ("Station,Deflection,Distance", "{at},{sign}{deflection},{length}"),
    ("Station,Deflection,L/R,Distance", "{at},{deflection},{hand},{length}"),
    (
        "Station,Angle right,Adjusted angle,WCB,Length,ΔE,ΔN",
        "{at},{right},0,{azimuth},{length},1,2",
    ),
    ("From,To,Bearing,Length", "{at},{to},{azimuth},{length}", "Perimeter,,,{total}"),
    ("Course,Bearing,Length,Latitude,Departure", "{at}-{to},{pole} {acute} {side},{length},1,2"),
    ("Line,W.C.B.,,,Length (m)\n,D,M,S,", "{at}{to},{azimuth_parts},{length}"),
    ("Line,N/S,Bearing,Min,Sec,E/W,Distance", "{at} to {to},{pole},{acute_parts},{side},{length}"),
    ("Station,Azimuth,Distance", "{at},,\n,{azimuth},{length}", "{at},,"),
    ("Station,Azimuth,Distance", "{at},{azimuth},{length}", "{at},,"),
    ("Inst. Stn,Bk Stn,Fwd Stn,Obs. Rt. Ang.,Hor. Len.", "{at},{back},{to},{right},{length}"),
    ("Stn,BS,FS,angle dd,angle mm,angle ss,hor dist", "{at},{back},{to},{parts},{length}"),
    ("From,To,NS,Deg,Min,Sec,EW,Distance", "{at},{to},{pole},{acute_parts},{side},{length}"),
    ("Set-up,From,To,Angle,Distance At-To", "{at},{back},{to},{right},{length}"),
    ("Setup,RO,Target,Horizontal angle,HD", "{at},{back},{to},{right},{length}"),
    ("Station,Angle right,Distance", "{back}-{at}-{to},{right},{length}"),
    ("Station,BS,Angle,Distance", "{at},{back},{right},{length}"),
    ("Stn,Angle right,Int. angle (min),Int. angle (sec),Length", "{at},{parts},{length}"),
]
#: These need a third, as they do not say which way the loop runs.
UNHANDED = [
    ("Station,Backsight,Foresight,Interior angle,Distance", "{at},{back},{to},{interior},{length}"),
    ("Station,Exterior angle,Distance", "{at},{exterior},{length}"),
    ("Station,Included angle,Side,Length", "{at},{interior},{at}-{to},{length}"),
    ("Station,Angle,Distance", "{at},{interior},{length}"),
    ("Angle,Observed value,Length", "{back}{at}{to},{interior},{length}"),
]


def assert_recovered(network, places):
    angles = [one for one in network.observations if one.type != "distance"]
    assert "".join(one.start for one in angles) == "".join(places)
    for one in network.observations:
        line = places[one.end] - places[one.start]
        if one.type == "distance":
            assert one.value == pytest.approx(abs(line), abs=1e-4)
        else:
            zero = places[one.back] - places[one.start] if one.back else 1
            assert cmath.exp(1j * one.value) == pytest.approx(
                line / zero / abs(line / zero), abs=1e-7
            )
    legs = {frozenset(one.points) for one in network.observations if one.type == "distance"}
    assert len(legs) == len(places)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[0])
def test_each_layout_gives_back_the_simulated_loop(read, layout):
    for seed in range(4):
        places, rows = survey(seed)
        if "{sign}" not in layout[1] or any(row["sign"] for row in rows):
            assert_recovered(read(sheet(rows, *layout), control(places, 2), sigma=SIGMA), places)


@pytest.mark.parametrize("layout", UNHANDED, ids=lambda layout: layout[0])
def test_only_control_that_excludes_the_mirror_image_settles_which_way_a_loop_runs(read, layout):
    for seed in range(6):
        places, rows = survey(seed)
        text = sheet(rows, *layout)
        network = read(text, control(places, 3), sigma=SIGMA)
        assert_recovered(network, places)
        assert any("only that fits the control" in note for note in network.notes)
        with pytest.raises(InputError, match="mirror image") as asked:
            read(text, control(places, 2), sigma=SIGMA)
        way = "anticlockwise" if seed % 2 else "clockwise"
        advice = re.search(f"run {way}[^']*'(.*?)'", str(asked.value))[1]
        text = text.replace(re.search("'(.*?)'", str(asked.value))[1], advice)
        assert_recovered(read(text, control(places, 2), sigma=SIGMA), places)


@pytest.mark.parametrize(("header", "cells"), [("WCB", "{azimuth}"), ("N,E", "{north},{east}")])
def test_the_sheets_own_bearings_or_coordinates_show_which_way_it_runs(read, header, cells):
    for seed in range(4):
        places, rows = survey(seed)
        text = sheet(
            rows, f"Stn,Interior angle,Length,{header}", "{at},{interior},{length}," + cells
        )
        assert_recovered(read(text, control(places, 2), sigma=SIGMA), places)


def test_angle_left_is_face_left_if_the_control_shows_it(read):
    places, rows = survey(0)
    text = sheet(rows, "Station,BS,FS,Angle left,HD", "{at},{back},{to},{right},{length}")
    assert_recovered(read(text, control(places, 3), sigma=SIGMA), places)


def test_bearings_may_be_due_west_and_lengths_in_the_feet_of_the_title(read):
    text = "Distances in feet\nCourse,Bearing,Length\nAB,Due West,100\nBC,South,10"
    assert read(text, sigma=SIGMA).values == pytest.approx([1.5 * math.pi, 30.48, math.pi, 3.048])


def test_dh_beside_de_and_dn_stays_levelled_if_only_it_has_a_sigma(read):
    (one,) = read("From,To,dE,dN,dH\nA,B,1,2,3", sigma={"dh": "2 mm"}).observations
    assert (one.name, one.value) == ("dh A-B", 3)


def test_the_control_is_read_in_its_own_axes(read):
    places, rows = survey(0)
    points = control(places, 3).replace("Easting,Northing", "y (east),x (north)")
    assert_recovered(read(sheet(rows, *UNHANDED[0]), points, sigma=SIGMA), places)


def test_control_in_a_straight_line_cannot_exclude_the_mirror_image(read):
    text = "At,From,To,Interior angle,Distance\nA,D,B,45°,100\nB,A,C,180°,100\nC,B,D,45°,141.421"
    points = "id,x,y,fixed\nA,0,0,yes\nB,100,0.01,yes\nC,200,0,yes"
    with pytest.raises(InputError, match="mirror image"):
        read(text + "\nD,C,A,90°,141.421", points, sigma=SIGMA)


def test_a_link_traverse_in_running_order_has_its_references_first_and_last(read):
    text = "Station,Angle,Distance\nR,,\nA,90°,100\nB,270°,50\nC,90°,\nS,,"
    points = "id,x,y,fixed\nR,0,100,yes\nA,0,0,yes\nC,100,-50,yes\nS,300,-50,yes"
    network = read(text, points, sigma=SIGMA)
    labels = "angle R-A-B, distance A-B, angle A-B-C, distance B-C, angle B-C-S"
    assert ", ".join(one.name for one in network.observations) == labels
    assert geoteach.adjust(network).vtpv < 1e-6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Station,Angle,Distance\nA,170°,90\nB,200°,80\nC,150°,", "'Backsight' and 'Foresight'"),
        ("From,To,Deg,Min,Sec,Length\nA,B,10,0,0,90\nB,C,20,0,0,80", "'Angle' or 'Bearing'"),
        ("Station,Angle right,Length\nA,60°,9\nB,60°,9\nC,60°,9", "'Distance to next' or"),
        ("Station,Deflection,Distance to next\nA,120°,9\nB,120°,9\nC,120°,9", "'Deflection left'"),
        ("Line,Angle,Length\nAB,60°,9\nBC,60°,9", "a column 'Station'"),
        ("Tripod,Back stn,Fore stn,Angle\nA,C,B,60°\nB,A,C,60°", "a column 'Station'"),
        ("Angle,Mean angle,Length\n60°,60°,9\n70°,70°,9", "a column 'Station'"),
        ("Line,Bearing,Length\nA-1-B-2,60°,9", "row 2: .*'A to B'"),
        ("At,From,To,Angle,Deflection\nA,B,C,190°,10° R", "row 2: .*give one angle"),
        ("At,From,To,Deg,Min,Sec\nA,B,C,10,61,0", "row 2.*61 minutes"),
        ("At,From,To,Deg,Min,Sec\nA,B,C,10,,5", r"row 2.*'10 \?′ 5'"),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, sigma=SIGMA)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Station,BS,FS,Angle left,Angle right\nA,B,C,10°,10°", "angle B-A-C, angle B-A-C"),
        ("Station,BS,FS,Angle,Azimuth\nA,B,C,10°,20°", "angle B-A-C, azimuth A-C"),
        ("Station,BS,FS,Angle,WCB,Line,dE,dN\nA,B,C,10°,20°,7,1,2", "angle B-A-C"),
        ("Station,Target,Horizontal angle\nA,B,10°\nB,A,20°", "direction A-B, direction B-A"),
        ("From,To,Azimuth,HD,Length\nA,B,10°,5,6", "azimuth A-B, distance A-B"),
        ("Station,BS,FS,Angle,sigma (″),Correction (′)\nA,B,C,10°,5,1", "angle B-A-C"),
        ("Station,BS,FS,Hz angle,Azimuth\nA,B,C,10°,20°", "angle B-A-C, azimuth A-C"),
        ("Station,BS,FS,Angle,Deg,Min,Sec\nA,B,C,10°,10,0,0", "angle B-A-C"),
        ("Station,BS,FS,Angle,HD,Back distance\nA,B,C,10°,5,6", "angle B-A-C, distance A-C"),
        ("Station,Target,Hz,RO\nA,B,10°,B\nA,C,20°,B", "direction A-B, direction A-C"),
        ("From,To,Azimuth,m\nA,B,10°,3", "azimuth A-B"),
        ("From,To,Distance,dE,dN\nA,B,5,3,4", "distance A-B"),
    ],
)
def test_tables_of_pointings_keep_their_meaning(read, text, labels):
    network = read(text, sigma=SIGMA | {"direction": "1″"})
    assert ", ".join(one.name for one in network.observations) == labels
    assert network.values[0] in (pytest.approx(math.radians(10)), 5)


@pytest.mark.parametrize(
    "header", ["dE,dN,dU", "ΔE,∆ North,dH", "dEast,delta N,Δh", "dE (m),dN,dz"]
)
@pytest.mark.parametrize(("axes", "x", "y"), [("en", 1, 2), ("ne", 2, 1), ("sw", -2, -1)])
def test_a_vector_by_the_compass_is_turned_to_the_axes(read, header, axes, x, y):
    network = read(f"From,To,{header}\nA,B,1,2,3", sigma=SIGMA, axes=axes)
    assert {one.type: one.value for one in network.observations} == {"dx": x, "dy": y, "dz": 3}


def test_the_correlation_of_a_vector_turns_with_it(read):
    text = "type,from,to,value,sigma,corr dE\ndE,A,B,1,2,\ndN,A,B,2,3,0.4"
    network = read(text, axes="es")
    assert (list(network.values), network.correlations[0].matrix[0, 1]) == ([1, -2], -0.4)


def test_a_target_without_a_reading_is_noted(read):
    network = read("From,To,HD\nA,B,5\nB,C,n/a", sigma={"distance": "1 mm"})
    assert "obs.csv, row 3 is the first that has a target but no reading." in network.notes


def test_control_with_a_column_of_bearings_is_still_a_table_of_points():
    assert kind_of(split_text("a", "Station,E,N,Bearing\nA,1,2,10°")) == "points"
    assert kind_of(split_text("a", "Station,Angle,Distance,E,N\nA,10°,5,1,2")) == TRAVERSE


def test_the_parts_of_an_angle_may_stand_in_any_order(read):
    network = read("Sec,Min,Deg,FS,BS,Station\n36.0,30.0,10.0,C,B,A", sigma=SIGMA)
    assert network.values == pytest.approx([math.radians(10.51)])


@pytest.mark.parametrize(("way", "seed"), [("clockwise", 0), ("counter-clockwise", 1)])
def test_the_title_may_say_which_way_the_loop_runs_but_not_by_its_angles(read, way, seed):
    places, rows = survey(seed)
    text = sheet(rows, *UNHANDED[0])
    network = read(f"Traverse run {way}\n{text}", control(places, 2), sigma=SIGMA)
    assert_recovered(network, places)
    with pytest.raises(InputError, match="mirror image"):
        read(f"Traverse angles read {way}\n{text}", control(places, 2), sigma=SIGMA)


def test_the_last_foresight_of_a_link_is_not_taken_to_be_its_first_station(read):
    text = "Station,BS,Angle right,Distance to next\nA,R,90°,100\nB,A,270°,50\nC,B,"
    assert read(text + ",", sigma=SIGMA).labels[-2:] == ("angle A-B-C", "distance B-C")
    with pytest.raises(InputError, match="do not close a loop"):
        read(text + "90°,", sigma=SIGMA)


def test_a_reworded_header_gives_way_to_a_listed_one(read):
    network = read("At,From,To,Angle,Field dist,HD\nA,B,C,10°,5,6", sigma=SIGMA)
    assert network.values[1] == 6


def test_numbered_setups_beside_lines_are_not_stations(read):
    network = read("Setup,Line,Bearing,Length\n1,AB,10°,5\n2,BC,20°,6", sigma=SIGMA)
    assert network.ids == ("A", "B", "C")
