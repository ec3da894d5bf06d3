"""What a fault does to the readings that it touches: the matrix c of thesis eq. 5.11."""

from dataclasses import replace
from typing import Any

import numpy as np

from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.arrays import Array
from geoteach.survey.equations import END, evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.sphere import RADIUS, USUAL_REFRACTION, curvature_corrections
from geoteach.survey.traits import ANGLES


class Pattern:
    """Errors ∇ℓ = known + c∇. This plain pattern is the same error in each reading."""

    #: The coordinates that the sizes lie along, if they are an offset.
    axes: list[int] = []  # noqa: RUF012

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        """c for these rows: one column for each size. ``points`` are what the rows are about."""
        return np.ones((len(rows), 1))

    def known(self, geometry: Geometry, rows: Array) -> Array:
        """The part of the errors that needs no estimate."""
        return np.zeros(len(rows))

    def undone(self, network: Network, point: int, sizes: Array) -> Network | None:
        """The network without the fault, if it lies in the model and not in the readings."""
        return None


class Free(Pattern):
    """Any errors at all (§5.4): one for each sight or for each reading, in units of its σ."""

    def __init__(self, each_reading: bool = False) -> None:
        self.each_reading = each_reading

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        owners = rows if self.each_reading else geometry.sights[rows]
        _, first = np.unique(owners, return_index=True)
        first.sort()
        sigmas = geometry.network.sigmas[rows[first]]
        return (owners[:, None] == owners[first]) * geometry.signs[rows, None] * sigmas


class Offset(Pattern):
    """A point is not where it is taken to be. With ``sign`` −1, the size is booked minus true."""

    def __init__(self, axes: str, sign: int = 1) -> None:
        self.axes = ["xyz".index(axis) for axis in axes]
        self.sign = sign

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        is_this = geometry.network.ends[rows] == points[:, None]
        derivatives = (geometry.derivatives[rows] * is_this[:, :, None]).sum(axis=1)
        return self.sign * derivatives[:, self.axes]

    def exactly(self, geometry: Geometry, point: int, sizes: Array) -> Array:
        """What the offset does to every reading of the point. A large one is not linear."""
        moved = np.array(geometry.coordinates)
        moved[point, self.axes] += self.sign * sizes
        errors = evaluate(geometry.network, moved)[0] - geometry.computed
        return np.where(geometry.network.of_type(*ANGLES), wrap(errors), errors)


class Given(Offset):
    """A point's fixed coordinates are too large by the sizes."""

    def __init__(self, axes: str) -> None:
        super().__init__(axes, -1)

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        held = geometry.network.fixed[points][:, self.axes]
        return super().columns(geometry, rows, points) * held

    def undone(self, network: Network, point: int, sizes: Array) -> Network:
        right = network.coordinates[point, self.axes] - sizes
        changes = {"xyz"[axis]: float(value) for axis, value in zip(self.axes, right, strict=True)}
        held = network.points[point].fixed
        return with_point(network, point, **{a: changes[a] for a in held if a in changes})

    def released(self, network: Network, point: int) -> Network:
        """The network in which these coordinates are unknown."""
        held = [axis for axis in network.points[point].fixed if "xyz".index(axis) not in self.axes]
        return with_point(network, point, fixed="".join(held))


class EveryTarget(Pattern):
    """Every target height is booked too large by the size."""

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        return -geometry.derivatives[rows, END, 2:]


class Scale(Pattern):
    """The readings are too large by a share of what they read."""

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        return geometry.network.values[rows, None]


class GridScale(Pattern):
    """Only the horizontal part of each sight is too long, as it is for control on a map grid."""

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        start, end, _ = geometry.coordinates[geometry.network.ends[rows].T]
        stretch = geometry.derivatives[rows, END, :2] * (end - start)[:, :2]
        return stretch.sum(axis=1, keepdims=True)

    def undone(self, network: Network, point: int, sizes: Array) -> Network:
        return replace(network, scale=network.scale * (1 - float(sizes[0])))


class Sphere(Pattern):
    """The earth is round, with lengths at ``height``. The size is how far k lies from ``k``."""

    def __init__(self, k: float = USUAL_REFRACTION, height: float = 0.0) -> None:
        self.k = k
        self.height = height

    def columns(self, geometry: Geometry, rows: Array, points: Array) -> Array:
        """Refraction takes kθ/2 off a zenith angle, where θ is the sight's length over R."""
        network = geometry.network
        start, end, _ = geometry.coordinates[network.ends[rows].T]
        angles = np.hypot(*(end - start)[:, :2].T) / network.scale / (RADIUS + self.height)
        return -(network.of_type("zenith")[rows] * geometry.signs[rows] * angles / 2)[:, None]

    def known(self, geometry: Geometry, rows: Array) -> Array:
        on_sphere, as_given = (
            curvature_corrections(network, geometry.coordinates)
            for network in (self.undone(geometry.network, 0, np.zeros(1)), geometry.network)
        )
        return (geometry.signs * (on_sphere - as_given))[rows]

    def undone(self, network: Network, point: int, sizes: Array) -> Network:
        return replace(network, curvature=self.k + float(sizes[0]), reference_height=self.height)


def with_point(network: Network, point: int, **changes: Any) -> Network:
    """The network with some fields of one point changed."""
    points = list(network.points)
    points[point] = replace(points[point], **changes)
    return replace(network, points=points)
