"""From residuals to their cause: weigh alternative hypotheses, take the best, and look again."""
