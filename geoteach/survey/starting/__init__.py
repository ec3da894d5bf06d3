"""Where an iteration starts, and its rescue. A first reading can leave this out."""
