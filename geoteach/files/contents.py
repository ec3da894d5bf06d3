"""What every reader finds in a file, and how it becomes a network."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from geoteach.errors import InputError
from geoteach.files.blocks import Pair, gather_blocks, pairs_among
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point


@dataclass(frozen=True)
class Contents:
    """Points, and all the values read. ``pairs`` and ``rejected`` refer to their rows."""

    points: Sequence[Point]
    observations: Sequence[Observation]
    axes: str
    clockwise: bool = True
    pairs: Sequence[Pair] = ()
    rejected: Collection[int] = ()

    @cached_property
    def names(self) -> set[str]:
        """The points that are listed or observed."""
        observed = {name for one in self.observations for name in one.points}
        return observed | {point.id for point in self.points}

    def network(self, name: str, notes: list[str], **keywords: Any) -> Network:
        """The network of the observations in use. The keywords are those of ``Network``."""
        rows = [row for row in range(len(self.observations)) if row not in self.rejected]
        if not rows:
            raise InputError(f"{name}: every reading is marked as not in use. Mark some 'yes'.")
        in_use = [self.observations[row] for row in rows]
        return Network(
            self.points,
            in_use,
            correlations=gather_blocks(in_use, pairs_among(self.pairs, rows)),
            axes=self.axes,
            clockwise=self.clockwise,
            name=name,
            notes=list(dict.fromkeys(notes)),
            rejected=[(row, self.observations[row]) for row in sorted(self.rejected)],
            **keywords,
        )
