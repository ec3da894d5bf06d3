"""Seeded surveys with the casebook's faults, for findings.py and for the tests."""

from collections.abc import Sequence

import numpy as np

from geoteach import Network
from geoteach.datasets.faulty import Planted, Site, with_faults


def faulty_survey(
    seed: int, causes: Sequence[str] = (), strength: float = 3.0, plane: bool = False
) -> tuple[Network, tuple[Planted, ...]]:
    """A simulated survey of 7 to 10 points, three of them fixed, and the faults that are in it.

    Each fault has ``strength`` times the size that its own test would just detect (λ₀ = 17.07).
    Wrong sigmas are too small by 1 + strength · 2/3, and a swap is as large as it happens to be.
    A ``plane`` survey has directions and distances; any other has zenith angles and slopes.
    Only those can have the causes height and curvature.
    """
    generator = np.random.default_rng(seed)
    site, faults = with_faults(Site.drawn(generator, plane), causes, strength, generator)
    noise = generator.normal(size=len(site.sights))
    return site.network(faults, noise), tuple(faults)
