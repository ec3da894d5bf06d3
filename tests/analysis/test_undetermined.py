from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from geoteach import Network, Observation, Point, UndeterminedError, analyse, compare, datasets

DAM = datasets.lohmuehle()


def with_first(network, points, readings):
    return replace(
        network, points=[*points, *network.points], observations=[*readings, *network.observations]
    )


def distance(start, end, value=50.0):
    return Observation("distance", start, end, value, 0.002)


def levelled(*lines):
    return [Observation("dh", start, end, value, 0.001) for start, end, value in lines]


@pytest.mark.parametrize("rough", [(), (30.0, 40.0)])
def test_a_lone_point_is_left_out_and_the_rest_keeps_its_results_and_places(rough):
    faulty = DAM.with_blunder("3-4", arcsec=20)
    network = with_first(faulty, [Point("ELDER", *rough)], [distance("1", "ELDER")])
    analysis = analyse(network, drop_undetermined=True)
    data, alone = analysis.to_dict(), analyse(faulty).to_dict()
    assert data["vtpv"] == pytest.approx(alone["vtpv"])
    assert data["points"].keys() == alone["points"].keys()
    assert data["findings"][0]["observations"] == [DAM.index("3-4") + 1]
    assert [one["to"] for one in data["observations"] if one["rejected"]] == ["ELDER"]
    assert "ELDER, with 1 reading (distance 1-ELDER)" in analysis.verdict
    assert "Nothing has been removed" not in analysis.verdict
    assert list(analysis.tables()["rejected"].index) == ["distance 1-ELDER"]


def test_without_the_flag_the_error_names_it_and_a_similar_name_but_not_a_series():
    points = [Point("BM1", z=5.0, fixed="z"), *map(Point, ["TP1", "TP2", "TP3", "tp1", "X"])]
    lines = [("BM1", "TP1", 1), ("TP1", "TP2", 1), ("TP2", "BM1", -2), ("tp1", "X", 1)]
    with pytest.raises(UndeterminedError) as caught:
        analyse(Network(points[:3] + points[4:], levelled(*lines)))
    notes = " ".join(caught.value.__notes__)
    assert "tp1 is like TP1" in notes and "--drop-undetermined" in notes
    with pytest.raises(UndeterminedError) as caught:
        analyse(Network(points[:4], levelled(*lines[:3])))
    assert "is like" not in " ".join(caught.value.__notes__)


def test_compare_does_not_offer_a_flag_that_it_lacks():
    network = with_first(DAM, [Point("ELDER")], [distance("1", "ELDER")])
    with pytest.raises(UndeterminedError) as caught:
        compare(network, network)
    assert "--drop" not in f"{caught.value} {getattr(caught.value, '__notes__', '')}"


def test_a_levelled_point_keeps_its_height_and_one_that_has_none_goes_in_a_second_step():
    points = [Point("P"), Point("Q"), Point("R"), Point("BM", z=5.0, fixed="z")]
    lines = levelled(("BM", "P", 1.0), ("P", "BM", -1.002), ("Q", "R", 1.0))
    network = with_first(DAM, points, [distance("1", "P"), distance("1", "Q"), *lines])
    data = analyse(network, drop_undetermined=True).to_dict()
    assert data["points"].keys() == {"P", "BM", *DAM.ids}
    assert_allclose(list(data["points"]["P"].values()), [6.001])


@pytest.mark.parametrize("control", ["cut off", "in the smaller part"])
def test_a_survey_that_misses_its_control_is_not_dropped(control):
    ring = levelled(("A", "B", 1), ("B", "C", 1), ("C", "A", -2))
    points = [Point("BM", z=5.0, fixed="z"), *map(Point, "ABCX")]
    network = Network(points, [*ring, *levelled(("BM", "X", 1))])
    if control == "cut off":
        network = with_first(
            DAM.freed(), [Point("F", 0.0, 0.0, fixed="xy"), Point("X")], [distance("F", "X")]
        )
    with pytest.raises(UndeterminedError, match="not an extra unknown, the control or most"):
        analyse(network, drop_undetermined=True)


def test_switching_off_goes_on_dropping_and_never_says_that_nothing_was_removed():
    twice = [distance("1", "P"), Observation("azimuth", "1", "P", 1.0, 1e-5)]
    network = with_first(DAM.with_blunder("3-4", arcsec=20), [Point("P")], twice)
    analysis = analyse(network, drop_undetermined=True)
    assert "Nothing has been removed" in analysis.verdict
    assert "Nothing has been removed" not in analysis.without("direction 1-3").verdict
    assert "P" not in analysis.without("distance 1-P").network.ids
