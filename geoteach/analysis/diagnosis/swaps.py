"""The swaps that would explain one misfitting reading."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.reading_faults import Swap
from geoteach.survey.equations import END, START
from geoteach.survey.traits import COORDINATES

MOST_PARTNERS = 3  # the other target of a swap misfits too, so it is among the worst few


def swaps_of(row: int, state: Allowance) -> Iterator[Swap]:
    """Its target exchanged with another: in all rounds or in its own, in all types or its own."""
    geometry = state.geometry
    network = geometry.network
    if network.types[row] in COORDINATES:
        return
    targets = network.ends[:, END]
    station = int(network.ends[row, START])
    here = np.flatnonzero(geometry.setups == geometry.setups[row])
    alike = here[(network.types[here] == network.types[row]) & (targets[here] != targets[row])]
    worst_first = alike[np.argsort(-state.squares[alike], kind="stable")]
    own = _by_turn(geometry, here[targets[here] == targets[row]].tolist())
    kind, _, label, turn = next(key for key, member in own.items() if member == row)

    for partner in list(dict.fromkeys(targets[worst_first].tolist()))[:MOST_PARTNERS]:
        other = _by_turn(geometry, here[targets[here] == partner].tolist())
        paired = [key for key in own if key in other]
        in_set = [key for key in paired if key[2] == label]
        in_turn = [key for key in in_set if key[3] == turn]
        for keys in (paired, in_set, in_turn):
            for chosen in (keys, [key for key in keys if key[0] == kind]):
                first = tuple(own[key] for key in chosen)
                second = tuple(other[key] for key in chosen)
                if chosen:
                    yield Swap(min(first + second, second + first), station)


def _by_turn(geometry: Geometry, rows: list[int]) -> dict[tuple[str, str, str, int], int]:
    """The readings to one target, each under its type, back point, set, and turn among those."""
    seen: Counter[tuple[str, str, str]] = Counter()
    keyed = {}
    for row in rows:
        reading = geometry.network.observations[row]
        key = (reading.type, reading.back, reading.set)
        keyed[*key, seen[key]] = row
        seen[key] += 1
    return keyed
