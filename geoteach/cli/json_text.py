"""Results as JSON. orjson writes the numbers of a large network ten times as fast as ``json``."""

import json
import re
from functools import cache
from typing import Any


def json_text(data: dict[str, Any]) -> str:
    r"""Strict JSON in ASCII, which reads the same in every code page.

    >>> print(json_text({"unit": "″", "w": 1.5, "back": None}))
    {"unit":"\u2033","w":1.5,"back":null}
    """
    import orjson

    try:
        text = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    except orjson.JSONEncodeError:  # a name holds half a character, which UTF-8 cannot write
        return json.dumps(data, allow_nan=False)
    if text.isascii():
        return text
    return re.sub(r"[^\x00-\x7f]", lambda match: _escaped(match[0]), text)


@cache
def _escaped(character: str) -> str:
    return json.dumps(character).strip('"')
