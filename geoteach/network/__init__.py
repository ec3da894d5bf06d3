"""Points, observations and their geometry. Nothing here tests anything."""
