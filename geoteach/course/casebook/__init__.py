"""Surveys for students to diagnose: their files, their marking, and sets for a class."""
