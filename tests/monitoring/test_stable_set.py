"""The choice between a difference of scale and a moved point, where the two fit nearly alike."""

import numpy as np
import pytest
from monitored import deformation, epoch, with_error

from geoteach import adjust

#: Only the square can tell a scale from a movement of the far point, away from the square.
SITE = {"A": (0, 0, 0), "B": (20, 0, 0), "C": (20, 20, 0), "D": (0, 20, 0), "far": (300, 200, 0)}


def stretched(evidence):
    """Two errorless epochs. The square's own test of their scale has T = ``evidence``."""
    first = epoch(1, noise=0, stations=SITE, site=SITE)
    shape = adjust(first).coordinates[:4, :2]
    stretch = np.zeros((5, 2))
    stretch[:4] = shape - shape.mean(axis=0)

    # The weight of that stretch, with the far point, the orientations and the datum left free.
    model = adjust(first).model
    design = model.A.toarray() / model.sigmas[:, None]
    column, others = design[:, :10] @ stretch.ravel(), design[:, 8:]
    left = column - others @ np.linalg.lstsq(others, column)[0]
    sigma = np.sqrt(2 / (left @ left))  # of the difference of two epochs
    return first, with_error(first, "distance", share=np.sqrt(evidence) * sigma)


@pytest.mark.parametrize("evidence", [0.5, 1.5])
def test_slight_evidence_for_a_large_scale_does_not_hide_a_movement(evidence):
    found = deformation(*stretched(evidence))
    assert list(found.moved) == ["far"]
    assert not found.scale.allowed and found.scale.instead == ("far",)


def test_with_more_evidence_the_scale_is_taken_and_the_movement_is_still_named():
    found = deformation(*stretched(3.0))
    assert not found.moved
    assert found.scale.allowed and found.scale.instead == ("far",)
