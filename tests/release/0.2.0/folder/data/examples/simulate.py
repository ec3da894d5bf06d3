"""Simulate the example networks: python data/examples/simulate.py [FOLDER]

The observations come from plain geometry, without geoteach, so they can serve as a check on it.
"""

import math
import sys
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np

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


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
