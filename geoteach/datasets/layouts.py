"""An invented network that has been planned but not yet measured."""

from geoteach.data_files import read_toml
from geoteach.design.planning import plan
from geoteach.survey.network import Network
from geoteach.survey.records import Point
from geoteach.units import MM

LAYOUT = read_toml("datasets/networks.toml")["planned_layout"]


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
    points = [Point(name, *place, fixed="xy") for name, place in LAYOUT["pillars"].items()]
    points += [Point(name, *place) for name, place in LAYOUT["new_points"].items()]
    return plan(points, [("distance", *line, 2 * MM) for line in LAYOUT["lines"]])
