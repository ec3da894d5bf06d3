"""What the record of version 0.2.0 was made from: its objects, and its runs of the command."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from release.surface import specimens as first_specimens

import geoteach
from geoteach import datasets, robust, simulation

SECOND = Path(__file__).with_name("0.2.0")
#: What ``geoteach lab`` handed out, with its record. The lessons are without their outputs.
FOLDER = SECOND / "folder"

#: The commands whose results are recorded. They are run in SECOND.
RUNS = {
    "dam": "analyse ../inputs/dam-observations.csv --points ../inputs/dam-points.csv",
    "site": "analyse ../inputs/site-observations.csv --points ../inputs/site-points.csv",
    "gnss": "analyse ../inputs/gnss-observations.csv --points ../inputs/gnss-points.csv",
    "levelling": "analyse ../inputs/levelling.gkf",
    "rounds": "analyse folder/data/examples/rounds-pointings.csv"
    " --points folder/data/examples/rounds-points.csv"
    " --sigma direction=1.5arcsec --sigma zenith=2arcsec --sigma slope=2mm",
    "epochs": "compare inputs/spring.csv inputs/autumn.csv --points inputs/points.csv",
}


@cache
def specimens():
    """One object of every kind that version 0.2.0 documents."""
    first = first_specimens()
    fit = first["network adjustment"]
    small = geoteach.adjust(datasets.levelling_loops())
    later = datasets.monitored_dam(1, moves={"P2": (0.006, 0.0)})
    comparison = geoteach.compare(datasets.monitored_dam(0), later)
    site = geoteach.read_network(*sorted(SECOND.parent.glob("inputs/site-*")))
    with_constant = geoteach.adjust(replace(site, estimate=("constant",)))
    column = [[row == 0] for row in range(len(fit.v))]
    return first | {
        "hypothesis test": fit.test(column),
        "finding": geoteach.analyse(site).findings[0],
        "parameter": with_constant.parameters["constant"],
        "comparison": comparison,
        "pair of epochs": comparison.comparisons[0],
        "epoch": comparison.epochs[0],
        "least absolute": robust.least_absolute(small.network),
        "critical maximum": simulation.critical_maximum(small, 0.05, samples=1000),
        "Case": geoteach.Case(4),
        "NetworkExplorer": geoteach.widgets.NetworkExplorer(),
    }
