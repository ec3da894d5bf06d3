"""Least squares, tests and reliability in any linear model (A, ℓ, C). No geodesy here."""
