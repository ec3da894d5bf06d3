"""One module for each subcommand. Its ``add_to`` gives the parser its flags and its ``run``."""
