"""The outlier widget against fresh adjustments of the spoilt network."""

import numpy as np
import pytest
from surveys import SPACE, levelling, survey, vector_survey

import geoteach
from geoteach.survey.centring import off_centre
from geoteach.widgets import OutlierExplorer

DAM = geoteach.datasets.lohmuehle()


@pytest.fixture(scope="module")
def built():
    return OutlierExplorer()


@pytest.fixture
def explorer(built):
    built.set(observation="5-6", error=4.5, station="1", east=0, north=0, removed=())
    return built


def assert_shows(explorer, clean, spoilt):
    fit = geoteach.adjust(spoilt)
    moves = np.linalg.norm(
        np.nan_to_num(fit.coordinates - geoteach.adjust(clean).coordinates), axis=1
    )
    assert (
        f"Point {clean.ids[moves.argmax()]} moves most: {1000 * moves.max():.1f} mm"
        in explorer.verdict
    )
    for test in (
        fit.w_test(),
        fit.tau_test(0.001),
        fit.global_test(geoteach.b_method(fit.dof).alpha),
    ):
        assert test.verdict in explorer.verdict


def drag(explorer, start, step=(0, 0)):
    """Press on the map and move, both in metres."""
    to_page = explorer._map.axes.transData - explorer._figure.transFigure
    press = (explorer._picture.pointer or [0])[0] + 1
    for end in (start, np.add(start, step)):
        explorer._picture.pointer = [press, *to_page.transform([start, end]).ravel().tolist()]


def test_opens_on_the_blunder_that_hides():
    explorer = OutlierExplorer()
    assert "flags nothing: the largest |w| is 3.20, on 6-5" in explorer.verdict
    assert_shows(explorer, DAM, DAM.with_blunder("5-6", arcsec=4.5))


def test_a_blunder_an_eccentricity_and_a_removal_together(explorer):
    explorer.set(observation="2-1", error=-6, station="3", east=2, north=-1, removed=("3-1",))
    spoilt = off_centre(DAM, "3", east=2, north=-1).with_blunder("2-1", arcsec=-6)
    assert_shows(explorer, DAM, spoilt.without("3-1"))


def test_removing_the_blunder_removes_its_effect(explorer):
    explorer.set(error=10, removed=("5-6",))
    assert_shows(explorer, DAM, DAM.without("5-6"))


def test_removing_too_much_is_reported(explorer):
    explorer.set(removed=("3-5", "3-4", "3-2", "3-1"))
    assert "r = 10" in explorer.verdict and "nor removed: 3-1" in explorer.verdict
    explorer.set(removed=DAM.labels)
    assert "No test is possible" in explorer.verdict and "nan" not in explorer.verdict
    explorer.set(removed=("3-5", "3-4"), observation="3-1", error=10)
    assert "3-2 and 3-1 (indistinguishable)" in explorer.verdict


def test_a_click_picks_a_direction_and_a_drag_turns_it(explorer):
    one, two = DAM.coordinates[:2, :2]
    knob = one + 0.35 * (two - one)
    drag(explorer, knob + [0, -1])
    assert "+4.50″ on 1-2" in explorer.verdict
    explorer.set(error=0)
    drag(explorer, knob, (0, -13))  # 1-2 looks east, so south is clockwise
    assert_shows(explorer, DAM, DAM.with_blunder("1-2", arcsec=6))


def test_dragging_a_station_shifts_its_instrument_to_the_scale_of_the_map(explorer):
    drag(explorer, DAM.coordinates[2, :2], explorer._map.magnification * np.array([0.002, -0.001]))
    assert_shows(explorer, DAM, off_centre(DAM, "3", east=2, north=-1))


@pytest.mark.parametrize("network", [survey().freed(), survey(SPACE), vector_survey()])
def test_other_networks(network):
    explorer, label = OutlierExplorer(network), network.labels[5]
    explorer.set(observation=label, error=20)
    assert_shows(explorer, network, network.with_blunder(label, mm=20))


def test_a_network_without_a_map_is_refused():
    with pytest.raises(geoteach.InputError, match="no map"):
        OutlierExplorer(levelling([("A", "B", 1), ("B", "A", -1)]))
