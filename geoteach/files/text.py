"""From a path to bytes, and from bytes to text, whatever the encoding."""

import codecs
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from geoteach.errors import InputError
from geoteach.files import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("iso8859_2", "mac_roman", "cp850", "cp852", "cp866", "gb18030", "cp932", "cp949", "big5"),
)
_SIGNS = re.compile("[°º²µ±×·§´‘’“”„–—…€\xa0]")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u2060\ufeff]")
#: A word that a Latin code page would give: one letter, or plain letters with a few accents.
_LATIN = r".|(?=.*[A-Za-z])(?!.*[^A-Za-z]{4}).*"
_CYRILLIC = "[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+"
_CONTROL_BYTE = re.compile(b"[\x01\x04-\x08\x0e-\x19]")  # 2 and 3 frame what a serial cable sends
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"'](?!(?i:utf))([\w-]+)")
#: Random bytes hold 8 % of control characters, and text hardly any.
_MOST_CONTROL_SHARE = 0.02
#: Below this, charset-normalizer has found a page that fits the bytes, but no language.
_LEAST_COHERENCE = 0.3


def read_bytes(path: Path) -> bytes:
    """The content of a file that exists, is not empty and is not too large."""
    if os.path.isdir(path):  # which, unlike Path.is_dir, never raises
        raise InputError(f"{path} is a folder. Name the file inside it.")
    try:
        with path.open("rb") as file:
            data = file.read(limits.MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({cause}). Check its name and folder.") from None
    limits.check_limit(path.name, len(data), limits.MOST_BYTES, "bytes in a file")
    if not data.removeprefix(codecs.BOM_UTF8).strip():
        raise InputError(f"{path.name} is empty. Save or export it again.")
    return data


def clean_name(text: str) -> str:
    """An id as people see it: one form of each accent, single spaces, nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def decode(name: str, data: bytes, encoding: str | None, other: bytes, notes: list[str]) -> str:
    """Decode a file. ``other`` is its companion table, which should hold the same names.

    What the bytes prove (a byte-order mark, valid UTF-8) comes before ``encoding``, so that
    two tables saved in different ways can be read together.
    """
    if proven := _wide_encoding(data):
        return _decode_as(name, data, proven)
    if _is_binary(data):
        raise InputError(f"{name} is not text. Give CSV, an xlsx workbook, GSI or Gama XML.")
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return data.decode()
    if encoding:
        return _decode_as(name, data, encoding)
    if declared := _DECLARED.match(data):
        return _decode_as(name, data, declared[1].decode())
    text, page = _guess(name, data, other)
    notes.append(
        f"{name} is not UTF-8, and its encoding was taken to be {page}. "
        "If names look wrong, give the right one with --encoding."
    )
    return text


def _is_binary(data: bytes) -> bool:
    """Whether a file starts with many control characters, or is mostly zeros."""
    start = data[:4000]
    controls = len(_CONTROL_BYTE.findall(start))
    return controls > _MOST_CONTROL_SHARE * len(start) or data.count(0) > len(data) / 2


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its byte-order mark or by a zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even = data[0:400:2]
    odd = data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in letters:
            return encoding
    return None


def _decode_as(name: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(re.sub("(?i)^cp-", "cp", encoding))  # Gama writes cp-1250
        text.encode()  # a few codecs can leave half a character
    except (LookupError, ValueError):
        raise InputError(
            f"{name} cannot be read in the encoding {encoding!r}. "
            "Save it as UTF-8, or name its encoding, as in --encoding cp1250."
        ) from None
    return text


def _guess(name: str, data: bytes, other: bytes) -> tuple[str, str]:
    """Decode text in a legacy code page. Return it with the name of the page."""
    sample = _foreign_lines(data)
    if _is_mostly_utf8(sample):
        mended = re.sub(
            "[\udc80-\udcff]+",  # the bytes that UTF-8 could not read
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
            data.decode(errors="surrogateescape"),
        )
        return mended, "UTF-8 with stray cp1252 letters"
    known: set[str] = set()
    try:
        known = _foreign_words(other.decode(_wide_encoding(other) or "utf-8"))
    except UnicodeDecodeError:  # a legacy file too: one page must fit both, so pool their words
        is_workbook = other.startswith(b"PK\x03\x04")
        if not is_workbook:
            sample += b" " + _foreign_lines(other)
    words = re.findall(rb"[^\0-?]+", sample)
    sample = b" ".join(sorted({word for word in words if not word.isascii()}))
    readings = {page: _foreign_words(sample.decode(page, "replace")) for page in _PAGES}
    page = max(readings, key=lambda page: len(readings[page] & known))
    if not readings[page] & known:
        page = _plausible_page(readings) or _detected_page(name, sample)
    return _decode_as(name, data, page), page


def _foreign_lines(data: bytes) -> bytes:
    """Enough of the lines that are not ASCII to tell a code page by."""
    return b"\n".join([line[:1000] for line in data.splitlines() if not line.isascii()][:2000])


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether there are proper UTF-8 letters, and the other bytes are few or stand alone."""
    text = sample.decode(errors="replace")
    strays = text.count("\ufffd")
    proper = len(re.findall("[\x80-\ud7ff]", text))
    alone = not re.search("[^\0-\x7f]\ufffd|\ufffd[^\0-\x7f]", text)
    return proper > 0 and (alone or proper >= 2 * strays)


def _foreign_words(text: str) -> set[str]:
    """The words that hold a letter beyond ASCII."""
    words = re.findall(r"[^\0-@\[-`{-~]+", _SIGNS.sub(" ", unicodedata.normalize("NFC", text)))
    return {word for word in words if not word.isascii()}


def _plausible_page(readings: dict[str, set[str]]) -> str | None:
    """The first common page that makes words: Latin with some accents, or wholly Cyrillic."""
    for page in ("cp1252", "cp1250", "cp1251", "cp850"):
        pattern = _CYRILLIC if page == "cp1251" else _LATIN
        if all(word.isalpha() and re.fullmatch(pattern, word) for word in readings[page]):
            return page
    return None


def _detected_page(name: str, sample: bytes) -> str:
    """The page that charset-normalizer finds, if it recognises a language in the text."""
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_PAGES)).best()
    if best is None or best.coherence < _LEAST_COHERENCE:
        raise InputError(
            f"{name} is not UTF-8, and its text does not show which encoding it has. Save it as "
            f"UTF-8, or name its code page, as in --encoding {best.encoding if best else 'cp1250'}."
        )
    return best.encoding
