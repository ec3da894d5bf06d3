"""Reading networks from tables and GNU Gama XML."""
