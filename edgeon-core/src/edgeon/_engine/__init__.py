"""The steps that find plans and bounds for a Problem, and the one loop that shares out time."""
