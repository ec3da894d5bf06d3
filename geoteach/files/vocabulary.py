"""The words people use for columns, types, units and the status of a point: see vocabulary.toml."""

import re
import unicodedata
from functools import lru_cache
from itertools import permutations

from geoteach.data_files import read_toml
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


_SYNONYMS = read_toml("files/vocabulary.toml")


def _lookup(section: str) -> dict[str, str]:
    """The standard name of each keyword in one section of vocabulary.toml."""
    return {
        word(synonym): name
        for name, synonyms in _SYNONYMS[section].items()
        for synonym in filter(None, (name, *synonyms.split(",")))
    }


def spellings(header: str) -> list[str]:
    """A header's keyword with its words written out, in any order, and also without fillers.

    >>> spellings("Fwd. Stn"), "angleright" in spellings("Obs. rt. ang.")
    (['forwardstation', 'stationforward', 'forward'], True)
    """
    words = [_IN_FULL.get(word(part), word(part)) for part in re.findall(r"[^\s._-]+", header)]
    telling = [one for one in words if one not in _FILLERS]
    orders = [order for some in (words, telling) if len(some) < 5 for order in permutations(some)]
    return list(dict.fromkeys(map("".join, orders)))


_IN_FULL = _lookup("abbreviations")
_FILLERS = _lookup("fillers")
OBSERVATION_COLUMNS = _lookup("observations")
POINT_COLUMNS = _lookup("points")
STATUS = _lookup("status")
UNITS = _lookup("units")
#: What a cell may say in each of the columns that qualify a reading.
MARKS = {name: _lookup("answers") | _lookup(name) for name in ("use", "reject")}
MARKS["face"] = _lookup("faces")
#: The parts of a vector that are named after the compass, with their types where x is east.
COMPASS_PARTS = {key: kind for key, kind in _lookup("vectors").items() if key != kind}
TYPES = _lookup("types") | COMPASS_PARTS
#: The headers of readings in a table of pointings: the types, and what instruments call them.
READINGS = {key: kind for key, kind in TYPES.items() if kind not in ("x", "y", "z")}
READINGS |= _lookup("readings")
del READINGS["level"]  # beside a sight, this is more often the height of a point


def _pointing_columns() -> dict[str, str]:
    """The readings, each also with a face, a sigma and a use: ``Hz II``, ``σ Hz``, ``use Hz``."""
    columns = {}
    sigma_words = ["s", *(key for key, name in OBSERVATION_COLUMNS.items() if name == "sigma")]
    for keyword, kind in READINGS.items():
        for face_word, face in MARKS["face"].items():
            columns[keyword + face_word] = columns[face_word + keyword] = f"{kind} {face}"
        for sigma in sigma_words:
            columns[sigma + keyword] = columns[keyword + sigma] = f"sigma {kind}"
        columns[f"use{keyword}"] = columns[f"{keyword}use"] = f"use {kind}"
    of_a_value = ("type", "value", "unit", "value unit", "sigma unit", "ppm", "block", "label")
    columns |= OBSERVATION_COLUMNS
    columns = {key: name for key, name in columns.items() if name not in of_a_value}
    return columns | _lookup("pointings") | READINGS


POINTING_COLUMNS = _pointing_columns()
TRAVERSE_COLUMNS = POINTING_COLUMNS | _lookup("traverse")
_OF_A_SIGHT = ("sigma", "use", "reject", "epoch", "group", "set")
LEVEL_COLUMNS = {key: name for key, name in OBSERVATION_COLUMNS.items() if name in _OF_A_SIGHT}
LEVEL_COLUMNS |= _lookup("levels")
#: The standard names of the columns of readings: a type, and perhaps a face or a way of turning.
READING_COLUMNS = {kind + face for kind in READINGS.values() for face in ("", " 1", " 2")}
READING_COLUMNS |= {key for key in _SYNONYMS["traverse"] if key.startswith(("angle", "distance"))}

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
