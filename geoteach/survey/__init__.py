"""Points, observations, their equations and their adjustment. No files or drawing here."""
