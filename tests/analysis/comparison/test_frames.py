"""The result depends on neither the datum, the frame nor the order of the input."""

from dataclasses import replace

import numpy as np
import pytest
from monitored import LEVEL, PLANE, SITE, SPACE, epoch, in_mm, pair, placed

from geoteach import InputError, Network, Observation, Point, UndeterminedError, compare
from geoteach.analysis.comparison.cautions import cautions

MOVES = {"F": (12, -9, 10)}


def turned(angle, scale=1.0):
    cos, sin = scale * np.cos(angle), scale * np.sin(angle)
    return lambda x, y, z: (5e5 + cos * x - sin * y, 6e6 + sin * x + cos * y, z + 40)


def same(one, other):
    assert (set(one.stable), set(one.moved)) == (set(other.stable), set(other.moved))
    assert one.statistics == pytest.approx(other.statistics, rel=1e-3, abs=1e-3)
    for name in one.displacements:
        assert in_mm(one, name) == pytest.approx(in_mm(other, name), abs=2e-3)


@pytest.mark.parametrize(
    "kinds", [LEVEL, PLANE, SPACE, ("direction",), ("distance",), ("direction", "zenith")]
)
@pytest.mark.parametrize("place", [turned(2.0), turned(np.pi, 1.001), lambda *_: ()])
def test_the_later_epoch_may_lie_in_any_frame(kinds, place):
    first, later = epoch(0, kinds), epoch(1, kinds, MOVES)
    found = pair(first, placed(later, place))
    assert found.moved == ("F",)
    same(found, pair(first, later))


@pytest.mark.parametrize(
    ("kind", "place"),
    [
        ("distance", lambda x, y, z: (-x, y, z)),
        ("slope", lambda x, y, z: (z, x, y)),
        ("slope", lambda x, y, z: (x, y, -z)),
    ],
)
def test_lengths_alone_may_be_mirrored_or_tilted(kind, place):
    first, later = epoch(0, [kind]), epoch(1, [kind], MOVES)
    same(pair(first, placed(later, place)), pair(first, later))


def test_displacements_are_in_the_axes_of_whichever_epoch_has_some():
    first, later = epoch(0), epoch(1, moves=MOVES)
    bare = [placed(network, lambda *_: ()) for network in (first, later)]
    same(pair(bare[0], later), pair(first, later))
    assert not cautions(pair(bare[0], later))
    nowhere = pair(*bare)
    assert [caution.kind for caution in cautions(nowhere)] == ["frame"]
    assert np.hypot(*in_mm(nowhere, "F")) == pytest.approx(15, abs=1.5)


def test_the_epochs_may_name_their_axes_differently():
    first, later = epoch(0, ("azimuth", "distance")), epoch(1, ("azimuth", "distance"), MOVES)
    south_west = replace(placed(later, lambda x, y, z: (-y, -x, z)), axes="sw")
    same(pair(first, south_west), pair(first, later))
    east, north = in_mm(pair(later, first), "F")
    assert in_mm(pair(south_west, first), "F") == pytest.approx([-north, -east], abs=1e-3)


@pytest.mark.parametrize("kinds", [LEVEL, PLANE, SPACE])
def test_neither_the_marks_nor_the_order_nor_the_sense_of_time_matter(kinds):
    def shuffled(network):
        return replace(
            network, points=network.points[::-1], observations=network.observations[::-1]
        )

    plain = pair(epoch(0, kinds), epoch(1, kinds, MOVES))
    first, later = epoch(0, kinds, fixed="AB"), epoch(1, kinds, MOVES, fixed="CFG")
    same(pair(shuffled(first), later, reference=list(SITE)), plain)
    same(pair(first, shuffled(later), reference=list(SITE)), plain)
    backwards = pair(later, first, reference=list(SITE))
    assert in_mm(backwards, "F") == pytest.approx(-in_mm(plain, "F"), abs=2e-3)


@pytest.mark.parametrize(
    ("old", "new", "axes"),
    [
        (SPACE, LEVEL, "z"),
        (PLANE, SPACE, "xy"),
        (("dx", "dy", "dz"), SPACE, "xyz"),
        (PLANE, ("direction",), "xy"),
        (("direction",), ("azimuth", "distance"), "xy"),
    ],
)
def test_epochs_of_different_kinds_are_compared_in_what_they_share(old, new, axes):
    found = pair(epoch(0, old), epoch(1, new, MOVES, stations="ABCDE"))
    assert found.moved == ("F",)
    assert "".join(found.displacements["F"]) == axes
    assert in_mm(found, "F") == pytest.approx([MOVES["F"]["xyz".index(a)] for a in axes], abs=2.5)


def test_a_shared_table_of_points_may_hold_points_that_an_epoch_lacks():
    first = epoch(0)
    later = epoch(1, moves=MOVES, stations="BCD", site={k: SITE[k] for k in "BCDEFG"})
    result = compare(first, replace(later, points=first.points))
    assert result.comparisons[0].moved == ("F",)
    assert "not in both epoch0 and epoch1: A." in result.verdict


def test_a_fixed_backsight_that_comes_loose_is_left_out():
    def with_spire(network):
        sight = replace(network.observations[0], end="spire")
        points = [*network.points, Point("spire", 3000, 200, fixed="xy")]
        return replace(network, points=points, observations=[*network.observations, sight])

    result = compare(*(with_spire(epoch(k, moves=k and MOVES, fixed="ABC")) for k in (0, 1)))
    assert result.comparisons[0].moved == ("F",)
    assert "the fixed points spire" in result.verdict


def test_a_point_that_is_not_determined_is_an_error():
    first = epoch(0)
    sight = replace(first.observations[0], end="X")
    loose = Network([*first.points, Point("X", 500, 40)], [*first.observations, sight])
    with pytest.raises(UndeterminedError, match="point X"):
        compare(loose, epoch(1))


def test_stated_coordinates_and_a_stated_azimuth_are_not_trusted():
    stated = [Observation(a, k, "", SITE[k]["xy".index(a)], 1e-4) for k in "ABCF" for a in "xy"]
    stated.append(Observation("azimuth", "A", "F", np.arctan2(90, 120), 1e-7))
    epochs = [epoch(k, moves=k and MOVES) for k in (0, 1)]
    found = pair(*(replace(each, observations=[*each.observations, *stated]) for each in epochs))
    assert (found.stable, found.moved) == (tuple("ABC"), ("F",))


def test_measured_coordinates_need_no_stable_point():
    def positions(east):
        rows = [Observation("x", k, "", SITE[k][0] + east, 0.002) for k in "AB"]
        return Network([Point(k) for k in "AB"], rows)

    result = compare(positions(0), positions(0.05))
    found = result.comparisons[0]
    assert (found.stable, found.moved) == ((), ("A", "B"))
    assert found.statistics["A"] == pytest.approx(50**2 / 8)
    assert "2 of 2 points moved" in result.verdict
    assert len(result.tables()["displacements"]) == 2


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([epoch(0)], {}, "single epoch"),
        ([epoch(0), "later.csv"], {}, "call read_network"),
        ([epoch(0), epoch(1)], {"reference": "A,B,Z"}, "does not observe the reference 'Z'"),
        ([epoch(0), epoch(1)], {"reference": "A"}, r"reference \(A\) is too small"),
        ([epoch(0), epoch(1)], {"reference": " ,"}, "is empty"),
        ([epoch(0), epoch(1, LEVEL)], {}, "no point in common"),
        ([epoch(0), epoch(1)], {"alpha0": 5}, "alpha0"),
        ([epoch(0, noise=0), epoch(1, noise=0)], {"sigma_known": False}, "cannot be estimated"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, options, message):
    with pytest.raises(InputError, match=message):
        compare(*arguments, **options)


@pytest.mark.parametrize(("kinds", "common"), [(PLANE, "A"), (("direction",), "AB")])
def test_too_few_common_points_are_named(kinds, common):
    site = {k if k in common else k.lower(): place for k, place in SITE.items()}
    with pytest.raises(InputError, match=f"have only {' and '.join(common)} in common"):
        compare(epoch(0, kinds), epoch(1, kinds, stations=site, site=site))
