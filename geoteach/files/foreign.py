"""Formats that geoteach recognises but does not read, and what to bring: see foreign.toml."""

import re

from geoteach.data_files import read_toml
from geoteach.errors import InputError

_FORMATS = read_toml("files/foreign.toml")
REMEDIES = _FORMATS["remedies"]
_ROOT = re.compile(r"(?s)<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)")


def refuse_known_bytes(name: str, data: bytes) -> None:
    """Refuse a file whose first bytes show a format that is not read."""
    for start, (format_name, remedy) in _FORMATS["starts"].items():
        if data.startswith(bytes.fromhex(start)):
            raise not_read(name, format_name, remedy)


def refuse_known_text(name: str, text: str) -> None:
    """Refuse text that is no table, if it is in a format that has a name."""
    top = "\n".join(line.strip(" \t\x02")[:200] for line in text[:20_000].splitlines())
    for format_name, entry in _FORMATS["texts"].items():
        if any(re.search(f"(?m)^(?:{line})", top) for line in entry["lines"]):
            raise not_read(name, format_name, entry["remedy"])


def refuse_other_xml(name: str, text: str) -> None:
    """Refuse XML whose root element is not Gama's."""
    root = next((match[1] for match in _ROOT.finditer(text) if match[1]), None)
    if root not in (None, "gama-local", "gama-xml"):
        unknown = f"XML with the root <{root[:50]}> and not GNU Gama's <gama-local>"
        raise not_read(name, *_FORMATS["roots"].get(root.lower(), (unknown, "observations")))


def not_read(name: str, format_name: str, remedy: str) -> InputError:
    """The error for a file in this format. ``remedy`` is a key of ``REMEDIES``."""
    return InputError(f"{name} is {format_name}, which geoteach does not read. {REMEDIES[remedy]}")
