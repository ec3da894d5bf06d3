"""The words people use for columns, types, units and the status of a point."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path

from geoteach.units import ARCSEC, CC, DEGREE, FOOT, GON, MGON, MM


@lru_cache(maxsize=4096)
def word(text: str) -> str:
    """A keyword without its letter case, accents, spaces and punctuation.

    >>> word(" Std. Dev "), word("Höhe"), word("mm / sqrt(km)")
    ('stddev', 'hohe', 'mm√km')
    """
    plain = unicodedata.normalize("NFKD", text.replace("º", "°").replace("∆", "Δ")).casefold()
    plain = re.sub(r"[\s_.:#*()\[\]\0\u0300-\u036f\u200b\ufeff-]", "", plain)
    plain = re.sub("['’‘´`]", "′", re.sub('["”“]', "′′", plain))
    return re.sub("(?:/|per)?(?:√|sqrt|root)km", "√km", plain)


def head_word(header: str) -> str:
    """The keyword of a header, without the unit in brackets.

    >>> head_word("Std. dev. [mm]")
    'stddev'
    """
    return word(re.split(r"[(\[]", header)[0])


def _lookup(synonyms: dict[str, str]) -> dict[str, str]:
    """Turn {name: "synonym, synonym"} into {word: name}."""
    names = {}
    for name, others in synonyms.items():
        for synonym in filter(None, (name, *others.split(","))):
            names[word(synonym)] = name
    return names


_SIGMA = "σ, sd, std, stdev, std dev, standard deviation, precision, accuracy"
_BOOKS = tomllib.loads(Path(__file__).with_name("field-books.toml").read_text(encoding="utf-8"))
#: The parts of a vector that are named after the compass, with their types where x is east.
COMPASS_PARTS = {key: kind for key, kind in _lookup(_BOOKS["vectors"]).items() if key != kind}

OBSERVATION_COLUMNS = _lookup(
    {
        "type": "kind, obs type, observation type, typ",
        "from": "station, at, start, standpoint, from point, from id, from station, von",
        "to": "target, end, foresight, fore, fs, to point, to id, to station, nach",
        "back": "backsight, bs, back point",
        "value": "val, observed, observation, obs, measured, measurement, reading, wert",
        "sigma": _SIGMA,
        "ppm": "sigma ppm",
        "unit": "units",
        "value unit": "",
        "sigma unit": "",
        "set": "round, series, session, set id, set no",
        "setup": "",
        "epoch": "",
        "face": "",
        "use": "",
        "reject": "rejected, exclude, excluded",
        "centring": "centering, sigma centring, centring sigma, centring error, centering error",
        "group": "",
        "instrument height": "hi, ih, from dh, from height, inst height, height of instrument",
        "target height": "ht, th, hr, to dh, to height, reflector height, prism height",
        "length": "line length, dist, distance",
        "block": "",
        "label": "",
    }
)

POINT_COLUMNS = _lookup(
    {
        "id": "point, name, point id, point name, point no, point number, pt, station, punkt",
        "x": "",
        "y": "",
        "z": "h, height, elevation, elev, level, up, höhe, RL, reduced level",
        "east": "e, easting, eastings, rechtswert",
        "north": "n, northing, northings, hochwert",
        "fixed": "fix, is fixed, status, control, held, known, fest",
        "sigma": _SIGMA,
        "sigma x": "sx, σx, sd x",
        "sigma y": "sy, σy, sd y",
        "sigma z": "sz, σz, sd z, sigma h, sigma height",
        "sigma east": "sigma e",
        "sigma north": "sigma n",
    }
)

TYPES = _lookup(
    {
        "direction": "dir, hz, horizontal direction, richtung",
        "angle": "ang, horizontal angle, winkel",
        "azimuth": "az, azi, bearing, grid bearing, azimut",
        "distance": "dist, hd, hdist, horizontal distance, strecke",
        "slope": "sd, sdist, s-distance, slope distance, slope dist, slant distance",
        "zenith": "za, zen, z-angle, zenith angle, zenith distance, zenit",
        "dh": "Δh, delta h, height difference, height diff, level, levelling, leveling",
        "dx": "Δx, delta x",
        "dy": "Δy, delta y",
        "dz": "Δz, delta z",
        "x": "",
        "y": "",
        "z": "",
    }
)
TYPES |= COMPASS_PARTS

FACES = _lookup(
    {
        "1": "I, L, F1, FI, FL, CL, D, left, direct, face 1, face I, face left, Lage 1, Lage I",
        "2": "II, R, F2, FII, FR, CR, right, reverse, face 2, face II, face right, Lage 2, Lage II",
    }
)

YES_OR_NO = _lookup(
    {"yes": "y, true, 1, ja, oui, si, wahr, ✓", "no": "n, false, 0, nein, non, falsch, ✗"}
)

#: The headers of readings in a table of pointings: the types, and what instruments call them.
READINGS = {keyword: kind for keyword, kind in TYPES.items() if kind not in ("x", "y", "z")}
READINGS |= _lookup(
    {
        "direction": "HA, HCR, HAR, Hz angle, H angle, horizontal, horizontal angle, horiz angle, "
        "horizontal circle, horizontal reading, Hz reading, Horizontalrichtung",
        "zenith": "V, VA, Vz, ZE, ZD, VCR, V angle, vertical, vertical angle, vert angle, "
        "vertical circle, vertical reading, V reading, Zenitwinkel, Zenitdistanz",
        "slope": "slant, slope length, Schrägdistanz, Schrägstrecke",
        "distance": "Hz dist, Hz distance, hor dist, horiz dist, horizontal dist",
    }
)
del READINGS["level"]  # beside a sight, this is more often the height of a point


def _pointing_columns() -> dict[str, str]:
    """The readings, each also with a face, a sigma and a use: ``Hz II``, ``σ Hz``, ``use Hz``."""
    columns = {}
    sigma_words = [word(text) for text in f"sigma, s, {_SIGMA}".split(",")]
    for keyword, kind in READINGS.items():
        for face_word, face in FACES.items():
            columns[keyword + face_word] = columns[face_word + keyword] = f"{kind} {face}"
        for sigma in sigma_words:
            columns[sigma + keyword] = columns[keyword + sigma] = f"sigma {kind}"
        columns[f"use{keyword}"] = columns[f"{keyword}use"] = f"use {kind}"
    of_a_value = ("type", "value", "unit", "value unit", "sigma unit", "ppm", "block", "label")
    for keyword in OBSERVATION_COLUMNS:
        columns.pop(keyword, None)
    columns |= {key: name for key, name in OBSERVATION_COLUMNS.items() if name not in of_a_value}
    columns |= _lookup(
        {
            "from": "stn, station id, station name, station no, occupied, Standpunkt",
            "to": "tgt, target id, target name, target no, target point, point, point id, "
            "point no, pt, pt id, Ziel, Zielpunkt",
            "set": "round no, arc, Satz",
            "setup": "setup id, setup no, occupation",
            "face": "Lage",
            "instrument height": "inst ht, instr height, inst h, h inst, station height",
            "target height": "target ht, tgt ht, rod height, pole height, height of target, rh",
            "sigma ppm": "",  # a plain "ppm" is the instrument's correction for the air
            "sigma dx": "sx, σx, sigma x, sE, σE, sigma E, sd E, sigma east",
            "sigma dy": "sy, σy, sigma y, sN, σN, sigma N, sd N, sigma north",
            "sigma dz": "sz, σz, sigma z, sU, σU, sigma U, sd U, sigma up",
        }
    )
    return columns | READINGS


POINTING_COLUMNS = _pointing_columns()
#: The standard names of the columns of readings: a type, and perhaps a face.
READING_COLUMNS = {kind + face for kind in READINGS.values() for face in ("", " 1", " 2")}
READING_COLUMNS |= {name for name in _BOOKS["traverse"] if name.startswith(("angle", "distance"))}
TRAVERSE_COLUMNS = POINTING_COLUMNS | _lookup(_BOOKS["traverse"])
_OF_A_SIGHT = ("sigma", "use", "reject", "epoch", "group", "set")
LEVEL_COLUMNS = {key: name for key, name in OBSERVATION_COLUMNS.items() if name in _OF_A_SIGHT}
LEVEL_COLUMNS |= _lookup(_BOOKS["levels"])

STATUS = _lookup(
    {
        "fixed": "yes, y, true, 1, fix, held, hold, known, control, ja, oui, si, wahr, ✓",
        "free": "no, n, false, 0, new, unknown, adjust, adjusted, adj, nein, non, falsch",
        "datum": "constrained",
        "weighted": "observed",
    }
)

#: Metres or radians in each unit.
LENGTH_UNITS = {"m": 1.0, "mm": MM, "cm": 0.01, "km": 1000.0, "ft": FOOT, "usft": 1200 / 3937}
ANGLE_UNITS = {
    "deg": DEGREE,
    "dms": DEGREE,
    "′": DEGREE / 60,
    "″": ARCSEC,
    "gon": GON,
    "mgon": MGON,
    "cc": CC,
    "rad": 1.0,
    "mrad": 1e-3,
}

UNITS = _lookup(
    {
        **dict.fromkeys([*LENGTH_UNITS, *ANGLE_UNITS, "ppm", "mm/√km", "mm²"], ""),
        "m": "metre, metres, meter, meters",
        "mm": "millimetre, millimetres, millimeter, millimeters",
        "ft": "foot, feet",
        "deg": "°, degree, degrees",
        "dms": "°′″, DDD.MMSS, DD.MMSS, D.MMSS, DDD.MMSSs, DD.MMSSs, D.MS, packed",
        "′": "arcmin",
        "″": "arcsec, arcsecs, arcsecond, arcseconds, sec, seconds, s",
        "gon": "g, gons, grads",
        "mgon": "milligon",
        "rad": "radian, radians",
    }
)
