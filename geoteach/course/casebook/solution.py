"""All that is known of one case: its survey, its fault, and the answers that count as right."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from geoteach.analysis.analysis import Analysis, analyse
from geoteach.analysis.diagnosis.fault import compass_words
from geoteach.analysis.explanations import JOB_RISK, PPM, Explanation, Hypotheses
from geoteach.analysis.text import describe
from geoteach.course.casebook.field_files import field_files
from geoteach.course.casebook.hypotheses import FurtherHypotheses
from geoteach.datasets.comparable import comparable_survey
from geoteach.datasets.faulty import REFRACTION
from geoteach.datasets.unlabelled import unlabelled_survey
from geoteach.files.reading import read_network
from geoteach.saving import write_new
from geoteach.survey.network import Network
from geoteach.units import amount

NOTHING = Explanation("nothing")


def digest(text: str) -> str:
    """Hexadecimal digits that a text fixes, and from which it cannot be worked out."""
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


class Solution:
    """The case of one seed. Answers are judged on the readings as its ``files`` round them.

    With ``causes``, the case has one of them, and is comparable with others of that cause.
    """

    def __init__(self, seed: str, name: str = "case", causes: Sequence[str] = ()) -> None:
        generator = np.random.default_rng(int(digest(seed), 16))
        self.is_comparable = bool(causes)
        if causes:
            self.simulated, self.planted = comparable_survey(generator, causes)
        else:
            self.simulated, self.planted = unlabelled_survey(generator)
        self.files = field_files(self.simulated, name)

    @cached_property
    def network(self) -> Network:
        """The survey as it is read from its files."""
        with TemporaryDirectory() as folder:
            files = {Path(folder, name): text for name, text in self.files.items()}
            write_new(files)
            return read_network(*files)

    @cached_property
    def analysis(self) -> Analysis:
        return analyse(self.network)

    @cached_property
    def hypotheses(self) -> Hypotheses:
        kind = FurtherHypotheses if self.is_comparable else Hypotheses
        return kind(self.analysis.adjustment)

    @cached_property
    def truth(self) -> Explanation:
        """The answer that names the fault."""
        fault = self.planted
        if fault is None:
            return NOTHING
        if fault.cause == "blunder":
            return Explanation(fault.cause, self.simulated.labels[fault.rows[0]])
        if fault.cause == "weights":
            return Explanation(fault.cause, str(self.simulated.types[fault.rows[0]]))
        if fault.cause in ("name", "target"):
            station = self.simulated.observations[fault.rows[0]].start
            return Explanation(fault.cause, f"{station}-{fault.point}")
        return Explanation(fault.cause, fault.point or "")

    @cached_property
    def rivals(self) -> list[Explanation]:
        """The other answers that fit about as well, or better. Wrong names and σ have none."""
        if self.truth not in self.hypotheses.columns:
            return []
        truth = self.hypotheses.score(self.truth)
        close = [score for score in self.hypotheses.ranked() if score.keeps_up_with(truth)]
        return [score.explanation for score in close if score.explanation != self.truth]

    @property
    def level(self) -> float:
        """The significance level of each of the many hypotheses."""
        return JOB_RISK / len(self.hypotheses.columns)

    @property
    def false_alarms(self) -> list[Explanation]:
        """The hypotheses that are significant by chance, if the survey has no fault."""
        if self.truth != NOTHING:
            return []
        scores = self.hypotheses.ranked()
        return [score.explanation for score in scores if score.test.p_value < self.level]

    @property
    def program(self) -> str:
        """The findings of ``analyse``."""
        return "\n".join(describe(finding) for finding in self.analysis.findings) or "No finding."

    @property
    def story(self) -> str:
        """What was put into the survey. Its size has the sign that its hypothesis estimates."""
        fault = self.planted
        if fault is None:
            return "The survey has no fault, only the noise that its sigmas state."
        cause, where = self.truth
        readings = [self.simulated.observations[row] for row in fault.rows]
        if cause == "blunder":
            return f"The {where} has an error of {amount(fault.size, readings[0].error_unit, '+')}."
        if cause == "swap":
            return f"At {where}, the targets {readings[0].end} and {readings[-1].end} are swapped."
        aside = compass_words(self.simulated, fault.offset, "xy")
        back = compass_words(self.simulated, -fault.offset, "xy")
        first = readings[0].start if readings else ""
        length = amount(fault.size, "mm", "+")
        higher = amount(-fault.size, "mm", "+")
        return {
            "centring": f"The instrument on {where} stood {aside} of its mark.",
            "height": f"On {where}, the true minus the booked instrument height is {higher}.",
            "fixed point": f"The mark of the fixed point {where} lies {back} of its given place.",
            "scale": f"Every distance has a scale error of {fault.size / PPM:+.1f} ppm.",
            "constant": f"Every distance has an error of {length}.",
            "curvature": f"The earth is round, with k = {REFRACTION}: 1 − k = {1 - REFRACTION}.",
            "weights": f"The {where} readings scatter {fault.size:.1f} times as much as stated.",
            "name": f"The sight booked as {where} went to another point, and not to {fault.point}.",
            "target": f"Seen from {first}, the target on {fault.point} stood {aside} of its mark.",
            "moved": f"{where} moved {aside}, just before the set-up on {first}.",
            "prism": f"Every distance to {where} has an error of {length}.",
            "unexplained": f"The tripod on {where} shook, so its readings scatter "
            f"{fault.size:.0f} times as much as stated.",
        }[cause]
