"""Searches over listed routes, under every rule: by annealing, and by the master program."""
