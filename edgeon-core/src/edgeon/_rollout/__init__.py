"""Several periods planned together, by searches of one period at a time."""
