"""Solving the normal equations, dense or sparse. A first reading can leave this out."""
