"""A rollout as a schedule: in the terminal, in tables and on a page."""
