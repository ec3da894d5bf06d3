"""The parts of ``geoteach export``: running a lesson, recording its widgets, and the pages."""
