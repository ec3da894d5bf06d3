"""The order of epochs, from their labels."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest
from monitored import LEVEL, epoch

from geoteach import compare
from geoteach.analysis.comparison.order import in_order


@pytest.mark.parametrize(
    "labels",
    [
        "11.2024|03.2025",
        "9/2024|10/2024|1/2025",
        "2024-9|2024-10",
        "14.03.2025|02.11.2025",
        "3/14/25|11/2/25",
        "2nd May 2024|Sept. 1, 2024|2025-01-03",
        "Nov-24|Mar-25",
        "14.03.2025 9:30|14.03.2025 14:00",
        "autumn 2024|spring 2025",
        "Q4 2024|Q1 2025",
        "survey_30.11.2024|survey_01.03.2025",
        "epoch2|Epoch10",
        "-1|2|10",
        "2024.25|2024.5",
        "20241130|20250301",
    ],
)
def test_labels_that_settle_the_order(labels):
    labels = labels.split("|")
    places = list(range(len(labels)))
    assert in_order(labels) == (places, True)
    assert in_order(labels[::-1]) == (places[::-1], True)


@pytest.mark.parametrize(
    "labels", ["after|before", "autumn 2024|spring 2024", "03/04/2025|04/03/2025", "2024.5|2024.11"]
)
def test_labels_that_do_not_keep_their_order(labels):
    labels = labels.split("|")
    assert in_order(labels) == in_order(labels[::-1]) == ([0, 1], False)


@pytest.mark.parametrize("spelling", ["%d.%m.%Y", "%m/%d/%Y", "%d %B %Y", "%b %d, %y", "%Y/%m/%d"])
def test_an_order_that_is_called_settled_is_right(spelling):
    generator = random.Random(0)
    settled = 0
    for _ in range(20):
        days = [date(2023, 1, 1) + timedelta(k) for k in generator.sample(range(700), 3)]
        order, is_settled = in_order([day.strftime(spelling) for day in days])
        assert not is_settled or [days[place] for place in order] == sorted(days)
        settled += is_settled
    assert settled >= 15


def labelled(number, label):
    network = epoch(number, LEVEL, {"F": (0, 0, -10 * number)}, fixed="ABC")
    return replace(network, observations=[replace(o, epoch=label) for o in network.observations])


def joined(*networks):
    return replace(networks[0], observations=[o for one in networks for o in one.observations])


@pytest.mark.parametrize("gather", [lambda *epochs: [joined(*epochs)], lambda *epochs: epochs])
def test_a_settlement_is_down_though_the_newest_comes_first(gather):
    verdict = compare(*gather(labelled(1, "03.2025"), labelled(0, "11.2024"))).verdict
    assert " mm down" in verdict and "order" not in verdict


def test_an_order_that_is_in_doubt_is_stated():
    verdict = compare(joined(labelled(1, "new"), labelled(0, "old"))).verdict
    assert "taken in the order new and old" in verdict
    files = [replace(epoch(k, LEVEL), name=f"epoch{k}.csv") for k in (10, 2)]
    assert "taken in the order epoch10.csv and epoch2.csv" in compare(*files).verdict
    assert "order" not in compare(*files[::-1]).verdict
