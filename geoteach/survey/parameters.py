"""The unknowns beside coordinates and orientations: the instrument's errors, and any others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoteach.errors import InputError
from geoteach.survey.checks import PARAMETER_UNITS
from geoteach.survey.network import Network
from geoteach.survey.records import LENGTHS, Parameter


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


def extra_parameters(network: Network, hold: bool) -> tuple[list[Parameter], list[str]]:
    """All extra unknowns of a network, and notes on those that cannot be estimated.

    Without ``hold``, the fixed points are unknown too, and so give no scale.
    """
    parameters = []
    notes = []
    rows = np.flatnonzero(network.of_type(*LENGTHS))
    if network.estimate and rows.size == 0:
        notes.append("Neither scale nor constant is estimated, as no distance was measured.")
    elif "scale" in network.estimate and _has_other_scale(network, hold):
        parameters.append(Parameter("scale", rows, network.values[rows], "ppm"))
    elif "scale" in network.estimate:
        notes.append(
            "The scale is not estimated, as the distances have nothing to be compared with. "
            "That takes two control points, or a vector."
        )
    if "constant" in network.estimate and rows.size:
        parameters.append(Parameter("constant", rows, np.ones(len(rows)), "mm"))
    own = {parameter.name for parameter in parameters}
    for parameter in network.parameters:
        if parameter.name in own:
            raise InputError(f"The parameter {parameter.name!r} is built in. Rename yours.")
    return [*parameters, *network.parameters], notes


def _has_other_scale(network: Network, hold: bool) -> bool:
    """Whether a horizontal length is known other than from the measured distances.

    If none is, any scale error would fit, with the whole network grown to match. We leave that
    unknown out, which gives the same residuals as one more datum defect would.
    """
    if network.of_type("dx", "dy").any():
        return True
    observed = np.unique(network.ends).tolist()
    for axis in "xy":
        control = set(network.ends[network.of_type(axis), 0].tolist())
        if hold:
            control.update(row for row in observed if axis in network.points[row].fixed)
        if len(control) > 1:
            return True
    return False
