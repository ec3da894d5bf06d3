"""Datum points that cannot carry the datum are not replaced in silence."""

from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from geoteach import adjust, analyse, compare, datasets

DAM = datasets.lohmuehle()


def marked(network, names, **marks):
    free = [replace(point, fixed="", datum="") for point in network.points]
    return replace(network, points=[replace(p, **marks) if p.id in names else p for p in free])


def datum_notes(fit):
    return [note for note in fit.notes if "marked as datum" in note]


def test_one_datum_point_in_a_plane_network_is_replaced_with_a_note():
    network = marked(DAM, ["5"], datum="xy")
    fit = adjust(network)
    (note,) = datum_notes(fit)
    assert "at 5," in note and "rests on the points with given coordinates" in note
    assert_allclose(fit.sigma_x, adjust(marked(DAM, DAM.ids, datum="xy")).sigma_x)
    assert note in " ".join(str(analyse(network)).split())


@pytest.mark.parametrize("axes", ["x", "z"])
def test_many_points_marked_on_the_wrong_axes_get_the_note_too(axes):
    assert datum_notes(adjust(marked(DAM, DAM.ids, datum=axes)))


def test_there_is_no_note_if_the_marks_are_enough_or_if_there_are_none():
    levelling = datasets.levelling_loops()
    networks = [DAM, DAM.freed(), marked(DAM, []), marked(levelling, levelling.ids[:1], datum="z")]
    assert [datum_notes(adjust(network)) for network in networks] == [[]] * 4


def test_a_comparison_chooses_its_own_datum_and_so_leaves_the_note_out():
    network = marked(DAM, ["5"], fixed="xy")
    assert datum_notes(adjust(network.freed()))
    assert "marked as datum" not in " ".join(str(compare(network, network)).split())
