"""Simulate the example networks: python data/examples/simulate.py [FOLDER]

The observations come from plain geometry, without geoteach, so they can serve as a check on it.
"""

import math
import sys
from collections.abc import Iterator
from datetime import datetime
from itertools import combinations
from pathlib import Path

import numpy as np
import xlsxwriter

SEED = 1982
ARCSEC = math.radians(1 / 3600)

#: The true east, north and height of each point, in metres.
SITE = {
    "S1": (1000.000, 2000.000, 101.250),
    "S2": (1182.415, 2031.870, 104.610),
    "S3": (1121.630, 2168.245, 112.385),
    "S4": (968.270, 2142.910, 107.940),
    "007": (1062.340, 2071.560, 118.420),
    "Brücke": (1104.880, 2096.130, 109.775),
}
STATIONS = ("S1", "S2", "S3", "S4")
GNSS = {
    "BASE": (500_000.000, 5_400_000.000, 312.400),
    "HILL": (503_412.671, 5_401_876.204, 488.913),
    "MILL": (501_907.338, 5_397_655.892, 296.057),
    "PIER": (498_221.905, 5_402_540.316, 281.662),
    "FARM": (497_604.127, 5_398_391.473, 334.280),
}
HEIGHTS = {"BM1": 52.3140, "BM2": 58.9020, "A": 54.7712, "B": 61.2085, "C": 49.6531, "D": 56.0348}
#: Each levelling line, with its length in km.
LINES = {
    ("BM1", "A"): 0.8,
    ("A", "B"): 1.1,
    ("B", "BM2"): 0.7,
    ("BM1", "C"): 0.9,
    ("C", "D"): 1.2,
    ("D", "BM2"): 0.6,
    ("A", "C"): 1.0,
    ("A", "D"): 1.3,
    ("B", "D"): 0.9,
    ("B", "C"): 1.6,
}

#: The stations of the camp's loop traverse, in running order. K1 and K2 are known points.
CAMP = {
    "K1": (2000.000, 5000.000, 50.391),
    "K2": (2131.585, 4958.270, 49.274),
    "T1": (2262.642, 5009.917, 50.846),
    "T2": (2291.308, 5150.455, 53.127),
    "T3": (2208.774, 5203.186, 53.902),
    "T4": (2055.951, 5157.613, 51.735),
}
#: The points that are only levelled: benchmarks, change points and details.
LEVELS = {"BM1": 50.000, "BM2": 50.618, "CP1": 52.071, "CP2": 52.664}
LEVELS |= {"MH1": 51.384, "MH2": 53.215}
#: The staff positions of each set-up, from backsight to foresight.
RUNS = {
    "out": ["BM1 T1", "T1 MH1 CP1", "CP1 T2", "T2 MH2 T3", "T3 CP2", "CP2 T4", "T4 BM2"],
    "back": ["BM2 T4", "T4 CP2", "CP2 T3", "T3 T2", "T2 CP1", "CP1 T1", "T1 BM1"],
}
REMARKS = {"BM1": "bolt in the gate post", "BM2": "bolt on the bridge"}
REMARKS |= {"MH1": "manhole cover", "MH2": "manhole cover"}

Row = list[str | float | None]
TEXT, WHOLE, TENTHS, METRES = "@", "0", "0.0", "0.000"
#: The columns of each sheet, with their number formats.
COLUMNS = {
    "Control": {
        "Point": TEXT,
        **dict.fromkeys(["East (m)", "North (m)", "Height (m)"], METRES),
        "Fixed": TEXT,
    },
    "Level book": {
        "Point": TEXT,
        **dict.fromkeys(["BS (m)", "IS (m)", "FS (m)", "Rise (m)", "Fall (m)", "RL (m)"], METRES),
        "Sigma (mm)": TENTHS,
        "Remarks": TEXT,
    },
    "Traverse": {
        **dict.fromkeys(["Station", "Backsight", "Foresight"], TEXT),
        **{"Deg": WHOLE, "Min": "00", "Sec": "00.0", "Distance to next (m)": METRES},
        **dict.fromkeys(["Sigma angle (″)", "Sigma distance (mm)", "Centring (mm)"], TENTHS),
    },
    "GNSS": {
        **dict.fromkeys(["From", "To"], TEXT),
        **dict.fromkeys(["dE (m)", "dN (m)", "dU (m)"], METRES),
        **dict.fromkeys(["Sigma dE (mm)", "Sigma dN (mm)", "Sigma dU (mm)"], TENTHS),
    },
}
READ_ME = {
    "Camp workbook": "All readings here are simulated: no one measured them. One is misread.",
    "Check it": "Run geoteach analyse camp.xlsx, or upload the file in lesson 17.",
    "Make it yours": "Save a copy. Keep the headers, replace the rows with your own, and delete "
    "the sheets that you do not need. A name means the same point on every sheet. Replace the "
    "sigmas too, and fill them down to your last reading.",
    "Sheet Control": "The known points only, with yes under Fixed. Leave empty what is not known.",
    "Sheet Level book": "One row for each position of the staff: backsight (BS), intermediate "
    "sight (IS), foresight (FS). Rise, fall and reduced level (RL) are your own arithmetic, which "
    "geoteach checks. You may leave them empty. Sigma is that of one height difference, and "
    "stands beside each IS and FS.",
    "Sheet Traverse": "One row for each station. The angle turns clockwise from the backsight to "
    "the foresight. The distance is horizontal, and leads to the foresight. Centring is the sigma "
    "of each tripod's position over its mark.",
    "Sheet GNSS": "Processed vectors from mark to mark, in the east, north and up of the control.",
}


def dms(radians: float) -> str:
    """An angle as degrees, minutes and seconds, to 0.1″."""
    minutes, tenths = divmod(round(math.degrees(radians) * 36_000) % 12_960_000, 600)
    return f"{minutes // 60} {minutes % 60:02d} {tenths / 10:04.1f}"


def points_table(points: dict[str, tuple[float, float, float]], fixed: list[str]) -> list[str]:
    """Fixed points as they are, and the others to the nearest decimetre."""
    rows = ["id,east,north,height,fixed"]
    for name, position in points.items():
        digits = 3 if name in fixed else 1
        status = "yes" if name in fixed else "no"
        rows.append(",".join([name, *(f"{value:.{digits}f}" for value in position), status]))
    return rows


def total_station(random: np.random.Generator) -> list[str]:
    """Four stations sight every other point. The slope distance S3-007 is 15 mm too long."""
    rows = ["type,from,to,value,sigma,instrument height,target height"]
    for station in STATIONS:
        zero = random.uniform(0, math.tau)
        instrument = round(random.uniform(1.45, 1.7), 3)
        for target in (name for name in SITE if name != station):
            prism = 1.5 if target.startswith("S") else 0.1
            east, north, up = np.subtract(SITE[target], SITE[station]) + (0, 0, prism - instrument)
            direction = math.atan2(east, north) - zero + random.normal(0, 1.5 * ARCSEC)
            zenith = math.atan2(math.hypot(east, north), up) + random.normal(0, 2 * ARCSEC)
            slope = math.hypot(east, north, up)
            slope += random.normal(0, 0.001 + 1.5e-6 * slope)
            if (station, target) == ("S3", "007"):
                slope += 0.015
            line = f"{station},{target}"
            heights = f"{instrument:.3f},{prism:.3f}"
            rows.append(f"direction,{line},{dms(direction)},1.5,,")
            rows.append(f"zenith,{line},{dms(zenith)},2,{heights}")
            rows.append(f"slope,{line},{slope:.4f},1 mm + 1.5 ppm,{heights}")
    return rows


def both_faces(
    random: np.random.Generator, station: str, instrument: float
) -> Iterator[tuple[str, float, float, float]]:
    """One round to the other stations, out in face I and back in face II, with prisms at 1.5 m.

    The instrument has a collimation error of 6″ and an index error of 9″.
    """
    zero = random.uniform(0, math.tau)
    targets = [name for name in STATIONS if name != station]
    for face, order in ((1, targets), (2, targets[::-1])):
        for target in order:
            east, north, up = np.subtract(SITE[target], SITE[station]) + (0, 0, 1.5 - instrument)
            direction = math.atan2(east, north) - zero
            zenith = math.atan2(math.hypot(east, north), up)
            if face == 2:
                direction += math.pi
                zenith = math.tau - zenith
            direction += 6 * ARCSEC / math.sin(zenith) + random.normal(0, 1.5 * ARCSEC)
            zenith += 9 * ARCSEC + random.normal(0, 2 * ARCSEC)
            slope = math.hypot(east, north, up) + random.normal(0, 0.002)
            yield target, direction % math.tau, zenith, slope


def pointings(random: np.random.Generator) -> list[str]:
    """A round at each station. The direction S2-S4 in face II is misread by 20″."""
    rows = ["Station,Target,Hz,V,SD,HI,HT"]
    for station in STATIONS:
        instrument = round(random.uniform(1.45, 1.7), 3)
        for target, direction, zenith, slope in both_faces(random, station, instrument):
            if (station, target) == ("S2", "S4") and zenith > math.pi:
                direction += 20 * ARCSEC
            readings = f"{dms(direction)},{dms(zenith)},{slope:.4f}"
            rows.append(f"{station},{target},{readings},{instrument:.3f},1.500")
    return rows


def gsi(random: np.random.Generator) -> list[str]:
    """The same plan as GSI-8 in gon, with S1 set up again. S3's instrument is booked 30 mm high."""
    rows: list[str] = []
    for station in (*STATIONS, "S1"):
        instrument = round(random.uniform(1.45, 1.7), 3)
        booked = round(instrument * 1000) + (30 if station == "S3" else 0)
        rows.append(f"41{len(rows) + 1:04d}+00000021 42....+{station:0>8} 43....+{booked:08d}")
        for target, direction, zenith, slope in both_faces(random, station, instrument):
            words = [
                f"11{len(rows) + 1:04d}+{target:0>8}",
                f"21.322+{direction / math.tau * 400e5:08.0f}",
                f"22.322+{zenith / math.tau * 400e5:08.0f}",
                f"31..06+{slope * 1e4:08.0f}",
                "87..10+00001500",
            ]
            rows.append(" ".join(words))
    return rows


def gnss(random: np.random.Generator) -> list[str]:
    """A vector between every two points. The dz of HILL-PIER is 80 mm too large."""
    rows = ["type,from,to,value,sigma,corr dx,corr dy"]
    for start, end in combinations(GNSS, 2):
        sigma = np.round(np.array([3.0, 4.0, 9.0]) * random.uniform(0.8, 1.3), 1)
        xy, xz, yz = np.round(np.array([0.2, -0.3, 0.4]) + random.uniform(-0.15, 0.15, 3), 2)
        correlation = np.array([[1, xy, xz], [xy, 1, yz], [xz, yz, 1]])
        noise = sigma * (np.linalg.cholesky(correlation) @ random.normal(size=3)) / 1000
        dx, dy, dz = np.subtract(GNSS[end], GNSS[start]) + noise
        if (start, end) == ("HILL", "PIER"):
            dz += 0.080
        rows.append(f"dx,{start},{end},{dx:.4f},{sigma[0]},,")
        rows.append(f"dy,{start},{end},{dy:.4f},{sigma[1]},{xy:.2f},")
        rows.append(f"dz,{start},{end},{dz:.4f},{sigma[2]},{xz:.2f},{yz:.2f}")
    return rows


def levelling(random: np.random.Generator) -> list[str]:
    """Ten lines between two benchmarks, at 1 mm/√km, with no blunder."""
    rows = [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">',
        "<network>",
        "<description>A simulated levelling network</description>",
        '<parameters sigma-apr="1"/>',
        "<points-observations>",
    ]
    for name, height in HEIGHTS.items():
        published = height + 0.008 if name == "BM2" else height  # it has sunk since
        status = f'z="{published:.4f}" fix="z"' if name.startswith("BM") else 'adj="z"'
        rows.append(f'  <point id="{name}" {status}/>')
    rows.append("  <height-differences>")
    for (start, end), km in LINES.items():
        rise = HEIGHTS[end] - HEIGHTS[start] + random.normal(0, 0.001 * math.sqrt(km))
        rows.append(f'    <dh from="{start}" to="{end}" val="{rise:.4f}" dist="{km}"/>')
    return [
        *rows,
        "  </height-differences>",
        "</points-observations>",
        "</network>",
        "</gama-local>",
    ]


def control() -> list[Row]:
    """Two known points and two benchmarks."""
    rows: list[Row] = [[name, *CAMP[name], "yes"] for name in ("K1", "K2")]
    return rows + [[name, None, None, LEVELS[name], "yes"] for name in ("BM1", "BM2")]


def level_run(random: np.random.Generator, setups: list[str]) -> list[Row]:
    """A run, reduced by rise and fall. From T1, the foresight to CP1 is 30 mm too large."""
    heights = LEVELS | {name: height for name, (_, _, height) in CAMP.items()}
    first = setups[0].split()[0]
    level = heights[first]
    rows: list[Row] = [[first, None, None, None, None, None, level, None, REMARKS[first]]]
    for names in map(str.split, setups):
        line_of_sight = (heights[names[0]] + heights[names[-1]]) / 2 + random.uniform(1.35, 1.65)
        staff = [round(line_of_sight - heights[n] + random.normal(0, 0.001), 3) for n in names]
        if (names[0], names[-1]) == ("T1", "CP1"):
            staff[-1] = round(staff[-1] + 0.030, 3)
        rows[-1][1] = staff[0]
        for name, before, reading in zip(names[1:], staff, staff[1:], strict=False):
            rise = round(before - reading, 3)
            level = round(level + rise, 3)
            sights = [None, reading] if name == names[-1] else [reading, None]
            change = [rise, None] if rise >= 0 else [None, -rise]
            rows.append([name, None, *sights, *change, level, 1.4, REMARKS.get(name)])
    back, fore, rises, falls = (
        round(sum(float(row[column] or 0) for row in rows), 3) for column in (1, 3, 4, 5)
    )
    return [*rows, ["Sum", back, None, fore, rises, falls, None, None, None]]


def traverse(random: np.random.Generator) -> list[Row]:
    """Once round the loop. Each set-up centres the instrument and both targets afresh."""
    rows: list[Row] = []
    names = list(CAMP)
    for number, station in enumerate(names):
        back, fore = names[number - 1], names[(number + 1) % len(names)]
        marks = np.array([CAMP[name][:2] for name in (station, back, fore)])
        places = marks + random.normal(0, 0.001, marks.shape)
        behind, ahead = places[1:] - places[0]
        angle = math.atan2(*ahead) - math.atan2(*behind) + random.normal(0, 3 * ARCSEC)
        distance = round(math.hypot(*ahead) + random.normal(0, 0.002), 3)
        rows.append([station, back, fore, *map(float, dms(angle).split()), distance, 3, 2, 1])
    return rows


def vectors(random: np.random.Generator) -> list[Row]:
    """Vectors from both known points to the two farthest stations."""
    rows: list[Row] = []
    sigmas = [5, 5, 10]
    for start, end in [("K1", "T2"), ("K1", "T3"), ("K2", "T2"), ("K2", "T3")]:
        vector = np.subtract(CAMP[end], CAMP[start]) + random.normal(0, sigmas) / 1000
        rows.append([start, end, *vector.round(3), *sigmas])
    return rows


def write_camp(path: Path, random: np.random.Generator) -> None:
    """The camp's workbook. Whole columns are formatted, so new rows look like the old ones."""
    sheets = {
        "Control": control(),
        "Level book": [*level_run(random, RUNS["out"]), [], *level_run(random, RUNS["back"])],
        "Traverse": traverse(random),
        "GNSS": vectors(random),
    }
    with xlsxwriter.Workbook(path) as book:
        # A fixed date gives the same bytes on every run.
        book.set_properties({"title": "A simulated camp", "created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet("Read me")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 18, book.add_format({"bold": True, "valign": "top"}))
        sheet.set_column(1, 1, 84, book.add_format({"text_wrap": True, "valign": "top"}))
        for number, (topic, words) in enumerate(READ_ME.items()):
            sheet.set_row(number, 10 + 15 * math.ceil(len(words) / 84))
            sheet.write_row(number, 0, [topic, words])

        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.ignore_errors({"number_stored_as_text": "A:C"})
            for column, (header, digits) in enumerate(COLUMNS[name].items()):
                side = {"align": "left", "indent": 1} if digits == TEXT else {"align": "right"}
                width = 26 if header == "Remarks" else max(len(header) + 3, 7)
                width = max(width, 12) if digits in (TEXT, METRES) else width
                sheet.set_column(
                    column, column, width, book.add_format({"num_format": digits, **side})
                )
                head = {"bold": True, "bg_color": "#DCEBF5", "bottom": 1, **side}
                sheet.write(0, column, header, book.add_format(head))
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 0, row)


def write(folder: Path) -> None:
    """Write all the examples into a folder."""
    random = np.random.default_rng(SEED)
    files = {
        "site-observations.csv": total_station(random),
        "site-points.csv": points_table(SITE, ["S1", "S2"]),
        "gnss-observations.csv": gnss(random),
        "gnss-points.csv": points_table(GNSS, ["BASE"]),
        "levelling.gkf": levelling(np.random.default_rng(SEED)),
        "rounds-pointings.csv": pointings(np.random.default_rng(SEED + 1)),
        "rounds.gsi": gsi(np.random.default_rng(SEED + 2)),
        "rounds-points.csv": points_table({name: SITE[name] for name in STATIONS}, ["S1", "S2"]),
    }
    for name, rows in files.items():
        (folder / name).write_text("\n".join(rows) + "\n", encoding="utf-8", newline="\n")
    write_camp(folder / "camp.xlsx", np.random.default_rng(SEED + 3))


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
