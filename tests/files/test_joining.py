"""Several files, and all sheets of a workbook, as one survey."""

import io
import random

import numpy as np
import openpyxl
import pytest

import geoteach
from geoteach import InputError, Point, UndeterminedError, read_network
from geoteach.cli import main
from geoteach.files import limits

HEADER = "type,from,to,value,sigma\n"
LOOP = HEADER + "dh,BM,P,1.000,2\ndh,P,Q,2.000,2\ndh,Q,BM,-3.006,2\n"
LINE = HEADER + "dh,Q,R,0.500,2\ndh,R,Q,-0.502,2\n"
PLAN = HEADER + "distance,A,C,50,2\ndistance,B,C,50,2\nazimuth,A,C,36 52 11.63,5\n"
CONTROL = "id,east,north,fixed\nA,0,0,yes\nB,60,0,yes\n"
BENCHMARK = "id,height,fixed\nBM,10,yes\n"
SIGMA = {"direction": "1.5″", "zenith": "2″", "slope": "2 mm"}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.fixture
def save(tmp_path):
    """Save texts and workbooks as a, b, c and so on."""

    def save(*contents):
        paths = [tmp_path / letter for letter in "abcdefgh"[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return paths

    return save


def noted(network, text):
    return any(text in note for note in network.notes)


def heights(network):
    return dict(zip(network.ids, geoteach.adjust(network).coordinates[:, 2], strict=True))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["site", "gnss"])
def test_a_survey_that_is_dealt_out_to_files_and_sheets_stays_the_same(save, examples, name, seed):
    files = [examples / f"{name}-{table}.csv" for table in ("observations", "points")]
    whole = geoteach.adjust(read_network(*files))
    pick = random.Random(seed)
    texts = []
    for file, key in zip(files, (1, 0), strict=True):  # a station's readings stay together
        header, *rows = file.read_text("utf-8").splitlines()
        piles = {row.split(",")[key]: pick.randrange(3) for row in rows}
        for pile in set(piles.values()):
            texts.append(
                "\n".join([header, *(r for r in rows if piles[r.split(",")[key]] == pile)])
            )
    pick.shuffle(texts)
    book = workbook(Cover="Field camp\nGroup,4", First=texts[0], Second=texts[1])
    dealt = geoteach.adjust(read_network(save(book, *texts[2:])))
    assert (dealt.dof, dealt.vtpv) == (whole.dof, pytest.approx(whole.vtpv))
    order = [dealt.network.ids.index(name) for name in whole.network.ids]
    np.testing.assert_allclose(dealt.coordinates[order], whole.coordinates, atol=1e-6, rtol=0)
    assert dealt.network.notes == ("a, sheet Cover was not used.",)


@pytest.mark.parametrize("seed", range(3))
def test_gsi_that_is_cut_at_its_stations_stays_the_same(save, examples, seed):
    whole = read_network(examples / "rounds.gsi", examples / "rounds-points.csv", sigma=SIGMA)
    lines = (examples / "rounds.gsi").read_text().splitlines(keepends=True)
    starts = [row for row, line in enumerate(lines) if " 21." not in line]
    setups = ["".join(lines[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]
    texts = [*setups, (examples / "rounds-points.csv").read_text()]
    random.Random(seed).shuffle(texts)
    cut = read_network(save(*texts), sigma=SIGMA)
    assert len(setups) > 2 and set(cut.points) == set(whole.points)
    one, other = geoteach.adjust(cut), geoteach.adjust(whole)
    assert (one.dof, one.vtpv) == (other.dof, pytest.approx(other.vtpv))


def test_unnamed_stations_of_two_gsi_files_are_two_points(save):
    sights = "110001+0000000A 21.322+0{0}000000\n110002+0000000B 21.322+0{0}500000\n"
    network = read_network(save(sights.format(1), sights.format(2)), sigma=SIGMA)
    assert {one.start for one in network.observations} == {"station@a:1", "station@b:1"}


def test_each_part_has_its_own_set_ups_correlations_and_rejected_readings(save):
    part = (
        "type,from,to,value,sigma,set,use,corr dx\ndirection,A,B,{0} 00 00,2,1,,\n"
        "direction,A,C,{0} 30 00,2,1,no,\ndx,A,B,{0},3,,,\ndy,A,B,{0},3,,,0.{0}\n"
    )
    network = read_network(save(part.format(1), part.format(2)))
    assert network.sets() == {("A", "a/1"): [0], ("A", "b/1"): [3]}
    assert [one.setup for one in network.observations] == list("aaabbb")
    blocks = [(block.rows, block.matrix[0, 1]) for block in network.correlations]
    assert blocks == [((1, 2), 0.1), ((4, 5), 0.2)]
    assert [position for position, _ in network.rejected] == [1, 5]


def test_tables_of_points_are_merged_or_their_conflict_is_named(save):
    with_sigmas = "id,height,fixed,sigma\nA,7,yes,\nBM,10,weighted,3\n"
    network = read_network(save(CONTROL, PLAN, with_sigmas, LOOP))
    assert network.points[0] == Point("A", 0, 0, 7, fixed="xyz")
    assert network.labels[-1] == "z BM" and len(network.observations) == 7
    with pytest.raises(InputError, match="c, row 2: z of point BM differs from that in b, row 2"):
        read_network(save(LOOP, BENCHMARK, BENCHMARK.replace("10", "11")))
    with pytest.raises(InputError, match="the direction of the axes"):
        read_network(save(PLAN, CONTROL, "id,x (north),y (east)\nC,40,30"))


def test_a_sheet_gives_way_to_the_points_that_the_user_names(save):
    other = BENCHMARK.replace("10", "11")
    book, points = save(workbook(Loop=LOOP, Plan=PLAN, Marks=BENCHMARK, Control=CONTROL), other)
    network = read_network(book, points)
    assert heights(network)["BM"] == 11 and network.fixed.sum() == 5
    assert noted(network, "sheet Marks was not used, as b has its points")
    assert heights(read_network(save(workbook(L=LOOP, Old=other, Points=BENCHMARK))))["BM"] == 10


def test_a_part_that_the_table_of_points_ignores_may_name_a_point_once(save):
    spur = "dh,Q,SPUR,1,2\n"
    assert "SPUR" in read_network(save(PLAN, LOOP + spur, CONTROL)).ids
    with pytest.raises(InputError, match="unknown point 'SPUR'"):
        read_network(save(PLAN, LOOP + spur, CONTROL, BENCHMARK))


def test_nothing_counts_twice_in_silence(save):
    path, copy = save(LOOP, LOOP)
    for twice in ([path, path], [path, copy], save(LOOP, workbook(L=LOOP))):
        network = read_network(twice)
        assert len(network.observations) == 3 and len(network.notes) == 1
    network = read_network(save(LOOP, LOOP.replace("3.006", "3.001")))
    assert len(network.observations) == 6 and noted(network, "b repeats 2 of the values in a")


def test_files_of_one_name_in_two_folders_are_two_parts(tmp_path):
    for day, text in {"monday": LOOP, "tuesday": LINE}.items():
        (tmp_path / day).mkdir()
        (tmp_path / day / "book.csv").write_text(text)
    network = read_network(sorted(tmp_path.glob("*/book.csv")))
    assert len(network.observations) == 5 and "tuesday" in network.observations[-1].place


def test_a_sheet_that_looks_like_readings_is_read_or_stops_the_run(save):
    unused = workbook(Loop=LOOP, Blank=HEADER, Crew="Station,Target,Remark\nA,B,windy")
    assert len(read_network(save(unused)).notes) == 2
    with pytest.raises(InputError, match="sheet Day, row 1: no column"):
        read_network(save(workbook(Loop=LOOP, Day="From,To,Measured thing\nA,B,1.234")))


@pytest.mark.parametrize(
    ("limit", "most"), [("MOST_BYTES", 100), ("MOST_OBSERVATIONS", 4), ("MOST_CELLS", 25)]
)
def test_the_limits_hold_for_the_total(save, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    paths = save(LOOP, LINE)
    assert all(read_network(path) for path in paths)
    with pytest.raises(InputError, match="The survey is too large"):
        read_network(paths)


def test_the_command_keeps_every_input_and_refuses_its_own_results(save, tmp_path, capsys):
    files = list(map(str, save(LOOP, LINE)))
    result = str(tmp_path / "result.xlsx")
    assert main(["analyse", *files, "--xlsx", result]) == 0
    assert "a and b: 5 observations" in capsys.readouterr().out
    assert main(["analyse", *files, result]) == 2
    assert "holds results of geoteach" in capsys.readouterr().err
    assert main(["analyse", *files, "--report", files[1]]) == 2
    assert (tmp_path / "b").read_text() == LINE


def test_heights_that_nothing_links_have_a_datum_each(save):
    rises = HEADER + "dz,A,C,3.9,5\ndz,A,C,3.91,5\n"
    for benchmarks, defect in (([], 2), ([BENCHMARK], 1)):
        fit = geoteach.adjust(read_network(save(PLAN, LOOP, rises, CONTROL, *benchmarks)))
        z = dict(zip(fit.network.ids, fit.coordinates[:, 2], strict=True))
        assert (fit.defect, fit.dof) == (defect, 3)
        assert fit.vtpv == pytest.approx(6**2 / 12 + 10**2 / 50, abs=1e-3)
        assert (z["C"] - z["A"], z["Q"] - z["BM"]) == pytest.approx((3.905, 3.004))
        assert sum("a datum of their own" in note for note in fit.notes) == defect
    with pytest.raises(UndeterminedError, match="points X and R"):  # perhaps a mistyped name
        geoteach.adjust(read_network(save(LOOP, LINE.replace("Q", "X"))))


def level_book(start, level, end, remark=""):
    return f"Point,BS,FS,RL,Remarks\n{start},1.5,,{level},\n{end},,1.{ord(end[0])},,{remark}\n"


@pytest.mark.parametrize(
    ("later", "held", "not_held"),
    [
        ([level_book("Q", 100, "R")], {"BM": 10}, 1),
        ([level_book("BM", 10, "R")], {"BM": 10}, 0),
        ([level_book("X", 100, "Y")], {"BM": 10, "X": 100}, 0),
        ([level_book("X", 100, "Q")], {"BM": 10}, 1),
        ([level_book("Q", 9.7, "R", "known RL 9.381")], {"BM": 10, "R": 9.381}, 1),
        (["id,height,fixed\nBM,12,yes"], {"BM": 12}, 1),
        (["id,height,fixed\nQ,12,yes"], {"Q": 12}, 1),
    ],
)
def test_a_book_gives_the_datum_only_where_nothing_else_does(save, later, held, not_held):
    network = read_network(save(level_book("BM", 10, "Q"), *later), sigma={"dh": "2 mm"})
    assert {point.id: point.z for point in network.points if point.z} == held
    assert network.fixed.sum() == len(held)
    assert sum("was not held" in note for note in network.notes) == not_held


def test_an_error_carries_the_notes_wherever_the_run_stops(save):
    dropped = "a: these columns were not used: 'Lenght'."
    book = "Station,Target,Hz,Lenght\nA,B,0 00 00,60\nA,C,{},50\n"
    with pytest.raises(InputError, match="61 minutes") as stop:
        read_network(save(book.format("1 61 00")), sigma={"direction": "2″"})
    assert stop.value.__notes__ == [dropped]
    network = read_network(save(book.format("1 00 00"), CONTROL + "C,,,"), sigma={"hz": "2″"})
    for run in (geoteach.adjust, geoteach.analyse, lambda one: geoteach.compare(one, one)):
        with pytest.raises(InputError) as stop:
            run(network)
        assert stop.value.__notes__.count(dropped) == 1 and "names" not in str(stop.value)
