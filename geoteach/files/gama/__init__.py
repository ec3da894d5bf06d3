"""The XML of GNU Gama's program gama-local."""
