"""The columns use, face, centring, setup and epoch."""

import numpy as np
import pytest

from geoteach import InputError


def table(header, *cells):
    rows = [f"hz,A,P{number},1 2 3,1,{cell}" for number, cell in enumerate(cells)]
    return "\n".join([f"type,from,to,value,sigma,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "cells"),
    [("use", ["", "No", "yes", "FALSE", "1.0"]), ("Exclude", ["", "x", "no", "1", "0"])],
)
def test_rejected_readings_keep_their_positions(read, header, cells):
    network = read(table(header, *cells))
    assert [(position, one.end) for position, one in network.rejected] == [(1, "P1"), (3, "P3")]
    assert (list(network.positions), network.ids) == ([0, 2, 4], ("A", "P0", "P2", "P4"))


def test_a_rejected_component_leaves_its_block(read):
    network = read(
        "type,from,to,value,sigma,corr dx,corr dy,use\n"
        "dx,A,B,1,2,,,\ndy,A,B,2,3,0.5,,no\ndz,A,B,3,4,-0.25,0.1,"
    )
    np.testing.assert_allclose(network.covariance.toarray() * 1e6, [[4, -2], [-2, 16]])


def test_faces_are_written_in_many_ways(read):
    network = read(table("face", "1", "II", "L", "FR", "", "2.0", "Face Left"))
    assert [one.face for one in network.observations] == [1, 2, 1, 2, 0, 2, 1]


def test_the_column_of_centring_wins_over_the_default(read):
    text = table("centering", "2", "", "0", "0.003 m") + "\ndh,A,P0,1,1,2"
    found = [one.centring for one in read(text, centring="1 mm").observations]
    assert found == [0.002, 0.001, 0, 0.003, 0]


def test_no_orientation_outlasts_a_set_up_or_an_epoch(read):
    network = read(table("epoch,setup,round", "May,1,1", "May,1,2", "May,2,1", "June,1,1"))
    assert len(network.sets()) == 4
    found = [(one.epoch, one.setup) for one in network.observations]
    assert found == [("May", "1"), ("May", "1"), ("May", "2"), ("June", "1")]
    assert list(read(table("setup,epoch", "a,May", "b,May")).sets()) == [("A", "a"), ("A", "b")]


@pytest.mark.parametrize("header", ["use", "face", "centring"])
def test_a_remark_that_has_one_of_these_names_is_not_read(read, header):
    network = read(table(header, "forced", "north wall"))
    assert len(network.observations) == 2 and f"'{header}' was not used" in network.notes[0]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("use", ["yes", "maybe"], "row 3: use is 'maybe'"),
        ("use", ["", "x"], "row 3: use is 'x'"),
        ("use", ["no", "no"], "every reading"),
        ("centring", ["1", "0.001"], "row 3: .*too small to believe"),
        ("face", ["1", "3"], "row 3: face is '3'"),
        ("centring", ["1", "-1"], "row 3: centring is '-1'"),
    ],
)
def test_an_unclear_mark_is_refused(read, header, cells, message):
    with pytest.raises(InputError, match=message):
        read(table(header, *cells))
