"""The hypotheses of lessons 19 and 21 for a total-station survey, and their ranking.

``analyse`` tries more kinds, and is built for large networks. These are the ones that a student
writes down. A size says where something stood, against where it was thought to stand.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.allowance import surprise
from geoteach.analysis.diagnosis.fault import compass_words
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.search import ABOUT_AS_WELL
from geoteach.arrays import Array
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.equations import END, START
from geoteach.survey.sphere import RADIUS
from geoteach.theory.hypotheses import HypothesisTest
from geoteach.units import PPM, amount

JOB_RISK = 0.05  # that any hypothesis at all is accepted for a good survey
DECIMALS = 3  # scores that agree to so many are equal, and keep the order of the list
PREPOSITIONS = {"blunder": " in ", "weights": " of ", "fixed point": " "}


class Explanation(NamedTuple):
    """A cause, and the point, the reading or the type of reading that it is about."""

    cause: str
    where: str = ""

    def __str__(self) -> str:
        if not self.where:
            return self.cause
        return self.cause + PREPOSITIONS.get(self.cause, " at ") + self.where


@dataclass(frozen=True)
class Score:
    """How well one explanation fits."""

    explanation: Explanation
    test: HypothesisTest

    @cached_property
    def surprise(self) -> float:
        """−2 ln p, which stays finite where p is too small for a float."""
        return surprise(self.test.statistic, self.test.dof) if self.test.dof else 0.0

    def keeps_up_with(self, other: "Score") -> bool:
        """Whether its p is at most 50 times the other's."""
        return self.surprise > other.surprise - ABOUT_AS_WELL


class Hypotheses:
    """The matrix c of each explanation, in ``columns``, for one adjusted survey."""

    def __init__(self, adjustment: NetworkAdjustment) -> None:
        self.network = adjustment.network
        self.fit = adjustment.searchable.fit
        self.geometry = Geometry(self.network, adjustment.searchable.coordinates)
        self.columns = self._of_points() | self._of_the_whole() | self._of_readings()

    def score(self, explanation: Explanation) -> Score:
        """Test one explanation."""
        return Score(explanation, HypothesisTest(self.fit, self.columns[explanation]))

    def ranked(self) -> list[Score]:
        """Test them all. The smallest p comes first."""
        scores = [self.score(explanation) for explanation in self.columns]
        return sorted(scores, key=lambda score: -round(score.surprise, DECIMALS))

    def size_in_words(self, score: Score) -> str:
        """The estimated size, with its unit."""
        cause, where = score.explanation
        size = score.test.size
        if score.test.dof < len(size):
            return "by an amount that the survey shows only in part"
        if cause == "scale":
            return f"{size[0] / PPM:+z.1f} ppm"
        if cause == "curvature":
            return f"k = {1 - size[0]:z.2f}"
        if cause == "constant":
            return amount(size[0], "mm", "+")
        if cause == "blunder":
            reading = self.network.observations[self.network.index(where)]
            return amount(size[0], reading.error_unit, "+")
        return compass_words(self.network, size, "z" if cause == "height" else "xy")

    def _of_points(self) -> dict[Explanation, Array]:
        columns = {}
        ends = self.network.ends
        derivatives = self.geometry.derivatives
        for number, point in enumerate(self.network.points):
            as_station = derivatives[:, START] * (ends[:, [START]] == number)
            as_target = derivatives[:, END] * (ends[:, [END]] == number)
            if as_station.any():
                columns[Explanation("centring", point.id)] = as_station[:, :2]
                columns[Explanation("height", point.id)] = as_station[:, 2:]
            if point.fixed:
                columns[Explanation("fixed point", point.id)] = (as_station + as_target)[:, :2]
        return columns

    def _of_the_whole(self) -> dict[Explanation, Array]:
        is_slope = self.network.of_type("slope")
        start, end, _ = self.geometry.coordinates[self.network.ends.T]
        lengths = np.linalg.norm((end - start)[:, :2], axis=1)
        return {
            Explanation("scale"): is_slope * self.geometry.computed,
            Explanation("constant"): is_slope * 1.0,
            Explanation("curvature"): self.network.of_type("zenith") * lengths / (2 * RADIUS),
        }

    def _of_readings(self) -> dict[Explanation, Array]:
        labels = self.network.labels
        pairs = zip(labels, np.eye(len(labels)), strict=True)
        return {Explanation("blunder", label): column for label, column in pairs}
