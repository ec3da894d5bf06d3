"""Formats that geoteach recognises but does not read, so that it can say what to bring."""

import re

from geoteach.errors import InputError

_POINTINGS = (
    "Export the raw sights as a CSV table with the header Station,Target,Hz,V,SD,HI,HT, "
    "and the control as id,east,north,height,fixed."
)
_OBSERVATIONS = (
    "Write the observations as a CSV table with the header type,from,to,value,sigma, "
    "and the control as id,east,north,height,fixed."
)
_LEVELLING = (
    "Export the height difference of each line between benchmarks, as a CSV table with the "
    "header type,from,to,value,sigma and the type dh."
)
_POINTS = "Export the points as a CSV table with the header id,east,north,height,fixed."
_VECTORS = "Process the baselines, and export them as a CSV table with the header from,to,dx,dy,dz."

_STARNET_LINES = (
    r"\.(?:UNITS|ORDER|DELTA|[23]D|SCALE|INST\w*|DATA|SEP\w*|EDM|GPS)\b",  # an option
    r"(?:C|CH|P|PH)[ \t]+\S+(?:[ \t]+-?\d[\d.-]*){2}",  # coordinates
    r"(?:A|B|D|V|L|M|DV|BM|SS)[ \t]+\w[\w.]*-\w\S*[ \t]+[-NS]?\d",  # an observation
    r"(?:DB|TB)[ \t]+\S+[^\n]*\n(?:DN|DM|T)[ \t]",  # a set of directions, or a traverse
)
#: Each text format: a line that gives it away, and what to bring in its place.
_TEXTS = {
    "an RW5 raw file (TDS, Carlson)": (
        r"JB,NM|MO,AD\d|(?:OC|BK|SS|TR|BD|BR|FD|FR),OP|LS,H[IR]",
        _POINTINGS,
    ),
    "a Sokkia SDR file": (r"00[A-Z]{2}SDR ?\d|0[279](?:TP|F1|F2|MD)[ \w]{4}.*\d\.\d", _POINTINGS),
    "a STAR*NET data file": (f"(?i:{'|'.join(_STARNET_LINES)})", _OBSERVATIONS),
    "a total station's M5 file": (r"For[ _]M5\|Adr.*\|(?:Hz|V\d|SD) ", _POINTINGS),
    "a digital level's M5 file": (r"For[ _]M5\|Adr.*\|(?:[RL][bfzrv]? |.*-Line)", _LEVELLING),
    "a Trimble or Zeiss M5 file": (r"For[ _]M5\|Adr", _OBSERVATIONS),
    "a RINEX file": (r".*RINEX VERSION / TYPE", _VECTORS),
}
#: The same for XML, by its root element.
_ROOTS = {
    "landxml": ("LandXML", _POINTINGS),
    "jobfile": ("Trimble JobXML", _POINTINGS),
    "dnaxmlformat": ("DynaML (DynAdjust)", _OBSERVATIONS),
    "gama-local-adjustment": ("a result of gama-local", "Give the file that gama-local read."),
    "gnu-gama-data": ("XML for gama-g3", _OBSERVATIONS),
    "workbook": ("an XML spreadsheet", "Save it as xlsx or CSV."),
    "html": ("a web page", "Download the file itself, or save its table as CSV."),
    "kml": ("KML", _OBSERVATIONS),
    "gpx": ("GPX", _OBSERVATIONS),
}
_ROOT = re.compile(r"(?s)<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)")
#: The same for files that are not text, by their first bytes.
_STARTS = {
    b"%PDF": ("a PDF", "Export the readings from the program that made it, or type them, as CSV."),
    b"\xd0\xcf\x11\xe0": ("an old or encrypted workbook", "Save it as plain xlsx or CSV."),
}


def refuse_known_bytes(name: str, data: bytes) -> None:
    """Refuse a file whose first bytes show a format that is not read."""
    for start, (format_name, remedy) in _STARTS.items():
        if data.startswith(start):
            raise _not_read(name, format_name, remedy)


def refuse_known_text(name: str, text: str) -> None:
    """Refuse text that is no table, if it is in a format that has a name."""
    top = "\n".join(line.strip(" \t\x02")[:200] for line in text[:20_000].splitlines())
    for format_name, (line, remedy) in _TEXTS.items():
        if re.search(f"(?m)^(?:{line})", top):
            raise _not_read(name, format_name, remedy)


def refuse_other_xml(name: str, text: str) -> None:
    """Refuse XML whose root element is not Gama's."""
    root = next((match[1] for match in _ROOT.finditer(text) if match[1]), None)
    if root not in (None, "gama-local", "gama-xml"):
        unknown = (
            f"XML with the root <{root[:50]}> and not GNU Gama's <gama-local>",
            _OBSERVATIONS,
        )
        raise _not_read(name, *_ROOTS.get(root.lower(), unknown))


def level_refusal(name: str) -> InputError:
    """The error for GSI that holds staff readings."""
    return _not_read(name, "GSI from a digital level", _LEVELLING)


def points_refusal(name: str, format_name: str) -> InputError:
    """The error for a file of points that is no table."""
    return InputError(f"{name} is {format_name}. Give --points a table of points. {_POINTS}")


def _not_read(name: str, format_name: str, remedy: str) -> InputError:
    return InputError(f"{name} is {format_name}, which geoteach does not read. {remedy}")
