"""A simulated photo block with its ground survey (after Bucciarelli and others, §6.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from geoteach.arrays import Array, frozen
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel

FOCAL = 0.153  # metres
HEIGHT = 765.0  # metres: a scale of 1 : 5000
BASE = 402.5  # metres between photos: an overlap of 65 %
STRIP = 920.0  # metres between strips: an overlap of 20 %
REACH = 500  # metres: a photo shows the points that lie within this of its centre, each way
STEPS = 6  # from the flight plan, five steps reach the micrometre
SIGMAS = {"x": 5e-6, "y": 5e-6, "distance": 0.01, "dh": 0.005}  # metres
CONTROL = (0, 4, 24, 44, 64, 60, 40, 20)  # the points round the edge that the ground survey joins
HELD = (0, 1, 2, 13)  # the datum: all of the first point, and y of the fifth


@dataclass(frozen=True, eq=False, repr=False)
class PhotoBlock:
    """An adjusted photo block, with the truth behind it.

    Attributes
    ----------
    model : LinearModel
        The photos and the ground survey together, at their last linearisation.
    points : array
        The adjusted points, a row (x, y, z) for each, in metres.
    photos : array
        The adjusted photos, a row (x, y, z, ω, φ, κ) for each, in metres and radians.
    truth : array
        The true points.
    """

    model: LinearModel
    points: Array
    photos: Array
    truth: Array


def collinearity(photo: Array, point: Array) -> tuple[Array, Array]:
    """A point's image (x, y), and its derivatives by the photo's six and the point's three values.

    With d = Rᵀ(point − centre) and R = R_x(ω) R_y(φ) R_z(κ), the image is −c·(d₁, d₂)/d₃.
    """
    rotation = Rotation.from_euler("XYZ", photo[3:]).as_matrix()
    ray = point - photo[:3]
    d = rotation.T @ ray
    image = -FOCAL * d[:2] / d[2]

    by_point = -FOCAL / d[2] * np.column_stack([np.eye(2), -d[:2] / d[2]]) @ rotation.T
    omega = photo[3]
    axes = np.array([[1, 0, 0], [0, np.cos(omega), np.sin(omega)], rotation[:, 2]])  # of ω, φ, κ
    by_angles = by_point @ np.cross(ray, axes).T
    return image, np.hstack([-by_point, by_angles, by_point])


def photo_block(*, seed: int = 0) -> PhotoBlock:
    """Simulate three strips of five photos over 65 points, and adjust them with a ground survey.

    Image coordinates have σ = 5 µm. Eight control points are joined by distances (10 mm) and a
    levelling loop (5 mm). No observation has a blunder.

    Parameters
    ----------
    seed : int
        Another seed gives other ground, another flight and other random errors.

    Returns
    -------
    PhotoBlock
        The joint ``model``, the adjusted ``points`` and ``photos``, and the ``truth``.

    Examples
    --------
    >>> photo_block().model
    <linear model: 414 observations, 281 unknowns>
    """
    random = np.random.default_rng(seed)
    points = np.array([[BASE * i, STRIP * (j - 2) / 4, 0] for j in range(13) for i in range(5)])
    photos = np.array([[BASE * i, STRIP * j, HEIGHT, 0, 0, 0] for j in range(3) for i in range(5)])
    offsets = np.abs(photos[:, None, :2] - points[:, :2])
    rays = np.argwhere((offsets < REACH).all(axis=2))  # rows of (photo, point)

    truth = points + random.uniform(-20, 20, points.shape)
    flown = photos + random.uniform(-1, 1, photos.shape) * [10, 10, 10, 0.02, 0.02, 0.02]
    exact, _, labels = _equations(flown, truth, rays)
    sigmas = np.array([SIGMAS[label.split()[0]] for label in labels])
    observed = random.normal(exact, sigmas)

    names = [f"{axis} P{k}" for k in range(len(points)) for axis in "xyz"]
    names += [f"{axis} photo {k}" for k in range(len(photos)) for axis in "xyzωφκ"]
    values = np.append(points, photos)
    free = np.delete(np.arange(len(names)), HELD)
    values[list(HELD)] = truth.flat[list(HELD)]
    # These two are views of the values, and follow them as they are improved.
    points = values[: points.size].reshape(-1, 3)
    photos = values[points.size :].reshape(-1, 6)
    for _ in range(STEPS):
        computed, design, _labels = _equations(photos, points, rays)
        model = LinearModel(
            sparse.csr_array(design[:, free]),
            observed - computed,
            sigma=sigmas,
            labels=labels,
            unknowns=[names[k] for k in free],
            units="mm",
        )
        values[free] += LeastSquares(model).x
    return PhotoBlock(model, frozen(points), frozen(photos), frozen(truth))


class _Equation(NamedTuple):
    """One computed observation, and its derivatives by the unknowns in ``columns``."""

    label: str
    value: float
    columns: Array
    derivatives: Array


def _equations(photos: Array, points: Array, rays: Array) -> tuple[Array, Array, list[str]]:
    """The computed observations, their derivatives by all points and photos, and their labels."""
    equations = [*_image_equations(photos, points, rays), *_ground_equations(points)]
    design = np.zeros((len(equations), points.size + photos.size))
    for row, equation in enumerate(equations):
        design[row, equation.columns] = equation.derivatives
    values = np.array([equation.value for equation in equations])
    return values, design, [equation.label for equation in equations]


def _image_equations(photos: Array, points: Array, rays: Array) -> Iterator[_Equation]:
    """The x and y of each point in each photo that shows it."""
    for photo, point in rays:
        image, derivatives = collinearity(photos[photo], points[point])
        columns = np.append(points.size + 6 * photo + np.arange(6), 3 * point + np.arange(3))
        for axis, name in enumerate("xy"):
            yield _Equation(f"{name} P{point}/{photo}", image[axis], columns, derivatives[axis])


def _ground_equations(points: Array) -> Iterator[_Equation]:
    """Distances to the next two control points round the edge, and levelling to the next."""
    for skip, kinds in [(1, ["distance", "dh"]), (2, ["distance"])]:
        for start, end in zip(CONTROL, np.roll(CONTROL, -skip), strict=True):
            line = points[end] - points[start]
            columns = np.append(3 * start + np.arange(3), 3 * end + np.arange(3))
            measured_along = {"distance": line / np.linalg.norm(line), "dh": np.array([0, 0, 1])}
            for kind in kinds:
                along = measured_along[kind]
                derivatives = np.append(-along, along)
                yield _Equation(f"{kind} P{start}-P{end}", along @ line, columns, derivatives)
