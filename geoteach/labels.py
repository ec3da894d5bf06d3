"""Finding an observation by its label or by its row."""

import difflib
from collections.abc import Iterable, Sequence
from numbers import Integral

from geoteach.errors import InputError, listing

#: A label such as "5-6", or a row counted from 0.
Key = str | int


def find_row(labels: Sequence[str], key: Key) -> int:
    """The row that ``key`` names.

    >>> find_row(["1-2", "5-6"], "5-6")
    1
    """
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < len(labels):
        return int(key)
    if isinstance(key, str) and key in labels:
        return labels.index(key)
    near = [label for label in labels if label.endswith(f" {key}")]
    near = near or difflib.get_close_matches(str(key), labels[:2000]) or list(labels[:3])
    raise InputError(
        f"There is no observation {key!r}. Give a row from 0 to {len(labels) - 1}, "
        f"or a label such as {listing(map(repr, near), 4)}."
    )


def find_rows(labels: Sequence[str], keys: Key | Iterable[Key]) -> list[int]:
    """The rows that one key or several name, each once, in the order given."""
    several = [keys] if isinstance(keys, str | Integral) else keys
    return list(dict.fromkeys(find_row(labels, key) for key in several))  # type: ignore[union-attr]
