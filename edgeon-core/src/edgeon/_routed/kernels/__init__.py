"""The inner loops of the search over whole demands."""
