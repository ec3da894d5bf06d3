"""Leica's GSI-8 and GSI-16."""
