import csv
import re
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest
from surveys import levelling, survey, vector_survey

from geoteach import Network, Observation, Point, analyse, datasets

NAMES = dict(zip("ABCDE", ["=1+1", "<script>x</script>", r"$\frac$", "007", "{=A1}"], strict=True))


@pytest.fixture(scope="module")
def analysis():
    network = survey().with_blunder("distance B-C", mm=40)
    points = [replace(point, id=NAMES[point.id]) for point in network.points]
    rows = [replace(r, start=NAMES[r.start], end=NAMES[r.end]) for r in network.observations]
    return analyse(Network(points, rows, name="<i>job</i>"))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_names_stay_text(analysis, tmp_path):
    analysis.save_report(tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert not page.tags & {"script", "i", "link"}
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"]
    for part in (
        *NAMES.values(),
        "<i>job</i>",
        "1 suspect",
        "Misclosures",
        "weak spots",
        "Withdraw",
    ):
        assert part in page.text
    assert f"{1000 * analysis.strategy.suspects[0].size:.2f}" in page.text
    assert "<script>" not in analysis._repr_html_() + analysis.strategy._repr_html_()


@pytest.mark.parametrize(
    "network",
    [
        levelling([("A", "B", 1.0)]),
        levelling([("A", "B", 1.0), ("B", "C", 1.0), ("C", "A", -2.1), ("C", "D", 1.0)], fixed=""),
        vector_survey().with_blunder(2, mm=90),
        datasets.grid(8).freed(),
    ],
    ids=["no redundancy", "one loop", "vectors", "free grid"],
)
def test_every_kind_of_network_gets_a_report(network, tmp_path):
    analyse(network).save_report(tmp_path / "r.html")
    text = Page(tmp_path / "r.html").text
    assert f"{len(network.points)} points" in text
    assert not re.search(r"\b(nan|NaN|inf|None)\b", text)


def test_csv_tables_hold_the_numbers_and_no_formula(analysis, tmp_path):
    analysis.save_tables(tmp_path / "out")
    tables = {}
    for path in (tmp_path / "out").iterdir():
        with path.open(encoding="utf-8-sig", newline="") as file:
            tables[path.stem] = list(csv.DictReader(file))
    assert [row["point"] for row in tables["result-points"]][::3] == ["'=1+1", "007"]
    assert [float(row["w"]) for row in tables["result-observations"]] == list(analysis.adjustment.w)
    cells = [cell for rows in tables.values() for row in rows for cell in row.values()]
    assert not [cell for cell in cells if cell.startswith("=")]


def test_the_workbook_keeps_every_name_as_text(analysis, tmp_path):
    analysis.save_workbook(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == list(analysis.tables())
    names = [(cell.value, cell.data_type) for cell in book["points"]["A"][1:]]
    assert names == [(name, "s") for name in NAMES.values()]
    assert book["points"]["B4"].value == pytest.approx(analysis.adjustment.coordinates[2, 0])


def test_the_report_names_the_points_that_its_map_cannot_show(tmp_path):
    network = survey(("distance", "direction", "dh"))
    rows = [*network.observations, Observation("dh", "A", "bolt", 1.0, 0.001)]
    analyse(Network([*network.points, Point("bolt")], rows)).save_report(tmp_path / "r.html")
    assert "no plan coordinates for bolt." in Page(tmp_path / "r.html").text
