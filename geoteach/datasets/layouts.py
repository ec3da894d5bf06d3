"""An invented network that has been planned but not yet measured."""

from geoteach.design.planning import plan
from geoteach.survey.network import Network
from geoteach.survey.records import Point
from geoteach.units import MM

PILLARS = {"A": (0, 0), "B": (340, 0), "C": (460, 240), "D": (80, 260)}
NEW_POINTS = {"P": (160, 100), "Q": (340, 130), "R": (280, 280)}
LINES = ("AP", "BP", "DP", "AQ", "BQ", "CQ", "CR", "DR", "PQ", "QR")


def planned_layout() -> Network:
    """An invented plan: ten distances (σ = 2 mm) tie the points P, Q and R to four fixed pillars.

    Two of its lines are poorly checked.

    Returns
    -------
    Network
        Its values are those that the coordinates imply, in metres.

    Examples
    --------
    >>> planned_layout()
    <plan: 7 points, 10 observations>
    """
    points = [Point(name, *place, fixed="xy") for name, place in PILLARS.items()]
    points += [Point(name, *place) for name, place in NEW_POINTS.items()]
    return plan(points, [("distance", *line, 2 * MM) for line in LINES])
