"""Checks a plan against the scenario itself. Nothing here is shared with the search."""
