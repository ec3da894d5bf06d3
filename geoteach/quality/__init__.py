"""Tests and reliability for any linear model. Nothing here draws."""
