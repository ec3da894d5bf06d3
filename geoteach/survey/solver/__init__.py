"""What makes the adjustment of a large network quick. The algorithm is in ``adjust``."""
