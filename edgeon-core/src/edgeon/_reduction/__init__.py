"""The problem as a cost matrix: its relaxation, and a search among sets of sites."""
