"""A module for each subcommand, of its name. ``add_to`` adds its flags, and ``run`` runs it."""
