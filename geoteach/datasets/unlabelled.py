"""Simulated surveys to diagnose, of which only the misfit may tell the fault.

Some have a weak spot, where two different faults leave the same residuals. It holds the fault in
only some of them, so the layout is no answer either.
"""

import math
from dataclasses import replace

import numpy as np

from geoteach.datasets.faulty import CAUSES, SMALL, Planted, Site, with_faults
from geoteach.survey.network import Network

SOUND = 0.15  # the chance of no fault, unless there is one at a weak spot
WEAK = 1 / 3  # the chance of a weak spot
AT_THE_WEAK_SPOT = 0.5  # the chance that it then holds a fault
STRENGTHS = (2.0, 3.5)  # in MDBs: clear, yet too small to see in the field book
POLE = 1.5  # metres. With targets on the tripods, the booked heights would show a wrong one.


def unlabelled_survey(generator: np.random.Generator) -> tuple[Network, Planted | None]:
    """A survey of 7 to 10 points, and its one fault if it has one."""
    site = replace(Site.drawn(generator, plane=False), pole=POLE)
    strength = generator.uniform(*STRENGTHS)
    faults = []
    if generator.random() < WEAK:
        weaken = _with_unsighted_station if generator.random() < 0.5 else _with_outpost
        site, ambiguous = weaken(site, generator)
        if generator.random() < AT_THE_WEAK_SPOT:
            faults = [site.sized(ambiguous, strength)]
    if not faults and generator.random() > SOUND:
        site, faults = with_faults(site, [str(generator.choice(CAUSES))], strength, generator)
    faults = [as_booked(fault) for fault in faults]
    network = site.network(faults, generator.normal(size=len(site.sights)))
    return network, faults[0] if faults else None


def _with_unsighted_station(site: Site, generator: np.random.Generator) -> tuple[Site, Planted]:
    """Nobody sights the fixed point A. So its instrument off centre is like wrong coordinates."""
    sights = [(kind, station, target) for kind, station, target in site.sights if target != 0]
    cause = str(generator.choice(["centring", "fixed point"]))
    fault = Planted(cause, SMALL, "A", heading=generator.uniform(0, math.tau))
    return replace(site, sights=sights), fault


def _with_outpost(site: Site, generator: np.random.Generator) -> tuple[Site, Planted]:
    """The last point is only sighted, and only twice. Its zenith angles check just each other."""
    outpost = len(site.places) - 1
    nearest = np.argsort(np.linalg.norm(site.places - site.places[outpost], axis=1))[1:3]
    sights = [
        (kind, station, target)
        for kind, station, target in site.sights
        if station != outpost and (target != outpost or station in nearest)
    ]
    row = sights.index(("zenith", int(generator.choice(nearest)), outpost))
    fault = Planted("blunder", generator.choice([-SMALL, SMALL]), rows=(row,))
    return replace(site, sights=sights), fault


def as_booked(fault: Planted) -> Planted:
    """Heights are booked in whole millimetres, the wrong one too."""
    return replace(fault, size=round(fault.size, 3)) if fault.cause == "height" else fault
