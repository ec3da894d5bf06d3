"""Spelling out the symbols that an old code page, such as cp1252, lacks."""

import unicodedata

from geoteach.data_files import read_toml

WORDS = read_toml("spelling.toml")


def spelt_for(text: str, encoding: str | None) -> str:
    r"""The text in characters that an encoding has. What has no spelling becomes an escape.

    >>> spelt_for("σ₀ = 1.5″ ± 0.1″ at Mühle", "cp1252")
    'sigma0 = 1.5" ± 0.1" at Mühle'
    >>> spelt_for("Žďár", "cp1252")
    'Ž\\u010fár'
    """
    if encoding is None or _fits(text, encoding):
        return text
    for symbol, word in WORDS.items():
        if not _fits(symbol, encoding):
            text = text.replace(symbol, word)
    for character in set(text):
        if not _fits(character, encoding):
            text = text.replace(character, unicodedata.normalize("NFKC", character))  # ₀ gives 0
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
