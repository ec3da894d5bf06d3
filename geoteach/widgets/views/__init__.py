"""Charts and maps from which explorers put their pictures together."""
