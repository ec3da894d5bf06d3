"""Estimation in a linear model (A, ℓ, C). Nothing here knows about geodesy."""
