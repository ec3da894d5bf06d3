"""How results show themselves: a verdict in words, and a table."""

import sys
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

from geoteach.spelling import spelt_for

if TYPE_CHECKING:
    from pandas import DataFrame

#: What ``frame`` returns. In quotes, so that an annotation need not load pandas.
Frame: TypeAlias = "DataFrame"


class Result:
    """A result that prints as its ``verdict``. In a notebook its table follows."""

    @property
    def verdict(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.verdict

    def __str__(self) -> str:
        """The verdict, with the symbols that standard output cannot encode spelt out."""
        return spelt_for(self.verdict, getattr(sys.stdout, "encoding", None))

    def _repr_html_(self) -> str:
        page = f'<p style="white-space: pre-wrap">{escape(self.verdict)}</p>'
        table = self.table() if hasattr(self, "table") else None
        if table is not None and len(table):
            page += table.to_html(float_format="{:z.2f}".format, na_rep="–", max_rows=30)
        return f'<div class="tex2jax_ignore mathjax_ignore">{page}</div>'


def frame(columns: Mapping[str, Any], index: Sequence[Any], name: str = "observation") -> Frame:
    """A DataFrame. pandas is slow to load, so it is imported only here, when first needed."""
    import pandas as pd

    return pd.DataFrame(dict(columns), index=pd.Index(index, name=name))


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "suspect"), counted(0, "suspect")
    ('1 suspect', '0 suspects')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
