"""Where networks, estimation and tests meet: ``adjust`` and the results it returns."""
