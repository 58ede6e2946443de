"""One run, from a scenario to a verified solution."""
