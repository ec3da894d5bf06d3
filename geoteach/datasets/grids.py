"""A simulated grid network of any size."""

import numpy as np

from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MGON, MM


def grid(side: int, seed: int = 0) -> Network:
    """Simulate side × side points about 100 m apart, with the four corners fixed.

    Each point observes directions (0.5 mgon) to six neighbours and distances (2 mm) to three.
    The approximate coordinates are a few centimetres off.
    """
    random = np.random.default_rng(seed)
    cells = [(i, j) for i in range(side) for j in range(side)]
    true = {
        cell: complex(*(100 * np.array(cell[::-1]) + random.uniform(-20, 20, 2))) for cell in cells
    }
    points, observations = [], []
    for i, j in cells:  # a point is north + east·i, so that its argument is the azimuth
        here, name, corner = true[i, j], f"P{i}_{j}", {i, j} <= {0, side - 1}
        rough = here if corner else here + complex(*random.normal(0, 0.03, 2))
        points.append(Point(name, rough.imag, rough.real, fixed="xy" * corner))
        zero = random.uniform(0, 2 * np.pi)
        for di, dj in [(1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)]:
            if (i + di, j + dj) in true:
                line, end = true[i + di, j + dj] - here, f"P{i + di}_{j + dj}"
                reading = float(np.angle(line) - zero + random.normal(0, 0.5 * MGON)) % (2 * np.pi)
                observations.append(
                    Observation("direction", name, end, reading, 0.5 * MGON, unit="mgon")
                )
                if di + dj > 0:
                    length = abs(line) + random.normal(0, 2 * MM)
                    observations.append(Observation("distance", name, end, length, 2 * MM))
    return Network(points, observations, name=f"simulated {side} × {side} grid")
