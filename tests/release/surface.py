"""One object of every kind that the first release documents, by the name used in its record."""

import inspect
from functools import cache

from matplotlib.figure import Figure

import geoteach
from geoteach import datasets, design, monitoring, plots, robust, sequential, simulation


@cache
def specimens():
    dam = datasets.lohmuehle()
    spoilt = dam.with_blunder("5-6", arcsec=12)
    fit = geoteach.adjust(spoilt)
    loops = datasets.levelling_loops()
    small = geoteach.adjust(loops)
    arch = datasets.arch_dam()
    epochs = monitoring.compare(arch, arch, 0.001)
    return {
        "Point": dam.points[0],
        "Observation": dam.observations[0],
        "Network": dam,
        "LinearModel": fit.model,
        "UndeterminedError": geoteach.UndeterminedError("", ["A"]),
        "linear adjustment": geoteach.adjust(geoteach.LinearModel.mean([1, 2, 4], 1)),
        "network adjustment": fit,
        "global test": fit.global_test(),
        "w-test": fit.w_test(),
        "τ-test": fit.tau_test(),
        "group test": fit.group_test(["5-6", "6-5"]),
        "snooping": fit.snoop(),
        "suspect": fit.snoop().suspects[0],
        "strategy": fit.strategy(),
        "step": fit.strategy().steps[0],
        "reliability": fit.reliability(),
        "analysis": geoteach.analyse(spoilt),
        "variance factors": geoteach.analyse(spoilt).variance_factors,
        "misclosures": geoteach.misclosures(loops),
        "B-method": geoteach.b_method(10),
        "strain": geoteach.strain(dam, fit.by_point(fit.reliability().shift("5-6"))),
        "norm": robust.Huber(1.5),
        "M-estimate": robust.reweight(loops, robust.Huber(1.5)),
        "Setan's result": robust.robustify(loops),
        "pre-analysis": design.preanalyse(dam),
        "epochs": epochs,
        "ellipsoid": monitoring.error_ellipsoid(epochs, 0.005),
        "round tests": monitoring.round_tests(epochs, 0.05),
        "sequential adjustment": sequential.SequentialAdjustment(loops),
        "Snooper": simulation.Snooper(0.001),
        "Hekimoglu": simulation.Hekimoglu(0.001),
        "Hekimoglu's result": simulation.Hekimoglu(0.001)(small),
        "success rates": simulation.success_rates(small, simulation.Snooper(0.001), samples=10),
        "terrain": datasets.terrain(),
        "photo block": datasets.photo_block(),
        "NetworkMap": plots.NetworkMap(Figure().subplots(), dam),
        "StatisticBars": plots.StatisticBars(Figure().subplots(), dam.labels),
        "Exercise": geoteach.Exercise(1, hint=""),
    }


def parameters(function):
    """Each parameter as [name, kind, default], the default as its repr or None if required."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]
