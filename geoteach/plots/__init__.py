"""Drawing results on a given Axes."""
