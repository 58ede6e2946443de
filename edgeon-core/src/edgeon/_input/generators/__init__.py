"""Seeded scenarios that always have a plan. `shapes` chooses between `paper` and `operator`."""
