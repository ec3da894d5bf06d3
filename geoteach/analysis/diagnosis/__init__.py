"""From residuals to their cause: weigh rival explanations, take the best, and look again."""
