"""The explorer of lesson 22 takes the same steps as the camp's methods, and shows no truth."""

from itertools import count

import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist
from widgets.test_every_widget import overlapping_text

from geoteach import Camp, adjust
from geoteach.widgets import CampExplorer
from geoteach.widgets.views.design_charts import PlanMap

PRESSES = count()


def heights(bars):
    paths = [*bars.passed.get_paths(), *bars.flagged.get_paths()]
    return {round(p.vertices[:4, 0].mean()): p.vertices[:, 1].max() for p in paths}


def click(explorer, handle):
    place = explorer._picture.handles[handle]
    explorer._picture.pointer = [next(PRESSES), *place, *place]


def test_a_whole_camp_by_the_map_and_the_buttons(tmp_path):
    camp = Camp(1)
    explorer = CampExplorer(camp)
    measure, statement, sign, file, save = explorer.surroundings[0].children
    explorer.set(sights=[sight for sight in camp.sights if sight[0] in "BCD"] + ["A-B"])
    click(explorer, len(camp.sights) + "ABCDEFG".index("E"))
    click(explorer, camp.sights.index("A-B"))
    assert max(heights(explorer._bars[0]).values()) == pytest.approx(
        camp.plan("B C D E").hiding * 1e3, abs=0.05
    )
    assert camp.decisions == {}

    measure.click()
    fit = adjust(camp.field_book)
    rows = [camp.field_book.index(f"{kind} D-G") for kind in ("direction", "distance")]
    assert heights(explorer._bars[1])[camp.sights.index("D-G")] == pytest.approx(
        abs(fit.w[rows]).max()
    )
    before = explorer.verdict.splitlines()[-2:]
    explorer.set(sights=[sight for sight in camp.sights if sight[0] == "D"])
    assert explorer.verdict.splitlines()[-2:] == before  # a planned return shows no reading
    statement.value = "4,5 mm"
    sign.click()
    assert "not measured" in explorer._text.value and not camp.reply

    explorer.set(without=["set-up D1"])
    measure.click()  # what is left out stays left out
    assert "none" in explorer.verdict and "beside its mark" not in explorer.verdict
    assert overlapping_text(explorer) == []
    sign.click()
    file.value = str(tmp_path / "camp.json")
    save.click()
    by_code = {"measure": "B C D E", "measure_again": "D"}
    by_code["sign"] = {"hiding_mm": 4.5, "without": ["set-up D1"]}
    assert Camp.load(file.value).decisions == Camp(1, by_code).decisions
    assert explorer.verdict == camp.reply.verdict and overlapping_text(explorer) == []


def test_it_follows_the_code_at_once_and_a_refusal_keeps_the_verdict():
    camp = Camp(1)
    explorer = CampExplorer(camp)
    measure, _, sign, _, _ = explorer.surroundings[0].children
    explorer.set(sights=camp.sights)
    measure.click()
    assert "390 are left" in explorer._text.value and len(explorer.controls["sights"].value) == 28
    explorer.set(sights=["B-A", "B-D"])
    camp.measure("B C D E")
    assert "global test fails" in explorer.verdict and not explorer.controls["sights"].value
    measure.click()
    assert list(camp.decisions) == ["measure"] and "global test fails" in explorer._text.value
    sign.click()
    assert "Give millimetres" in explorer._text.value and not camp.reply
    camp.sign(5)
    assert explorer.verdict == camp.reply.verdict


def test_no_square_covers_another_where_sights_cross():
    network = Camp("Ada").plan("A B C D E F G").fit.network
    directions = network.without(*network.rows_by_type["distance"])
    plan = PlanMap(Figure().subplots(), directions, adjust(network))
    assert pdist(plan.squares).min() > 12
