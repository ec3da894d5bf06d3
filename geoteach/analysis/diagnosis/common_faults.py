"""Faults that a whole survey shares: a scale, a constant, and the earth's curvature."""

from dataclasses import dataclass, replace

import numpy as np

from geoteach.analysis.diagnosis.fault import Fault, Size, too_large
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array
from geoteach.survey.equations import END
from geoteach.survey.network import Network
from geoteach.survey.sphere import RADIUS, USUAL_REFRACTION, curvature_corrections
from geoteach.units import FOOT, PPM

WIDEST_PROJECTION = 0.005  # no grid differs from the ground by more than this share


@dataclass(frozen=True)
class Scale(Fault):
    """The lengths read too long by a share of what they read. ``what`` names them."""

    what: str = "distances"
    cause = "scale"

    def pattern(self, geometry: Geometry) -> Array:
        return geometry.network.values[self.index, None]

    def is_credible(self, size: Size) -> bool:
        ratio = 1 - size.values[0]  # of the true length to the reading
        return abs(size.values[0]) < WIDEST_PROJECTION or _is_feet(ratio)

    def is_variant_of(self, other: Fault) -> bool:
        return isinstance(other, Scale)

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        ratio = 1 - float(size.values[0])
        excess = (1 / ratio - 1) / PPM
        sigma = size.sigma / ratio**2 / PPM
        word = "long" if excess > 0 else "short"
        text = f"A scale error: the {self.what} are {abs(excess):,.1f} ppm ± {sigma:.1f} ppm"
        text += f" too {word} for the rest of the survey and its control."
        if _is_feet(ratio):
            advice = "That is the ratio of feet to metres: check the units of both tables."
        elif self.what == "vectors":
            advice = "If the control is on a map grid, reduce the vectors to that grid."
        else:
            advice = (
                "If the control is on a map grid or at sea level, use "
                f"--scale {geometry.network.scale * ratio:.6f}. Otherwise check the weather "
                "correction and the instrument, or use --estimate scale."
            )
        return Finding(self.cause, self.rows, None, excess, sigma, "ppm", text, advice)

    def check(self, geometry: Geometry) -> str:
        return "measure a known baseline, or tie in one more fixed point"


@dataclass(frozen=True)
class GridScale(Scale):
    """Only the horizontal part of each sight is too long, as it is for control on a map grid."""

    def pattern(self, geometry: Geometry) -> Array:
        start, end, _ = geometry.coordinates[geometry.network.ends[self.index].T]
        stretch = geometry.derivatives[self.index, END, :2] * (end - start)[:, :2]
        return stretch.sum(axis=1, keepdims=True)

    def is_credible(self, size: Size) -> bool:
        return abs(size.values[0]) < WIDEST_PROJECTION

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        return replace(network, scale=network.scale * (1 - float(size.values[0])))


def _is_feet(ratio: float) -> bool:
    return ratio > 0 and abs(abs(np.log(ratio)) + np.log(FOOT)) < WIDEST_PROJECTION


@dataclass(frozen=True)
class Constant(Fault):
    """Every distance reads too long by the same amount, as with a wrong prism constant."""

    cause = "constant"
    largest = 0.5  # prisms differ by centimetres, and a tape's zero by a decimetre

    def pattern(self, geometry: Geometry) -> Array:
        return np.ones((len(self.rows), 1))

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        text = f"An additive constant: every distance is {too_large(size, 'mm', 'long', 'short')}."
        advice = "Check the prism constant, or use --estimate constant."
        return self.worded(geometry, size, "mm", text, advice)

    def check(self, geometry: Geometry) -> str:
        return "measure a short straight line whole and in two parts, which gives the constant"


@dataclass(frozen=True)
class IndexOff(Constant):
    """Every zenith angle reads too large by the same amount, which one face cannot cancel."""

    largest = 0.005  # radians: a quarter of a degree

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        unit = geometry.network.observations[self.rows[0]].error_unit
        text = f"An index error: every zenith angle is {too_large(size, unit)}."
        advice = "Read a few sights in both faces, and it is estimated and allowed for."
        return self.worded(geometry, size, unit, text, advice)

    def check(self, geometry: Geometry) -> str:
        return "read a sight in both faces, which gives the index error"


@dataclass(frozen=True)
class Curvature(Fault):
    """The earth is round, with lengths at ``height``. The size is how far k lies from ``k``."""

    k: float = USUAL_REFRACTION
    height: float = 0.0
    cause = "curvature"
    largest = 4.0  # which k reaches only just above hot or frozen ground

    def _sphere(self, network: Network, change: float) -> Network:
        return replace(network, curvature=self.k + change, reference_height=self.height)

    def _corrections(self, geometry: Geometry, network: Network) -> Array:
        return (geometry.signs * curvature_corrections(network, geometry.coordinates))[self.index]

    def known(self, geometry: Geometry) -> Array:
        on_sphere = self._corrections(geometry, self._sphere(geometry.network, 0))
        return on_sphere - self._corrections(geometry, geometry.network)

    def pattern(self, geometry: Geometry) -> Array:
        """Refraction takes kθ/2 off a zenith angle, where θ is the sight's length over R."""
        network = geometry.network
        start, end, _ = geometry.coordinates[network.ends[self.index].T]
        angles = np.hypot(*(end - start)[:, :2].T) / network.scale / (RADIUS + self.height)
        bends = network.of_type("zenith")[self.index] * geometry.signs[self.index] * angles / 2
        return -bends[:, None]

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        return self._sphere(network, float(size.values[0]))

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        network = geometry.network
        k = self.k + float(size.values[0])
        fitted = f"k = {k:z.2f} ± {size.sigma:.2f}"
        if network.curvature is None:
            text = (
                f"The earth's curvature is not allowed for: the sights fit a sphere, with {fitted}."
            )
            is_usual = abs(size.values[0]) <= 3 * size.sigma
            flags = "--curvature" if is_usual else f"--curvature {k:z.2f}"
            if self.height:
                flags += f" --reference-height {self.height:.0f}"
            advice = f"Use {flags}."
        elif abs(k - 1) <= 3 * size.sigma:  # a sight that bends with the earth makes it look flat
            text = f"The zenith angles fit a flat earth, not the sphere: they give {fitted}."
            advice = "If the instrument has reduced them for curvature, leave out --curvature."
        else:
            text = f"The refraction is not as assumed: the zenith angles give {fitted}."
            advice = f"Use --curvature {k:z.2f}, and observe long sights both ways at once."
        return Finding(self.cause, self.rows, None, k, size.sigma, "k", text, advice)

    def check(self, geometry: Geometry) -> str:
        return "observe a long and a short zenith angle both ways, in both faces"
