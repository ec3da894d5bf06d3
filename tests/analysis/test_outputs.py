import csv
import json
import math
import re
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser

import openpyxl
import pytest
from surveys import levelling, survey, vector_survey

from geoteach import InputError, Network, Observation, Point, analyse, datasets, read_network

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


def report(analysis, folder, **keywords):
    analysis.save_report(folder / "r.html", **keywords)
    return (folder / "r.html").read_text(encoding="utf-8")


def cells(html, first):
    """The cells of each table row that begins with this one."""
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr.*", html)]
    return [row for row in rows if row[:1] == [first]]


@pytest.fixture
def repeated(tmp_path):
    """One line levelled five times: the first is rejected, and the last is 20 mm too large."""
    rows = ["1.050,1,no", "1.000,1,", "1.000,1,", "1.000,1,", "1.020,1,"]
    lines = ["type,from,to,value,sigma,use", *(f"dh,A,B,{row}" for row in rows)]
    (tmp_path / "book.csv").write_text("\n".join(lines))
    (tmp_path / "marks.csv").write_text("id,z,fixed\nA,10,yes\nB,,")
    return analyse(read_network(tmp_path / "book.csv", tmp_path / "marks.csv", decimal="point"))


def test_json_counts_every_value_read(repeated):
    data = json.loads(json.dumps(repeated.to_dict(), allow_nan=False))
    assert [row["rejected"] for row in data["observations"]] == [True] + [False] * 4
    assert [row["residual"] for row in data["observations"]] == pytest.approx([-50, 5, 5, 5, -15])
    assert (data["observations"][0]["w"], data["suspects"]) == (None, [4])
    (finding,) = data["findings"]
    assert (finding["observations"], finding["size"]) == ([4], pytest.approx(20))


def test_rivals_have_the_shape_of_findings_and_are_in_the_report(tmp_path):
    lines = [("A", "B", 1.0), ("B", "C", 1.0), ("C", "D", 1.0), ("D", "B", -1.95)]
    analysis = analyse(levelling([*lines, ("A", "B", 1.001), ("A", "B", 0.999)]))
    (finding,) = analysis.to_dict()["findings"]
    assert all(rival.keys() == finding.keys() for rival in finding["rivals"])
    assert {one["observations"][0] for one in [finding, *finding["rivals"]]} >= {1, 2, 3}
    assert list(analysis.tables()["findings"]["role"][:3]) == ["best", "rival", "rival"]
    html = report(analysis, tmp_path)
    assert all(rival["text"] in html for rival in finding["rivals"])


def test_one_table_has_the_coordinates_with_and_without_the_findings(repeated, tmp_path):
    assert cells(report(repeated, tmp_path), "B")[0][1:4] == ["11.0050", "11.0000", "-5.0"]


def test_the_report_says_who_made_it_when_and_from_what(repeated, tmp_path):
    html = report(repeated, tmp_path, title="Weir <3>", author="A & B")
    for part in ("<h1>Weir &lt;3&gt;", "A &amp; B", "marks.csv", "--decimal point", "--power 0.8"):
        assert part in html
    assert str(date.today().year) in html


def test_the_report_has_observed_adjusted_and_rejected_values(repeated, tmp_path):
    html = report(repeated, tmp_path)
    (marked,) = re.findall("<tr class='marked'>.*", html)
    assert cells(marked, "A-B #4")[0][1:4] == ["1.0200", "1.0050", "-15.00"]
    assert cells(html, "dh A-B")[0][1:4] == ["1.0500", "1.0000", "-50.00"]


def test_no_weak_spot_is_called_passed(tmp_path):
    loop = levelling([("A", "B", 1.0), ("B", "C", 1.0), ("C", "D", 1.0), ("D", "A", -3.0)])
    assert {row[-1] for row in cells(report(analyse(loop), tmp_path), "B-C")} == {"weak"}


def test_gon_in_gon_out(tmp_path):
    rows = [
        Observation("azimuth", "A", "B", math.pi / 4, 1e-6, unit="mgon"),
        Observation("distance", "A", "B", 100.0, 0.005),
    ]
    analysis = analyse(Network([Point("A", 0.0, 0.0, fixed="xy"), Point("B")], rows))
    tables = analysis.tables()
    for name in ("points", "points-without-suspects", "points-corrected"):
        assert list(tables[name].loc["B", ["azimuth_deg", "azimuth_gon"]]) == pytest.approx(
            [45, 50]
        )
    assert list(tables["observations"]["observed"]) == pytest.approx([50, 100])
    html = report(analysis, tmp_path)
    assert ">50.00000<" in html and "°" not in html


def test_the_extra_unknowns_are_in_the_json_and_the_tables():
    network = survey(noise=0)
    longer = network.with_values(network.values + 0.03 * network.of_type("distance"))
    analysis = analyse(replace(longer, estimate=("constant",)))
    constant = analysis.to_dict()["parameters"]["constant"]
    assert (constant["value"], constant["unit"]) == (pytest.approx(30, abs=1e-3), "mm")
    assert analysis.tables()["parameters"].loc["constant"].to_dict() == constant


@pytest.mark.parametrize("save", ["save_report", "save_workbook"])
def test_python_replaces_no_input_either(repeated, tmp_path, save):
    with pytest.raises(InputError, match="is an input file"):
        getattr(repeated, save)(tmp_path / "nope" / ".." / "marks.csv")
    assert (tmp_path / "marks.csv").read_text().startswith("id,z")
