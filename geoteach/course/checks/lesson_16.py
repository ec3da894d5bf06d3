"""The checks for lesson 16 · How often do the tests succeed?"""

import numpy as np

from geoteach.course.exercises import Exercise

samples_needed = Exercise(
    1.96**2 * 0.05 * 0.95 / 0.005**2,
    tolerance=320,
    hint="Solve 1.96 · √(s(1 − s)/N) = 0.005 for N.",
    mistakes=[
        (0.05 * 0.95 / 0.005**2, "That makes one standard deviation 0.005. Use 1.96 of them."),
        (1.96**2 * 0.25 / 0.005**2, "That is for a rate near one half. Here s = 0.05."),
    ],
)

limit_in_disguise = Exercise(
    3.29 * np.sqrt(1.05 / 1.25),
    tolerance=0.01,
    hint="Which |w| does the formula for the raised weight turn into 3.29?",
    mistakes=[
        (3.29 * np.sqrt(1.2 / 1.25), "The formula has 1 − rᵢ, not rᵢ."),
        (3.29 * 1.05 / 1.25, "Remember the square root."),
        (3.29 * np.sqrt(1.25 / 1.05), "Raising the weight makes w larger, so less is enough."),
    ],
)

three_sigma_success = Exercise(
    0.251,  # simulated, which takes too long to repeat here. The solution does so
    tolerance=0.02,
    hint="Return np.flatnonzero(...) of the residuals beyond 3σ. Give a share from 0 to 1.",
    mistakes=[(0.448, "That is for |w| > 3. Divide v by the observation's own σ.")],
)
