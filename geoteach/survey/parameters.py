"""The unknowns beside coordinates and orientations: the instrument's errors, and any others."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.records import Parameter
from geoteach.survey.traits import LENGTHS, PLAN_VECTOR, SIGHTS
from geoteach.units import PPM, SMALL_UNITS

PARAMETER_UNITS = SMALL_UNITS | {"ppm": PPM, "": 1.0}
#: Pairs of readings in both faces. One alone would take any blunder for the instrument's error.
FEWEST_PAIRS = 2
#: Of a zenith angle. A sight nearer the plumb line has no direction to speak of.
STEEPEST_SINE = 0.01


@dataclass(frozen=True)
class Estimate:
    """The estimate of an extra unknown. It prints in its unit.

    Attributes
    ----------
    value, sigma : float
        The estimate and its a priori standard deviation: in metres, in radians or, for a scale,
        as a plain ratio.
    unit : str
        The unit to report it in.

    Examples
    --------
    >>> print(Estimate(0.0004, 0.0000021, "ppm"))
    +400.0 ppm ± 2.1 ppm
    """

    value: float
    sigma: float
    unit: str

    @property
    def unit_size(self) -> float:
        """Divide ``value`` and ``sigma`` by this to have them in ``unit``."""
        return PARAMETER_UNITS[self.unit]

    def __str__(self) -> str:
        if not self.unit:
            return f"{self.value:+.3g} ± {self.sigma:.3g}"
        unit = self.unit if self.unit == "″" else f" {self.unit}"
        digits = 2 if self.unit == "mgon" else 1
        value = self.value / self.unit_size
        sigma = self.sigma / self.unit_size
        return f"{value:+z.{digits}f}{unit} ± {sigma:.{digits}f}{unit}"


def instrument_effects(network: Network) -> dict[str, Array]:
    """What one unit of each error of the instrument adds to every reading."""
    lengths = network.of_type(*LENGTHS)
    return {
        "scale": np.where(lengths, network.values, 0),
        "constant": np.where(lengths, 1.0, 0),
        "collimation": _collimation_effect(network),
        "index error": np.where(network.of_type("zenith"), 1.0, 0),
    }


def extra_parameters(network: Network, hold: bool) -> tuple[list[Parameter], list[str]]:
    """All extra unknowns of a network, and notes on those that cannot be estimated.

    Without ``hold``, the fixed points are unknown too, and so give no scale.
    """
    units = {}  # of the instrument's errors that are to be estimated
    notes = []
    for name, unit in [("scale", "ppm"), ("constant", "mm")]:
        if name not in network.estimate:
            continue
        if not network.of_type(*LENGTHS).any():
            notes.append(f"The {name} is not estimated, as no distance was measured.")
        elif name == "scale" and not has_other_scale(network, hold):
            notes.append(
                "The scale is not estimated, as the distances have nothing to be compared with. "
                "That takes two control points, or a vector."
            )
        else:
            units[name] = unit
    for name, kind in [("collimation", "direction"), ("index error", "zenith")]:
        pairs = _pairs(network, kind)
        if pairs >= FEWEST_PAIRS:
            units[name] = network.observations[network.rows_by_type[kind][0]].unit
        elif pairs:
            notes.append(f"The {name} is not estimated, as only one {kind} is in both faces.")

    parameters = []
    effects = instrument_effects(network) if units else {}
    for name, unit in units.items():
        rows = np.flatnonzero(effects[name])
        parameters.append(Parameter(name, rows, effects[name][rows], unit))
    return [*parameters, *network.parameters], notes


def _pairs(network: Network, kind: str) -> int:
    """How many readings of one type in face II have a partner in face I."""
    counts: dict[int, Counter[tuple[str, ...]]] = {1: Counter(), 2: Counter()}
    for row in np.flatnonzero(network.of_type(kind) & (network.faces > 0)).tolist():
        reading = network.observations[row]
        circle = reading.set if kind == "direction" else ""  # each set has a zero of its own
        counts[network.faces[row]][reading.start, reading.end, circle] += 1
    return (counts[1] & counts[2]).total()


def _collimation_effect(network: Network) -> Array:
    """+1 / sin z in face I, and −1 / sin z in face II. A line with no zenith angle is level."""
    sines: dict[tuple[str, str], float] = {}
    for row in np.flatnonzero(network.of_type("zenith")).tolist():
        zenith = network.observations[row]
        line = (zenith.start, zenith.end)
        # The largest, so that a misread zenith angle cannot blow the effect up.
        sines[line] = max(sines.get(line, STEEPEST_SINE), abs(math.sin(zenith.value)))
    effect = np.zeros(len(network.observations))
    for row in np.flatnonzero(network.of_type("direction") & (network.faces > 0)).tolist():
        direction = network.observations[row]
        sign = 1 if network.faces[row] == 1 else -1
        effect[row] = sign / sines.get((direction.start, direction.end), 1.0)
    return effect


def has_other_scale(network: Network, hold: bool) -> bool:
    """Whether a horizontal length is known other than from the measured distances.

    If none is, any scale error would fit, with the whole network grown to match. We leave that
    unknown out, which gives the same residuals as one more datum defect would.
    """
    if network.of_type(*PLAN_VECTOR).any():
        return True
    observed = np.unique(network.ends[network.of_type(*SIGHTS)])
    for column, axis in enumerate("xy"):
        control = set(network.ends[network.of_type(axis), 0].tolist())
        if hold:
            control.update(observed[network.fixed[observed, column]].tolist())
        if len(control) > 1:
            return True
    return False
