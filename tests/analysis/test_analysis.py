from numpy.testing import assert_allclose
from surveys import TRUTH, reading, survey

from geoteach import Network, Observation, Point, adjust, analyse, datasets


def test_a_suspect_that_was_needed_to_place_its_point_can_still_be_left_out():
    """Without the azimuth, three distances from points in line fit E and its mirror image."""
    known = {"A": (0, 0, 0), "B": (200, 0, 0), "C": (400, 0, 0)}
    rows = [
        Observation("distance", k, "E", reading("distance", p, TRUTH["C"]), 0.002)
        for k, p in known.items()
    ]
    rows.append(
        Observation("azimuth", "A", "E", reading("azimuth", known["A"], TRUTH["C"]) + 1e-3, 1e-5)
    )
    points = [Point(name, *place[:2], fixed="xy") for name, place in known.items()]
    analysis = analyse(Network([*points, Point("E")], rows))
    assert analysis.suspects == (3,)
    for fit in (analysis.without_suspects, analysis.without("azimuth A-E").adjustment):
        assert_allclose(fit.coordinates[3, :2], TRUTH["C"][:2], atol=1e-6)


def test_json_tells_plain_snooping_from_the_strategy():
    dam = datasets.lohmuehle().with_blunder("1-3", sigmas=-11).with_blunder("4-1", sigmas=-11)
    data = analyse(dam).to_dict()
    assert tuple(data["suspects"]) == adjust(dam).snoop().rows
    assert dam.index("3-1") in data["suspects"]  # innocent, and re-admitted by the strategy
    assert {dam.labels[row] for row in data["strategy_suspects"]} == {"1-3", "4-1"}


def test_the_control_is_not_passed_while_blunders_are_left():
    last = adjust(survey(noise=20)).strategy(max_blunders=2).steps[-1]
    assert (last.kind, last.passed) == ("control", None) and "not tested" in last.reason
