"""What lesson 22 says of its explorers, and of precision and reliability on other sites."""

import numpy as np
import pytest

from geoteach import Camp
from geoteach.units import MM


def test_the_steps_of_the_explorers():
    camp = Camp(1)
    ours = [sight for sight in camp.sights if sight[0] in "BCDE"]
    plan, lone = camp.plan(ours), camp.plan([*ours, "F-G"])
    less = {gone: camp.plan(set(ours) - {gone}) for gone in ("B-G", "E-D")}
    assert less["B-G"].fit.ellipses[0].max() == pytest.approx(plan.fit.ellipses[0].max(), rel=0.05)
    assert less["B-G"].hiding > 2 * plan.hiding and less["E-D"].hiding < 1.1 * plan.hiding
    assert lone.minutes == plan.minutes + 30 and lone.hiding > plan.hiding - 0.3 * MM
    assert not lone.fit.controlled[lone.labels.index("direction F-G")]
    hiding = [camp.plan(ours, again, ["set-up D1"]).hiding for again in ("", "D", "G")]
    assert (np.array(hiding) <= camp.tolerance).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("seed", "stations"), [(5, "A B C F"), (11, "B D F G"), ("Ada", "A B E G")]
)
def test_a_lost_set_up_costs_more_reliability_than_precision(seed, stations):
    camp, ratios = Camp(seed), []
    plan = camp.plan(stations)
    for station in stations.split():
        less = camp.plan(stations, without=[f"set-up {station}1"])
        precision = less.fit.ellipses[0].max() / plan.fit.ellipses[0].max()
        ratios.append(less.hiding / plan.hiding / precision)
    assert np.median(ratios) > 1
