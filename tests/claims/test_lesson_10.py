"""What lesson 10 concludes beyond its own cells, with other random errors and other sizes."""

import numpy as np
import pytest

import geoteach
from geoteach.survey.centring import centring_errors
from geoteach.units import ARCSEC, MM

DAM = geoteach.datasets.lohmuehle()
CLEAN = geoteach.adjust(DAM)
NOISE = np.random.default_rng(110).normal(0, DAM.sigmas, (10_000, 27))


def off_centre(east, north):
    return centring_errors(DAM, "3", np.array([east, north]) * MM, CLEAN.coordinates)


def sizes_of_w(errors):
    return abs((NOISE + errors) @ CLEAN.M.T) / np.sqrt(CLEAN.Qv.diagonal())


def test_an_offset_to_the_east_is_usually_noticed_and_one_to_the_north_is_not():
    east, north = (sizes_of_w(off_centre(*way)).max(axis=1) > 3.29 for way in [(1, 0), (0, 1)])
    assert east.mean() > 0.75 and north.mean() < 0.25


def test_the_patterns_of_exercise_3_and_the_drawing():
    assert off_centre(1, 0)[9:13] / ARCSEC == pytest.approx([-2.25, 0.07, 0.39, 4.20], abs=0.005)
    assert off_centre(0, 1)[9:13] / ARCSEC == pytest.approx([0.36, 1.72, 1.32, -1.67], abs=0.005)


def test_tau_hardly_grows_while_w_grows_fourfold():
    largest = []
    for east in (1, 5):
        sizes = sizes_of_w(off_centre(east, 0))
        sigma0 = np.sqrt(sizes**2 @ CLEAN.redundancy / 13)
        largest.append(np.median([sizes.max(axis=1), sizes.max(axis=1) / sigma0], axis=1))
    w_growth, tau_growth = largest[1] / largest[0]
    assert w_growth > 4 and tau_growth < 1.3


@pytest.mark.parametrize(("label", "least"), [("5-6", 0.5), ("6-3", 0.95)])
def test_how_often_the_widgets_blunder_is_found(label, least):
    row = DAM.index(label)
    sizes = sizes_of_w(4.8 * ARCSEC * np.eye(27)[row])
    assert np.mean((sizes.max(axis=1) > 3.29) & (sizes.argmax(axis=1) == row)) > least


@pytest.mark.parametrize(("wrong", "much"), [("5-6", True), ("4-2", False), ("3-1", False)])
def test_removing_the_good_end_of_a_line_increases_the_damage(wrong, much):
    shifts = []
    for network in (DAM, DAM.without(wrong[::-1])):
        errors = 5 * ARCSEC * (np.array(network.labels) == wrong)
        shifts.append(np.linalg.norm(geoteach.adjust(network).shift(errors)[:8]))
    assert shifts[1] > shifts[0] and (shifts[1] > 1.5 * shifts[0]) == much


def test_one_removal_leaves_from_a_fifth_to_more_than_all_of_a_centring_errors_damage():
    left = []
    for station in DAM.ids:
        for offset in np.eye(2) * MM:
            errors = centring_errors(DAM, station, offset, CLEAN.coordinates)
            row = np.argmax(abs(CLEAN.M @ errors) / np.sqrt(CLEAN.redundancy))
            after = geoteach.adjust(DAM.without(int(row))).shift(np.delete(errors, row))
            left.append(abs(after[:8]).max() / abs(CLEAN.shift(errors)[:8]).max())
    assert min(left) == pytest.approx(0.2, abs=0.03) and np.median(left) > 0.5 and max(left) > 1


def test_the_removal_of_5_6_is_unbiased_unless_the_surveys_are_chosen_by_its_w():
    row = DAM.index("5-6")
    sizes = sizes_of_w(4.5 * ARCSEC * np.eye(27)[row])
    east = geoteach.adjust(DAM.without(row)).shift(np.delete(NOISE, row, axis=1).T)[2] / MM
    assert abs(east.mean()) < 0.05 and east[sizes[:, row] > 3.29].mean() < -0.5
