"""The types of observation, and what sets each apart. Their equations are in ``equations.py``.

Code that treats several types alike asks for one of the groups below, and does not list them.
"""

from collections.abc import Callable
from typing import NamedTuple


class Traits(NamedTuple):
    """What a type of observation is like.

    Attributes
    ----------
    measures : str
        An angle, a length, a levelled height difference, a part of a vector, or a coordinate.
    axes : str
        The coordinates that it depends on.
    points : int
        How many points it touches.
    orients : bool
        Whether it changes when the whole network is turned about the vertical.
    """

    measures: str
    axes: str
    points: int
    orients: bool


TRAITS = {
    "direction": Traits("angle", "xy", points=2, orients=False),
    "angle": Traits("angle", "xy", points=3, orients=False),
    "azimuth": Traits("angle", "xy", points=2, orients=True),
    "distance": Traits("length", "xy", points=2, orients=False),
    "slope": Traits("length", "xyz", points=2, orients=False),
    "zenith": Traits("angle", "xyz", points=2, orients=False),
    "dh": Traits("levelling", "z", points=2, orients=False),
    "dx": Traits("vector", "x", points=2, orients=True),
    "dy": Traits("vector", "y", points=2, orients=True),
    "dz": Traits("vector", "z", points=2, orients=False),
    "x": Traits("coordinate", "x", points=1, orients=True),
    "y": Traits("coordinate", "y", points=1, orients=True),
    "z": Traits("coordinate", "z", points=1, orients=False),
}
TYPES = tuple(TRAITS)


def _those(test: Callable[[Traits], bool], among: tuple[str, ...] = TYPES) -> tuple[str, ...]:
    return tuple(kind for kind in among if test(TRAITS[kind]))


ANGLES = _those(lambda one: one.measures == "angle")
LENGTHS = _those(lambda one: one.measures == "length")
LEVELLED = _those(lambda one: one.measures == "levelling")
VECTOR = _those(lambda one: one.measures == "vector")
COORDINATES = _those(lambda one: one.measures == "coordinate")

#: What a theodolite or total station measures. Levelling and GNSS are set up apart from it.
SIGHTS = ANGLES + LENGTHS
#: The sights that instrument and target heights apply to.
SLOPING = _those(lambda one: "z" in one.axes, among=SIGHTS)
HORIZONTAL_ANGLES = _those(lambda one: "z" not in one.axes, among=ANGLES)
#: The angles that count from another target, and not from north.
TURNED = _those(lambda one: not one.orients, among=HORIZONTAL_ANGLES)
#: Those that are measured from a backsight, which is their third point.
WITH_BACKSIGHT = _those(lambda one: one.points == 3)

IN_PLAN = _those(lambda one: one.axes != "z")
PLAN_VECTOR = _those(lambda one: one.axes != "z", among=VECTOR)
HEIGHT_DIFFERENCES = _those(lambda one: one.axes == "z" and one.points == 2)
ORIENTING = _those(lambda one: one.orients)
#: Those that read otherwise in a mirror image of the network.
HANDED = TURNED + ORIENTING
