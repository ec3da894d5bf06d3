"""geoteach."""
