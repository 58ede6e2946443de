"""Each part of a scenario, with its rules, as the arrays of a Problem."""
