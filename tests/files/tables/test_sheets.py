"""Workbooks, written by openpyxl and XlsxWriter."""

import datetime
import io
import math
import zipfile

import openpyxl
import pytest
import xlsxwriter

from geoteach import InputError, Point
from geoteach.files import limits

HEADER = ["type", "from", "to", "value", "sigma", "set"]
POINTS = [["id", "x", "y", "fixed"], [1, 1.234, 2, True], ["007", None, None, False]]


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_sheets_are_known_by_their_content(read):
    rows = [
        ["Field book"],
        [],
        HEADER,
        ["distance", 1, "007", 1.234, "2,5", datetime.date(2020, 5, 3)],
        ["direction", "1", "007", datetime.timedelta(hours=83, minutes=26, seconds=10.42), 1],
        ["direction", 1.0, "007", datetime.time(3, 30), 1],
    ]

    def change(book):
        book["Day"].merge_cells("F4:F6")
        book.create_chartsheet().add_chart(openpyxl.chart.BarChart())

    network = read(workbook(change, Notes=[["Windy"]], List=POINTS, Day=rows), name="job.xlsx")
    assert network.points == (Point("1", 1.234, 2, fixed="xy"), Point("007"))
    angles = [math.radians(83 + 26 / 60 + 10.42 / 3600), math.radians(3.5)]
    assert list(network.values) == pytest.approx([1.234, *angles], abs=1e-12)
    assert network.sigmas[0] == 0.0025
    assert network.sets() == {("1", "2020-05-03"): [1, 2]}
    assert network.observations[0].place == "job.xlsx, sheet Day, row 4"
    assert network.notes[0] == "job.xlsx, sheet Notes was not used."


def test_either_table_can_be_a_workbook_of_its_own(read):
    rows = [HEADER, ["distance", 1, "007", 5, 1]]
    both = read(workbook(a=rows, b=POINTS))
    assert read(workbook(a=rows), workbook(b=POINTS)).points == both.points


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("C2", datetime.date(2020, 1, 2), "row 2: .*turned 'to' into the date 2020-01-02"),
        ("D2", "#DIV/0!", "row 2: value is '#DIV/0!'"),
        ("D2", "1,234", "row 2: .*--decimal"),
        ("F2", "=1+1", "cell F2: its formula was never calculated"),
        ("XFD400000", 1, "too large"),
        ("A1048576", 1, "too large"),
    ],
)
def test_faulty_cells_are_named(read, cell, value, message):
    def change(book):
        book["a"][cell] = value

    with pytest.raises(InputError, match=message):
        read(workbook(change, a=[HEADER, ["distance", 1, 2, 5, 1]]))


def test_a_sheet_is_never_picked_by_chance(read):
    first, second = ([HEADER, ["dh", 1, 2, value, 1]] for value in (5, 6))
    assert list(read(workbook(May=first, June=second)).values) == [5, 6]
    named = read(workbook(May=first, Observations=second))
    assert list(named.values) == [6] and "call none of them 'observations'" in named.notes[1]
    with pytest.raises(InputError, match="sheet Points.*no column was found for 'id'"):
        read(workbook(May=first, Points=[["no", "x", "y"], [1, 2, 3]]))


def test_broken_and_swollen_archives_are_refused(read, monkeypatch):
    good = workbook(a=[HEADER, ["dh", 1, 2, 5, 1]])
    with zipfile.ZipFile(other := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "<broken")
    for data in (good[:-200], good[:2000] + bytes(900) + good[2900:], other.getvalue()):
        with pytest.raises(InputError, match="not a readable xlsx"):
            read(data)
    with pytest.raises(InputError, match="is empty"):
        read(workbook())
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", len(good))
    with pytest.raises(InputError, match="bytes once unpacked"):
        read(good)


def with_formulas(*rows):
    """A workbook from a program that stores 0 for a formula, unless it is (formula, result)."""
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet("a")
        for number, row in enumerate([HEADER, *rows]):
            for column, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(number, column, cell[0], None, cell[1])
                else:
                    sheet.write(number, column, cell)
    return out.getvalue()


def test_formulas_that_are_stored_as_zero_are_refused_where_they_are_read(read):
    with pytest.raises(InputError, match="sheet a, cell D3: its formula was never calculated"):
        read(with_formulas(["dh", 1, 2, 5, 1], ["dh", 2, 1, "=1.5-6.5", 1]))
    totals = with_formulas(["dh", 1, 2, 5, 1], ["Total", "", "", "=SUM(D2:D2)"])
    assert list(read(totals).values) == [5]
    calculated = with_formulas(["dh", 1, 2, ("=2-2", 0), 1], ["dh", 2, 3, ("=3-2", 1), 1])
    assert list(read(calculated).values) == [0, 1]


def test_pointings_in_a_workbook_keep_the_zeros_that_packed_angles_lost(read):
    rows = [["Station", "Target", "Hz (DDD.MMSS)", "HD"], [1, "007", 83.3, 5], [None, 1.5, 0.0036]]
    points = [*POINTS, [1.5]]
    network = read(workbook(List=points, Day=rows), sigma={"hz": "1″", "hd": "2 mm"})
    assert network.labels == ("direction 1-007", "distance 1-007", "direction 1-1.5")
    assert list(network.values) == pytest.approx([math.radians(83.5), 5, math.radians(0.01)])
