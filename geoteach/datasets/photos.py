"""A simulated photo block with its ground survey (after Bucciarelli and others, §6.2)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from geoteach.arrays import Array, frozen
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel

FOCAL, HEIGHT = 0.153, 765.0  # metres: a scale of 1 : 5000
BASE, STRIP = 402.5, 920.0  # metres: overlaps of 65 % and 20 %
SIGMAS = {"x": 5e-6, "y": 5e-6, "distance": 0.01, "dh": 0.005}  # metres
CONTROL = (0, 4, 24, 44, 64, 60, 40, 20)  # the points round the edge that the ground survey joins
HELD = (0, 1, 2, 13)  # the datum: all of the first point, and y of the fifth


@dataclass(frozen=True, eq=False, repr=False)
class PhotoBlock:
    """The joint ``model`` at its last linearisation, with the adjusted unknowns in metres.

    ``points`` has rows (x, y, z), ``photos`` (x, y, z, ω, φ, κ). ``truth`` is the true points.
    """

    model: LinearModel
    points: Array
    photos: Array
    truth: Array


def collinearity(photo: Array, point: Array) -> tuple[Array, Array]:
    """A point's image (x, y), and its derivatives by the photo's six and the point's three values.

    With d = Rᵀ(point − centre) and R = R_x(ω) R_y(φ) R_z(κ), the image is −c·(d₁, d₂)/d₃.
    """
    turn, ray = Rotation.from_euler("XYZ", photo[3:]).as_matrix(), point - photo[:3]
    d = turn.T @ ray
    by_point = -FOCAL / d[2] * np.column_stack([np.eye(2), -d[:2] / d[2]]) @ turn.T
    axes = np.array([[1, 0, 0], [0, np.cos(photo[3]), np.sin(photo[3])], turn[:, 2]])
    return -FOCAL * d[:2] / d[2], np.hstack([-by_point, by_point @ np.cross(ray, axes).T, by_point])


def photo_block(*, seed: int = 0) -> PhotoBlock:
    """Simulate three strips of five photos over 65 points, and adjust them with a ground survey.

    Image coordinates have σ = 5 µm. Eight control points are joined by distances (10 mm) and a
    levelling loop (5 mm). No observation has a blunder.

    >>> photo_block().model
    <linear model: 414 observations, 281 unknowns>
    """
    random = np.random.default_rng(seed)
    points = np.array([[BASE * i, STRIP * (j - 2) / 4, 0] for j in range(13) for i in range(5)])
    photos = np.array([[BASE * i, STRIP * j, HEIGHT, 0, 0, 0] for j in range(3) for i in range(5)])
    rays = np.argwhere((np.abs(photos[:, None, :2] - points[:, :2]) < 500).all(axis=2))
    truth = points + random.uniform(-20, 20, points.shape)
    flown = photos + random.uniform(-1, 1, photos.shape) * [10, 10, 10, 0.02, 0.02, 0.02]
    exact, _, labels = _equations(flown, truth, rays)
    sigmas = np.array([SIGMAS[label.split()[0]] for label in labels])
    observed = random.normal(exact, sigmas)
    names = [f"{axis} P{k}" for k in range(len(points)) for axis in "xyz"]
    names += [f"{axis} photo {k}" for k in range(len(photos)) for axis in "xyzωφκ"]
    values, free = np.append(points, photos), np.delete(np.arange(len(names)), HELD)
    values[list(HELD)] = truth.flat[list(HELD)]
    points, photos = values[: points.size].reshape(-1, 3), values[points.size :].reshape(-1, 6)
    for _ in range(6):  # from the flight plan, five steps reach the micrometre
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


def _equations(photos: Array, points: Array, rays: Array) -> tuple[Array, Array, list[str]]:
    """The computed observations, their derivatives by all points and photos, and their labels."""
    rows = []  # (label, value, columns, derivatives)
    for photo, k in rays:
        image, derivatives = collinearity(photos[photo], points[k])
        columns = np.append(points.size + 6 * photo + np.arange(6), 3 * k + np.arange(3))
        for axis in (0, 1):
            rows.append((f"{'xy'[axis]} P{k}/{photo}", image[axis], columns, derivatives[axis]))
    for skip in (1, 2):
        for start, end in zip(CONTROL, np.roll(CONTROL, -skip), strict=True):
            line, columns = (
                points[end] - points[start],
                np.add.outer([3 * start, 3 * end], range(3)),
            )
            along = {"distance": line / np.linalg.norm(line), "dh": np.array([0, 0, 1])}
            for kind in ("distance", "dh") if skip == 1 else ("distance",):
                unit = along[kind]
                rows.append((f"{kind} P{start}-P{end}", unit @ line, columns, [-unit, unit]))
    design = np.zeros((len(rows), points.size + photos.size))
    for row, (_, _, columns, derivatives) in enumerate(rows):
        design[row, columns] = derivatives
    return np.array([row[1] for row in rows]), design, [row[0] for row in rows]
