"""The checks for lesson 17 · Analyse your own network."""

import geoteach
from geoteach.course.exercises import Exercise

examples = geoteach.datasets.folder("examples")
site = geoteach.read_network(examples / "site-observations.csv", examples / "site-points.csv")
clean = site.without("slope S3-007")

gnss = geoteach.read_network(examples / "gnss-observations.csv", examples / "gnss-points.csv")
found = geoteach.analyse(gnss)
size = 1000 * found.strategy.suspects[0].size
antenna_height = Exercise(
    size,
    tolerance=0.1,
    hint="Print geoteach.analyse(gnss), and read the line of the suspect.",
    mistakes=[
        (-size, "A positive error means that the observed value is too large."),
        (-1000 * found.adjustment.v[found.suspects[0]], "The residual shows only a part of it."),
    ],
)

better_sigma = Exercise(
    1.5 * (96 / 24) ** 0.5,
    tolerance=0.01,
    hint="Compute the variance factor first. It scales σ², not σ.",
    mistakes=[
        (1.5 * 96 / 24, "The factor scales the variance. Take its root."),
        (1.5 * (96 / 40) ** 0.5, "Divide by the group's redundancy, not by its count."),
    ],
)

limits = 1000 * geoteach.adjust(clean).reliability(power=0.99).mdb[clean.types == "slope"]
usual = 1000 * geoteach.adjust(clean).reliability().mdb[clean.types == "slope"]
promise_to_client = Exercise(
    limits.max(),
    tolerance=0.05,
    hint="Take reliability(power=0.99).mdb of the slope distances. It is in metres.",
    mistakes=[
        (usual.max(), "That error is found only 80% of the time."),
        (limits.min(), "A promise must hold for the weakest distance too."),
    ],
)
