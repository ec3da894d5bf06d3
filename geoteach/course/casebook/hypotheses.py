"""The hypotheses by which a case is marked, if it may have one of the further causes."""

import numpy as np

from geoteach.analysis.explanations import Explanation, Hypotheses
from geoteach.arrays import Array
from geoteach.survey.equations import END, START
from geoteach.theory.hypotheses import HypothesisTest


class FurtherHypotheses(Hypotheses):
    """Those of lesson 21, and also target, moved, prism and unexplained."""

    def _of_points(self) -> dict[Explanation, Array]:
        columns = super()._of_points()
        names = [point.id for point in self.network.points]
        stations, targets = self.network.ends[:, [START]], self.network.ends[:, [END]]
        in_plan = self.geometry.derivatives[:, :, :2]
        for number, name in enumerate(names):
            is_from, is_to = stations == number, targets == number
            seen_from = np.unique(stations[is_to])
            for station in seen_from:
                sight = Explanation("target", f"{names[station]}-{name}")
                columns[sight] = in_plan[:, END] * is_to * (stations == station)
            columns[Explanation("prism", name)] = 1.0 * is_to[:, 0] * self.network.of_type("slope")
            columns[Explanation("unexplained", name)] = np.eye(len(is_from))[:, is_from[:, 0]]
            moving = in_plan[:, START] * is_from + in_plan[:, END] * is_to
            times = [moving * (stations >= first) for first in np.union1d(seen_from, number)[1:]]
            columns[Explanation("moved", name)] = max(times, key=self._statistic)
        return columns

    def _statistic(self, c: Array) -> float:
        return HypothesisTest(self.fit, c).statistic
