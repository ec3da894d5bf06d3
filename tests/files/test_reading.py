"""Whole files: our examples, the ways people save them, and files that are no networks."""

import csv
import gc
import io
import random
import runpy
from dataclasses import replace

import numpy as np
import pytest

import geoteach
from geoteach import InputError, Point, read_network
from geoteach.files import limits


@pytest.fixture
def site(examples):
    return [(examples / f"site-{n}.csv").read_text("utf-8") for n in ("observations", "points")]


def rewritten(change=lambda rows: rows, **dialect):
    def rewrite(text):
        out = io.StringIO()
        csv.writer(out, **dialect).writerows(change(list(csv.reader(text.splitlines()))))
        return out.getvalue()

    return rewrite


def encoded(encoding):
    return lambda text: text.encode(encoding)


SAVED_AS = {
    **{e: encoded(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")},
    "stray byte": lambda text: "Größe\n".encode() + text.encode("cp1252"),
    "separate accents": lambda text: text.replace("ü", "u\u0308", 2),
    "old line ends": lambda text: text.replace("\n", "\r"),
    "tabs": rewritten(delimiter="\t"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": rewritten(lambda t: [[c.replace(".", ",") for c in r] for r in t]),
    "all quoted": rewritten(quoting=csv.QUOTE_ALL),
    "spaces": lambda text: text.replace(",", " ,\xa0"),
    "capitals": rewritten(lambda t: [[cell.upper() for cell in t[0]], *t[1:]]),
    "title": lambda text: "sep=,\nSurvey of 3 May; point list\nName,Site A\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,,\n  \n"),
    "comment": lambda text: text + "# checked, twice\n",
    "header again": lambda text: text + text.split("\n")[0],
    "code fence": lambda text: f"```csv\n{text}```\n",
    "totals": lambda text: text + "Total,1,2,3,\n",
    "columns reversed": rewritten(lambda t: [row[::-1] for row in t]),
    "extra columns": rewritten(lambda t: [["remark", *t[0], ""], *(["a\nb", *r] for r in t[1:])]),
    "trailing commas": rewritten(lambda t: [t[0], *([*row, ""] for row in t[1:])]),
}


@pytest.mark.parametrize("change", SAVED_AS.values(), ids=SAVED_AS)
def test_files_as_people_save_them_give_the_clean_result(read, site, change):
    clean = read(*site)
    for files in ((change(site[0]), site[1]), (site[0], change(site[1])), map(change, site)):
        network = read(*files)
        assert (network.points, network.observations) == (clean.points, clean.observations)


@pytest.mark.parametrize(
    ("name", "page"),
    [("Šťáva", "cp1250"), ("Łódź", "cp1250"), ("Мост", "cp1251"), ("Écluse", "cp1252")],
)
def test_a_code_page_is_recognised_and_noted(read, site, name, page):
    network = read(*(text.replace("Brücke", name).encode(page) for text in site))
    assert network.ids[-1] == name
    assert page in network.notes[0] and "--encoding" in network.notes[0]


@pytest.mark.parametrize(
    ("name", "page"), [("Vrbička", "cp1250"), ("大桥", "gbk"), ("Γέφυρα", "cp1253")]
)
def test_the_other_table_or_the_flag_tells_the_code_page(read, site, name, page):
    observations, points = (text.replace("Brücke", name) for text in site)
    assert read(observations.encode(page), points).ids[5:] == (name,)
    assert read(observations.encode(page), points.encode(page), encoding=page).ids[5:] == (name,)
    assert read(observations, points.encode(page), encoding=page).ids[5:] == (name,)


def test_an_encoding_that_cannot_be_told_is_asked_for(read, site):
    with pytest.raises(InputError, match="obs.csv is not UTF-8.*--encoding"):
        read(site[0].replace("Brücke", "大桥").encode("gbk"))
    with pytest.raises(InputError, match="encoding 'klingon'"):
        read(site[0].encode("cp1252"), encoding="klingon")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \n", "is empty"),
        (b"\xff\xfe", "no column was found"),
        (bytes(500), "not text"),
        (random.Random(1).randbytes(5000), "not text"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as plain xlsx"),
        (b"Dear reader,\nno table here.", "header such as type,from,to,value,sigma"),
        (b"type,from,to,value,sigma\n", "no observations"),
        (b"id,x,y\nA,1,2", "holds points, not observations"),
        (b"<html><body/></html>", "is a web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_network_is_refused(read, content, message):
    with pytest.raises(InputError, match=f"obs.csv.*{message}"):
        read(content)
    assert gc.isenabled()


def test_bad_paths_and_options_are_refused(tmp_path, examples):
    for path, message in ((tmp_path, "is a folder"), (tmp_path / "no.csv", "cannot be read")):
        with pytest.raises(InputError, match=message):
            read_network(str(path))
    for option in ("angle_unit", "axes", "decimal"):
        with pytest.raises(InputError, match=f"--{option.replace('_', '-')} is 'other'"):
            read_network(examples / "levelling.gkf", **{option: "other"})
    with pytest.raises(InputError, match="Leave out --points"):
        read_network(examples / "levelling.gkf", examples / "site-points.csv")


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_OBSERVATIONS", "MOST_CELLS"])
def test_limits_are_enforced(read, site, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 59)
    with pytest.raises(InputError, match="obs.csv is too large: the limit is 59 "):
        read(*site)


def test_damaged_files_are_read_or_refused_but_never_crash(read, examples):
    pieces = [*(bytes([b]) for b in b',;"\n\0-+.e09 <>&=#(\xff\xc3'), b"", b"1e999", "²٣".encode()]
    generator, refused = random.Random(4), 0
    for names in (
        ["site-observations.csv", "site-points.csv"],
        ["gnss-observations.csv"],
        ["levelling.gkf"],
    ):
        for _ in range(150):
            files = [bytearray((examples / name).read_bytes()) for name in names]
            damaged = generator.choice(files)
            at = generator.randrange(len(damaged))
            damaged[at : at + generator.randrange(4)] = generator.choice(pieces)
            try:
                read(*files)
            except InputError as error:
                assert ".csv" in str(error)
                refused += 1
    assert 150 < refused < 450


def test_the_examples_are_what_their_script_makes(examples, tmp_path):
    runpy.run_path(str(examples / "simulate.py"))["write"](tmp_path)
    made = [path for path in tmp_path.iterdir() if path.suffix != ".xlsx"]  # see test_camp_workbook
    assert len(made) == 8
    for path in made:
        assert path.read_text("utf-8") == (examples / path.name).read_text("utf-8")


@pytest.mark.parametrize(
    ("files", "truth", "blunders", "tolerance"),
    [
        (["site-observations.csv", "site-points.csv"], "SITE", ["slope S3-007"], 0.003),
        (["gnss-observations.csv", "gnss-points.csv"], "GNSS", ["dz HILL-PIER"], 0.015),
        (["levelling.gkf"], "HEIGHTS", [], 0.002),
    ],
)
def test_the_examples_hold_their_planted_blunder_and_no_other(
    examples, files, truth, blunders, tolerance
):
    network = read_network(*(examples / name for name in files))
    assert (network.name, network.notes) == (files[0], ())
    if truth == "HEIGHTS":  # here the fault is in the benchmark BM2, and not in an observation
        assert not geoteach.adjust(network).global_test().passed
        network = replace(network, points=[network.points[0], Point("BM2"), *network.points[2:]])
    w = np.abs(geoteach.adjust(network).w)
    assert ([network.labels[w.argmax()]] if w.max() > 3.29 else []) == blunders
    clean = geoteach.adjust(network.without(*blunders))
    assert np.abs(clean.w).max() < 3.29
    true = np.array(list(runpy.run_path(str(examples / "simulate.py"))[truth].values()))
    found = clean.coordinates if true.ndim == 2 else clean.coordinates[:, 2]
    np.testing.assert_allclose(found, true, atol=tolerance, rtol=0)


SIGMA = {"direction": "1.5″", "zenith": "2″", "slope": "2 mm"}


def test_the_example_of_pointings_holds_its_misread_face(examples):
    network = read_network(
        examples / "rounds-pointings.csv", examples / "rounds-points.csv", sigma=SIGMA
    )
    worst = int(np.abs(geoteach.adjust(network).w).argmax())
    assert (network.labels[worst], network.notes) == ("direction S2-S4 #2", ())
    clean = geoteach.adjust(network.without(worst))
    assert np.abs(clean.w).max() < 3.29
    for name, arcseconds in {"collimation": 6, "index error": 9}.items():
        found = clean.parameters[name]
        assert abs(found.value - arcseconds * geoteach.units.ARCSEC) < 3 * found.sigma


def test_the_example_of_gsi_holds_its_wrong_instrument_height(examples):
    network = read_network(examples / "rounds.gsi", examples / "rounds-points.csv", sigma=SIGMA)
    assert network.notes == () and not geoteach.adjust(network).global_test().passed
    mended = [
        replace(one, instrument_height=one.instrument_height - 0.030)
        if one.start == "S3" and one.type != "direction"
        else one
        for one in network.observations
    ]
    clean = geoteach.adjust(replace(network, observations=mended))
    assert np.abs(clean.w).max() < 3.29
    true = list(runpy.run_path(str(examples / "simulate.py"))["SITE"].values())[:4]
    np.testing.assert_allclose(clean.coordinates, true, atol=0.003, rtol=0)
